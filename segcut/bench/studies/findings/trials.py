"""One solver on one graph, measured as the papers measure: CPU time with no input or output."""

import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

import maxflow_core as mc
from maxflow_core.residual.network import Edges, Network, build_residual
from maxflow_core.runtime.run import Run
from segcut.bench.measure import once_compiled
from segcut.bench.studies import Row

TIE = 1.1  # times within this factor are not told apart
_BRIEF = 0.01  # seconds; a shorter run is repeated, and the median counts
_REPEATS = 5
# Options that undo our own improvements, where they would turn a verdict.
_AS_IN_THE_PAPERS = {"goldberg-rao": {"delta_steps": True}}

# For each finding: its section, the claim, whether each part of it holds, and our figures.
Verdicts = Iterator[tuple[str, str, list[bool], str]]


class Trial(NamedTuple):
    nodes: int
    edges: int
    seconds: float
    counts: Mapping[str, float]


class _CpuRun(Run):
    """A run whose clock, and so whose time limit, stops while other processes have the core."""

    def __init__(self, limit: float | None) -> None:
        super().__init__(threads=1, time_limit=limit)
        self._cpu_start = time.process_time()

    @property
    def seconds(self) -> float:
        # Some systems count CPU time in coarse ticks.
        return time.process_time() - self._cpu_start or super().seconds


def trial(graph: mc.Graph, solver: str, limit: float | None = None) -> Trial:
    """Solve an s-t network, whose residual network is built off the clock.

    It raises TimeoutError after `limit` seconds of CPU time.
    """
    first, _ = once_compiled(lambda: _once(graph, solver, limit))
    if first.seconds > _BRIEF or graph.n_edges > 10**5:
        return first
    again = [_once(graph, solver, limit).seconds for _ in range(_REPEATS)]
    return first._replace(seconds=median(again))


def _once(graph: mc.Graph, solver: str, limit: float | None) -> Trial:
    assert graph.source is not None and graph.sink is not None
    excess = np.zeros(graph.n_nodes, np.int64)
    edges = Edges.frozen(graph.tails, graph.heads, graph.capacity, graph.reverse_capacity)
    network = Network(build_residual(edges, excess)[0], excess, graph.source, graph.sink)
    run, options = _CpuRun(limit), _AS_IN_THE_PAPERS.get(solver, {})
    known = mc.solvers()[solver]
    replace(known, options={**known.options, **options}).solve(network, run)
    return Trial(graph.n_nodes, graph.n_edges, run.seconds, run.stats)


def load_kernels(solver: str) -> None:
    """Compile a solver now, so that no time limit runs out while it compiles."""
    _once(mc.generators.genrmf(3, 4), solver, None)


def finding(source: str, claim: str, parts: list[bool], evidence: str) -> Row:
    """A verdict, from whether each part of a claim holds. With no parts, it was not tested."""
    agrees = "yes" if all(parts) else "in part" if any(parts) else "no"
    verdict = agrees if parts else "not tested"
    return {"source": source, "finding": claim, "agrees": verdict, "ours": evidence}


def mostly(parts: Iterable[bool]) -> bool:
    """What "generally" and "usually" are taken to mean: in more than half of the cases."""
    return fmean(parts) > 0.5


def span(figures: Mapping[str, float]) -> str:
    """The least and the greatest figure, each with its name."""
    ends = (pick(figures, key=figures.__getitem__) for pick in (min, max))
    return " to ".join(f"{figures[name]:.3g} ({name})" for name in ends)


def listing(figures: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {value:.3g}" for name, value in figures.items())
