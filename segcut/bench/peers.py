"""Other libraries' solvers, each used as well as it allows.

A peer is a function of a graph. Off the clock, it puts the arrays in the form and types that the
library likes best, or refuses with a ValueError. It returns the two steps that are timed.
"""

from collections.abc import Callable, Mapping
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import maxflow_core as mc
from segcut.bench.forms import AnyGraph, Arcs, as_arcs, as_edges, listed


class Answer(NamedTuple):
    value: float
    source_side: NDArray[np.bool_]  # flat or not; it may run on past the graph's own nodes
    stats: Mapping[str, Any] = {}


class Steps(NamedTuple):
    build: Callable[[], Any]  # from arrays to the library's graph
    solve: Callable[[Any], Answer]  # from that graph to labels

    def run(self) -> Answer:
        return self.solve(self.build())


def pymaxflow(graph: AnyGraph) -> Steps:
    """Boykov and Kolmogorov's C++, with size hints and one edge for each pair of neighbours."""
    import maxflow

    if isinstance(graph, mc.GridGraph) and _suits_grid_calls(graph):
        return _pymaxflow_grid(graph)
    edges, constant = as_edges(listed(graph))
    kind = maxflow.GraphInt if edges.capacity.dtype.kind == "i" else maxflow.GraphFloat
    nodes = np.arange(len(edges.source_capacity))

    def build() -> Any:
        built = kind(len(nodes), len(edges.tails))
        built.add_nodes(len(nodes))
        built.add_edges(edges.tails, edges.heads, edges.capacity, edges.reverse_capacity)
        built.add_grid_tedges(nodes, edges.source_capacity, edges.sink_capacity)
        return built

    return Steps(build, lambda g: Answer(g.maxflow() + constant, ~g.get_grid_segments(nodes)))


def pymaxflow_edges(graph: AnyGraph) -> Steps:
    """PyMaxflow, given a grid too as a list of edges, which it may take faster."""
    return pymaxflow(listed(graph))


def ortools(graph: AnyGraph) -> Steps:
    """OR-Tools' push-relabel in C++."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    arcs = _whole(as_arcs(graph), np.int64)

    def build() -> Any:
        built = SimpleMaxFlow()
        built.add_arcs_with_capacity(arcs.tails, arcs.heads, arcs.capacity)
        built.add_arc_with_capacity(arcs.source, arcs.sink, 0)  # so that both exist
        return built

    def solve(built: Any) -> Answer:
        if (status := built.solve(arcs.source, arcs.sink)) != built.OPTIMAL:
            raise ValueError(f"it answered {status.name}")
        side = _marked(built.get_source_side_min_cut(), arcs.n_nodes)
        return Answer(built.optimal_flow() + arcs.constant, side)

    return Steps(build, solve)


def thinhpf(graph: AnyGraph, label_order: str = "hf", root_order: str = "lifo") -> Steps:
    """Chandran and Hochbaum's pseudoflow in C++. It gives its labels one call at a time."""
    from thinhpf import hpf

    arcs = _whole(as_arcs(graph), np.int32)
    tails, heads = arcs.tails.astype(np.uint32), arcs.heads.astype(np.uint32)

    def build() -> Any:
        built = hpf(arcs.n_nodes, len(tails), label_order=label_order, root_order=root_order)
        built.add_node(arcs.n_nodes)
        built.set_source(arcs.source)
        built.set_sink(arcs.sink)
        built.add_edges(tails, heads, arcs.capacity)
        return built

    def solve(built: Any) -> Answer:
        built.mincut()
        sink_side = np.frombuffer(bytes(map(built.what_label, range(arcs.n_nodes))), bool)
        return Answer(built.compute_maxflow() + arcs.constant, ~sink_side)

    return Steps(build, solve)


def scipy_dinic(graph: AnyGraph) -> Steps:
    """SciPy's Dinic in Cython."""
    return _scipy(graph, "dinic")


def scipy_edmonds_karp(graph: AnyGraph) -> Steps:
    """SciPy's Edmonds-Karp in Cython."""
    return _scipy(graph, "edmonds_karp")


def igraph(graph: AnyGraph) -> Steps:
    """igraph's push-relabel in C."""
    import igraph

    arcs = as_arcs(graph)
    if arcs.capacity.dtype.kind == "i" and arcs.capacity.sum(dtype=float) > 2**53:
        raise ValueError("it computes in floats, which would round these integers")
    ends = np.column_stack([arcs.tails, arcs.heads]).astype(np.int64)
    capacity = arcs.capacity.astype(float).tolist()

    def solve(built: Any) -> Answer:
        value, _, side, _ = igraph.GraphBase.st_mincut(built, arcs.source, arcs.sink, capacity)
        return Answer(value + arcs.constant, _marked(side, arcs.n_nodes))

    return Steps(lambda: igraph.Graph(arcs.n_nodes, ends, directed=True), solve)


