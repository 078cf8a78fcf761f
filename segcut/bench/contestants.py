"""The solvers to compare: ours, as NAME or NAME@THREADS, and the peers."""

import difflib
import re
from collections.abc import Callable
from functools import partial

import maxflow_core as mc
from segcut.bench.forms import AnyGraph
from segcut.bench.peers import PEERS, Answer, Steps

PEER_FAMILY = "peers"


def family_of(name: str) -> str:
    if name in PEERS:
        return PEER_FAMILY
    return re.sub(r"\W+", "-", mc.solvers()[name.partition("@")[0]].family.lower())


def available() -> list[str]:
    return [*mc.solvers(), *(name for name, peer in PEERS.items() if peer.installed)]


def select(words: list[str]) -> list[str]:
    """The solvers meant by names, families and "all", each once."""
    chosen = [name for word in words for name in _meant_by(word.lower())]
    if not chosen:
        raise ValueError("no solver was named")
    return list(dict.fromkeys(chosen))


def with_peers(name: str, *peers: str) -> list[str]:
    """One of ours, followed by those of the peers that are installed."""
    return [name, *(peer for peer in peers if PEERS[peer].installed)]


def steps_of(name: str, graph: AnyGraph, time_limit: float | None = None) -> Steps:
    """The two timed steps. Ours, like a peer's, start from bare arrays."""
    if name in PEERS:
        return PEERS[name].steps(graph)
    solver, _, given = name.partition("@")
    threads = int(given or 1)

    def solve(built: AnyGraph) -> Answer:
        cut = mc.min_cut(built, solver, threads=threads, time_limit=time_limit)
        return Answer(cut.value, cut.source_side, cut.stats)

    return Steps(_builder(graph), solve)


def _builder(graph: AnyGraph) -> Callable[[], AnyGraph]:
    """The call that makes the graph again from its arrays, as a user would write it."""
    if isinstance(graph, mc.GridGraph):
        weights = {
            key: pair[0] if pair[0] is pair[1] else pair for key, pair in graph.edges.items()
        }
        periodic = any(graph.periodic) and graph.periodic
        return partial(mc.GridGraph, graph.source_capacity, graph.sink_capacity, weights, periodic)
    reverse = graph.reverse_capacity if graph.reverse_capacity.any() else 0
    edges = graph.tails, graph.heads, graph.capacity, reverse
    if graph.source is None or graph.sink is None:
        assert graph.source_capacity is not None and graph.sink_capacity is not None
        return partial(mc.Graph.from_terminals, graph.source_capacity, graph.sink_capacity, *edges)
    ends = {"source": graph.source, "sink": graph.sink, "n_nodes": graph.n_nodes}
    return partial(mc.Graph.from_edges, *edges, **ends)


def _meant_by(word: str) -> list[str]:
    names = available()
    threaded = re.fullmatch(r"(.+)@[1-9][0-9]{0,3}", word)
    if word in names or (threaded and threaded[1] in mc.solvers()):
        return [word]
    if word in PEERS:
        raise ValueError(f"{word} is not installed: pip install {PEERS[word].distribution}")
    if members := [name for name in names if word in ("all", family_of(name))]:
        return members
    families = list(dict.fromkeys(map(family_of, names)))
    close = difflib.get_close_matches(word, names + families) or [*families, "all"]
    raise ValueError(f"there is no solver or family named {word!r}; try {', '.join(close)}")
