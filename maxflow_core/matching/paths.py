"""Disjoint paths, read from a maximum flow of unit capacities (Menger's theorem)."""

from collections import defaultdict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maxflow_core.graphs.arrays import Indices
from maxflow_core.graphs.graph import Graph
from maxflow_core.solving.solve import max_flow


def edge_disjoint_paths(
    tails: ArrayLike,
    heads: ArrayLike,
    *,
    source: int,
    sink: int,
    directed: bool = True,
    solver: str = "auto",
) -> list[list[int]]:
    """As many paths from `source` to `sink` as possible, no two with an edge in common.

    Parameters
    ----------
    tails, heads : array_like of int
        The ends of each edge.
    source, sink : int
        The two nodes that every path joins.
    directed : bool
        If false, a path may take an edge either way.
    solver : str
        A name from `solvers`.

    Returns
    -------
    list of list of int
        The nodes of each path, from `source` to `sink`. No path visits a node twice.

    Examples
    --------
    >>> sorted(edge_disjoint_paths([0, 0, 1], [1, 2, 2], source=0, sink=2))
    [[0, 1, 2], [0, 2]]
    """
    graph = Graph.from_edges(tails, heads, 1, int(not directed), source=source, sink=sink)
    flow = max_flow(graph, solver)
    successors = defaultdict(list)
    for tail, head in _used_arcs(graph.tails, graph.heads, flow.edge_flow):
        successors[tail].append(head)
    return [_take_path(successors, int(source), int(sink)) for _ in range(flow.value)]


def vertex_disjoint_paths(
    tails: ArrayLike,
    heads: ArrayLike,
    *,
    source: int,
    sink: int,
    directed: bool = True,
    solver: str = "auto",
) -> list[list[int]]:
    """As many paths from `source` to `sink` as possible, no two with another node in common.

    Parameters
    ----------
    tails, heads : array_like of int
        The ends of each edge.
    source, sink : int
        The two nodes that every path joins.
    directed : bool
        If false, a path may take an edge either way.
    solver : str
        A name from `solvers`.

    Returns
    -------
    list of list of int
        The nodes of each path, from `source` to `sink`.

    Examples
    --------
    >>> vertex_disjoint_paths([0, 0, 1, 1], [1, 1, 2, 2], source=0, sink=2)
    [[0, 1, 2]]
    """
    graph = Graph.from_edges(tails, heads, 1, source=source, sink=sink)
    ends = np.array([graph.tails, graph.heads], np.int64)
    leaves, enters = ends if directed else np.hstack([ends, ends[::-1]])
    # Node v becomes an entrance 2v and an exit 2v + 1, joined by one edge.
    entrances = 2 * np.arange(graph.n_nodes)
    paths = edge_disjoint_paths(
        np.concatenate([2 * leaves + 1, entrances]),
        np.concatenate([2 * enters, entrances + 1]),
        source=2 * int(source) + 1,
        sink=2 * int(sink),
        solver=solver,
    )
    return [[int(source)] + [entrance // 2 for entrance in path[1::2]] for path in paths]


def _used_arcs(tails: Indices, heads: Indices, flow: NDArray) -> list[list[int]]:
    """The ends of each edge that carries flow, in the direction of that flow."""
    return np.where(flow > 0, [tails, heads], [heads, tails]).T[flow != 0].tolist()


def _take_path(successors: dict[int, list[int]], source: int, sink: int) -> list[int]:
    """Follow and use up arcs of the flow until the sink, dropping any cycle on the way."""
    path, node = {source: None}, source  # a dict, as an ordered set
    while node != sink:
        node = successors[node].pop()
        while node in path:
            path.popitem()
        path[node] = None
    return list(path)
