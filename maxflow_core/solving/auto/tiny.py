"""Graphs so small that the calls cost more than the cut: one kernel does it all.

Superpixel and per-object problems come by the thousand. At this size no heuristic repays its
set-up, so the algorithm is plain shortest augmenting paths.
"""

from typing import Any

import numpy as np

from maxflow_core.graphs.arrays import Capacities, Indices, Mask, exact_sum
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.residual.network import NO_ARC, NO_NODE, Edges, Residual, sort_arcs
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto.thresholds import TINY_EDGES, TINY_NODES

_LARGEST = 2**48  # no sum of a tiny graph's capacities below this can overflow
_ZEROS = np.zeros(TINY_NODES, np.int64)
_ZEROS.setflags(write=False)


def is_tiny(graph: Graph) -> bool:
    return graph.n_nodes <= TINY_NODES and len(graph.tails) <= TINY_EDGES


def as_plain_tiny(graph: Graph | GridGraph) -> Graph | None:
    """The graph as an edge list, if it is tiny, with integers that no sum can overflow."""
    if isinstance(graph, GridGraph) and graph.n_nodes <= TINY_NODES:
        graph = graph.to_graph()
    if not isinstance(graph, Graph) or not is_tiny(graph):
        return None
    extent = sum(graph._extent)
    return graph if type(extent) is int and extent < _LARGEST else None


def tiny_cut(
    graph: Graph, run: Run, edges: Edges | None = None, balance: Capacities | None = None
) -> tuple[Mask, int]:
    """The source side and the value, on the graph's own capacities or on scaled ones."""
    run.check()
    n, m = graph.n_nodes, len(graph.tails)
    own = edges or graph
    supply: Any = _ZEROS
    demand: Any = _ZEROS
    source = sink = NO_NODE
    if graph.source is not None and graph.sink is not None:
        source, sink = graph.source, graph.sink
    elif balance is None:
        supply, demand = graph.source_capacity, graph.sink_capacity
    else:
        balance.setflags(write=False)
        supply = balance
    side = np.zeros(n, np.bool_)
    ids, amounts = np.zeros(3 * n + 5 * m + 2, np.uint32), np.zeros(n + 2 * m, np.int64)
    value, paths = _solve(
        own.tails,
        own.heads,
        own.capacity,
        own.reverse_capacity,
        supply,
        demand,
        source,
        sink,
        ids,
        amounts,
        side,
    )
    run.stats.update(solver="edmonds-karp", augmentations=paths)
    return side, value if balance is None else value - exact_sum(balance.clip(max=0))


@kernel
def _solve(
    tails: Indices,
    heads: Indices,
    capacity: Capacities,
    reverse_capacity: Capacities,
    supply: Capacities,
    demand: Capacities,
    source: int,
    sink: int,
    ids: Indices,
    amounts: Capacities,
    side: Mask,
) -> tuple[int, int]:
    """Return the value and the number of augmentations. `ids` and `amounts` are zeroed scratch."""
    n, m = len(side), len(tails)
    via, queue, first, per_arc = ids[:n], ids[n : 2 * n], ids[2 * n : 3 * n + 2], ids[3 * n + 2 :]
    net, excess = Residual(first, per_arc[: 2 * m], per_arc[2 * m :], amounts[n:]), amounts[:n]
    value = paths = 0
    for node in range(n):
        excess[node] = supply[node] - demand[node]
        value += min(supply[node], demand[node])
    edges = tails, heads, capacity, reverse_capacity
    sort_arcs(
        *edges, first, net.head, net.reverse, net.residual, per_arc[4 * m :], excess, source, sink
    )
    if sink != NO_NODE:
        value, excess[sink] = excess[sink], 0
    end = _nearest_deficit(net, excess, side, via, queue)
    while end != NO_NODE:
        value += _augment(net, excess, via, end)
        paths += 1
        end = _nearest_deficit(net, excess, side, via, queue)
    if source != NO_NODE:
        side[source] = True
    return value, paths


@inline
def _nearest_deficit(
    net: Residual, excess: Capacities, reached: Mask, via: Indices, queue: Indices
) -> int:
    """Search from all excesses at once. If that finds no deficit, `reached` is the source side."""
    front = back = 0
    for node in range(len(excess)):
        reached[node], via[node], queue[back] = excess[node] > 0, NO_ARC, node
        back += reached[node]
    while front < back:
        for arc in range(net.first[queue[front]], net.first[queue[front] + 1]):
            other = net.head[arc]
            if net.residual[arc] > 0 and not reached[other]:
                reached[other], via[other], queue[back] = True, arc, other
                back += 1
                if excess[other] < 0:
                    return other
        front += 1
    return NO_NODE


@inline
def _augment(net: Residual, excess: Capacities, via: Indices, end: int) -> int:
    start, amount = end, -excess[end]
    while via[start] != NO_ARC:
        amount = min(amount, net.residual[via[start]])
        start = net.head[net.reverse[via[start]]]
    amount = min(amount, excess[start])
    excess[start] -= amount
    excess[end] += amount
    while via[end] != NO_ARC:
        net.residual[via[end]] -= amount
        net.residual[net.reverse[via[end]]] += amount
        end = net.head[net.reverse[via[end]]]
    return amount