class Peer(NamedTuple):
    module: str
    distribution: str
    steps: Callable[[AnyGraph], Steps]

    @property
    def installed(self) -> bool:
        return find_spec(self.module) is not None


# Where no one setting of a library wins on every graph, each is a peer, and the best one counts.
PEERS = {
    "pymaxflow": Peer("maxflow", "PyMaxflow", pymaxflow),
    "pymaxflow-edges": Peer("maxflow", "PyMaxflow", pymaxflow_edges),
    "thinhpf": Peer("thinhpf", "thinhpf", thinhpf),
    "thinhpf-fifo": Peer("thinhpf", "thinhpf", partial(thinhpf, root_order="fifo")),
    "thinhpf-low": Peer("thinhpf", "thinhpf", partial(thinhpf, label_order="lf")),
    "thinhpf-low-fifo": Peer(
        "thinhpf", "thinhpf", partial(thinhpf, label_order="lf", root_order="fifo")
    ),
    "ortools": Peer("ortools", "ortools", ortools),
    "scipy": Peer("scipy", "scipy", scipy_dinic),
    "scipy-ek": Peer("scipy", "scipy", scipy_edmonds_karp),
    "igraph": Peer("igraph", "igraph", igraph),
}


def _grid_arrays(grid: mc.GridGraph) -> list[NDArray]:
    return [grid.source_capacity, grid.sink_capacity, *(pair[0] for pair in grid.edges.values())]


def _suits_grid_calls(grid: mc.GridGraph) -> bool:
    symmetric = all(forward is backward for forward, backward in grid.edges.values())
    finite = all(np.isfinite(array).all() for array in _grid_arrays(grid))
    return symmetric and finite and not any(grid.periodic)


def _pymaxflow_grid(grid: mc.GridGraph) -> Steps:
    import maxflow

    # It would convert arrays of any other type, on the clock.
    floats = any(array.dtype.kind == "f" for array in _grid_arrays(grid))
    kind, dtype = (maxflow.GraphFloat, "double") if floats else (maxflow.GraphInt, "long")
    supply, demand, *forward = (np.array(array, dtype, order="C") for array in _grid_arrays(grid))
    stencil, n_edges = [], grid.n_edges
    for offset, weights in zip(grid.edges, forward, strict=True):
        reach = max(map(abs, offset))
        structure = np.zeros([2 * reach + 1] * len(offset), dtype)
        structure[tuple(np.add(offset, reach))] = 1
        stencil.append((weights, structure))

    def build() -> tuple[Any, NDArray]:
        built = kind(supply.size, n_edges)
        nodes = built.add_grid_nodes(supply.shape)
        for weights, structure in stencil:
            built.add_grid_edges(nodes, weights, structure, symmetric=True)
        built.add_grid_tedges(nodes, supply, demand)
        return built, nodes

    def solve(both: tuple[Any, NDArray]) -> Answer:
        built, nodes = both
        return Answer(built.maxflow(), ~built.get_grid_segments(nodes))

    return Steps(build, solve)


def _scipy(graph: AnyGraph, method: str) -> Steps:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    arcs = _whole(as_arcs(graph), np.int32)
    shape = (arcs.n_nodes, arcs.n_nodes)

    def solve(matrix: Any) -> Answer:
        result = maximum_flow(matrix, arcs.source, arcs.sink, method=method)
        reached = breadth_first_order(matrix > result.flow, arcs.source, return_predecessors=False)
        return Answer(int(result.flow_value) + arcs.constant, _marked(reached, arcs.n_nodes))

    return Steps(lambda: csr_array((arcs.capacity, (arcs.tails, arcs.heads)), shape), solve)


def _whole(arcs: Arcs, dtype: type[np.signedinteger]) -> Arcs:
    """The arcs in a peer's integer type, if that can hold each capacity and the flow."""
    if arcs.capacity.dtype.kind == "f":
        raise ValueError("it takes only whole capacities")
    ends = arcs.tails == arcs.source, arcs.heads == arcs.sink
    most_flow = min(arcs.capacity[end].sum(dtype=float) for end in ends)
    if max(most_flow, arcs.capacity.max(initial=0)) > np.iinfo(dtype).max:
        raise ValueError(f"the flow might not fit its {np.iinfo(dtype).bits}-bit integers")
    return arcs._replace(capacity=arcs.capacity.astype(dtype))


def _marked(nodes: list[int] | NDArray, n_nodes: int) -> NDArray[np.bool_]:
    side = np.zeros(n_nodes, bool)
    side[nodes] = True
    return side
