"""Graphs so small that the calls cost more than the cut: one kernel does it all.

Superpixel and per-object problems come by the thousand. At this size no heuristic repays its
set-up, so the algorithm is plain shortest augmenting paths. The residual capacities form a matrix,
and a set of nodes is the bits of one word.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import INT64_MAX, Capacities, Indices, Mask
from maxflow_core.graphs.copying import zeros
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph, Offset
from maxflow_core.numerics.capacities import INFINITE_ARCS, Scale
from maxflow_core.residual.network import NO_NODE, Edges
from maxflow_core.runtime.bits import take_lowest
from maxflow_core.runtime.jit import inline, int64, kernel, routine, uint64
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto.thresholds import TINY_EDGES, TINY_NODES

_LARGEST = 2**48  # no sum of a tiny graph's capacities below this can overflow
_BOOL, _INT64 = np.dtype(np.bool_), np.dtype(np.int64)
_DECLINED = 0, -1


class _Matrix(NamedTuple):
    """A residual network, with a search of it."""

    residual: Capacities  # from u to v at u * n + v
    onward: Capacities  # for each node, the set that its residual arcs lead to
    excess: Capacities
    parent: Capacities


def plain_tiny_cut(graph: Any, run: Run) -> tuple[Mask, int] | None:
    """The source side and the value, if the graph is tiny, with integers of a modest size."""
    if type(graph) is GridGraph:
        return _grid_cut(graph, run)
    if type(graph) is Graph and graph.n_nodes <= TINY_NODES and len(graph.tails) <= TINY_EDGES:
        extent = graph._extent[0] + graph._extent[1]
        if type(extent) is int and extent < _LARGEST:
            return _list_cut(graph, graph, graph.source_capacity, graph.sink_capacity, run)
    return None


def scaled_tiny_cut(
    graph: Graph, scale: Scale, edges: Edges, balance: Capacities, run: Run
) -> tuple[Mask, int] | None:
    """The same on scaled capacities, without the flow straight through a node's terminal arcs."""
    can_add_arcs = scale.load < 2**62 or scale is INFINITE_ARCS  # as the matrix does
    if graph.n_nodes > TINY_NODES or graph.n_edges > TINY_EDGES or not can_add_arcs:
        return None
    supply, demand = balance.clip(min=0), -balance.clip(max=0)
    supply.setflags(write=False)
    demand.setflags(write=False)
    return _list_cut(graph, edges, supply, demand, run)


def _list_cut(graph: Graph, edges: Any, supply: Any, demand: Any, run: Run) -> tuple[Mask, int]:
    n, source, sink = graph.n_nodes, graph.source, graph.sink
    if source is None or sink is None:
        source = sink = NO_NODE
    else:
        supply = demand = _no_terminals()
    side, scratch = np.empty(n, _BOOL), np.zeros(n * (n + 3), _INT64)
    value, paths = _solve_list(
        edges.tails,
        edges.heads,
        edges.capacity,
        edges.reverse_capacity,
        supply,
        demand,
        source,
        sink,
        scratch,
        side,
    )
    _report(run, paths)
    return side, value


def _report(run: Run, paths: int) -> None:
    run.check()
    run.stats["solver"], run.stats["augmentations"] = "edmonds-karp", paths


@functools.cache
def _no_terminals() -> Capacities:
    return zeros(TINY_NODES)


def _grid_cut(grid: GridGraph, run: Run) -> tuple[Mask, int] | None:
    supply = grid._supply
    if (n := supply.size) > TINY_NODES:
        return None
    arrays, edges = [supply, grid._demand], grid._edges
    for pair in edges.values():
        arrays += pair
    planes, arcs = np.array(arrays), _grid_arcs(supply.shape, tuple(edges), grid._periodic)
    is_whole = planes.dtype.kind == "i" or (planes.dtype.kind == "u" and planes.itemsize < 8)
    if not is_whole or len(arcs) > 2 * TINY_EDGES:
        return None
    side, scratch = np.empty(n, _BOOL), np.zeros(n * (n + 3), _INT64)
    value, paths = _solve_grid(planes.astype(_INT64).ravel(), arcs, scratch, side)
    if paths < 0:
        return None
    _report(run, paths)
    return side.reshape(supply.shape), value


@functools.lru_cache(maxsize=256)
def _grid_arcs(
    shape: tuple[int, ...], offsets: tuple[Offset, ...], periodic: tuple[bool, ...]
) -> Capacities:
    """A row for each arc: its tail, its head, and where its capacity lies in the grid's planes."""
    stacked = 2 + 2 * len(offsets), *shape
    places = np.arange(np.prod(stacked)).reshape(stacked)
    pairs = dict(zip(offsets, zip(places[2::2], places[3::2], strict=True), strict=True))
    listed = GridGraph(places[0], 0, pairs, periodic).to_graph()
    forward = np.column_stack([listed.tails, listed.heads, listed.capacity])
    backward = np.column_stack([listed.heads, listed.tails, listed.reverse_capacity])
    return np.concatenate([forward, backward])


@kernel
def _solve_list(
    tails: Indices,
    heads: Indices,
    capacity: Capacities,
    reverse_capacity: Capacities,
    supply: Capacities,
    demand: Capacities,
    source: int,
    sink: int,
    scratch: Capacities,
    side: Mask,
) -> tuple[int, int]:
    """Return the value and the number of augmentations. `scratch` is zeroed."""
    net = _laid_out(scratch, len(side))
    for edge in range(len(tails)):
        _add_arc(net, tails[edge], heads[edge], capacity[edge])
        _add_arc(net, heads[edge], tails[edge], reverse_capacity[edge])
    through = _set_terminals(net, supply, demand)
    if source != NO_NODE:
        net.excess[source], net.excess[sink] = INT64_MAX, -INT64_MAX
    moved, paths = _augment_all(net, side)
    return through + moved, paths


@kernel
def _solve_grid(
    planes: Capacities, arcs: Capacities, scratch: Capacities, side: Mask
) -> tuple[int, int]:
    """The same from a grid's own arrays. They may have changed, so it declines any odd number."""
    n = len(side)
    net = _laid_out(scratch, n)
    for place in range(2 * n):
        if not -_LARGEST < planes[place] < _LARGEST:
            return _DECLINED
    for arc in range(len(arcs)):
        capacity = planes[arcs[arc, 2]]
        if not 0 <= capacity < _LARGEST:
            return _DECLINED
        _add_arc(net, arcs[arc, 0], arcs[arc, 1], capacity)
    through = _set_terminals(net, planes, planes[n:])
    moved, paths = _augment_all(net, side)
    return through + moved, paths


@inline
def _laid_out(scratch: Capacities, n: int) -> _Matrix:
    return _Matrix(scratch[3 * n :], scratch[:n], scratch[n : 2 * n], scratch[2 * n : 3 * n])


@inline
def _add_arc(net: _Matrix, tail: int, head: int, amount: int) -> None:
    """Add to an arc's residual capacity, or with a negative amount take from it."""
    arc, others = uint64(tail * len(net.excess) + head), net.onward[tail] & ~(1 << head)
    net.residual[arc] += amount
    net.onward[tail] = others | int64(net.residual[arc] > 0) << head


@inline
def _set_terminals(net: _Matrix, supply: Capacities, demand: Capacities) -> int:
    """Set the excesses. Return what flows straight through the nodes' two terminal arcs."""
    through = 0
    for node in range(len(net.excess)):
        net.excess[node] = supply[node] - demand[node]
        through += min(supply[node], demand[node])
    return through


@routine
def _augment_all(net: _Matrix, side: Mask) -> tuple[int, int]:
    """Write the source side. Return the amount moved, and the number of paths."""
    excesses = deficits = moved = paths = 0
    for node in range(len(side)):
        excesses |= int64(net.excess[node] > 0) << node
        deficits |= int64(net.excess[node] < 0) << node
    reached = _search(net, excesses, deficits)
    while reached & deficits:
        end = _lowest(reached & deficits)
        start, amount = _augment(net, excesses, end)
        excesses &= ~(int64(net.excess[start] == 0) << start)
        deficits &= ~(int64(net.excess[end] == 0) << end)
        moved, paths = moved + amount, paths + 1
        reached = _search(net, excesses, deficits)
    for node in range(len(side)):
        side[node] = reached >> node & 1
    return moved, paths


@inline
def _search(net: _Matrix, excesses: int, deficits: int) -> int:
    """The set that is reached, breadth first from all excesses, up to the first deficit."""
    reached = level = excesses
    while level:
        before = reached
        while level:
            node, level = _lowest(level), level & (level - 1)
            found = net.onward[node] & ~reached
            reached |= found
            if found & deficits:
                net.parent[_lowest(found & deficits)] = node
                return reached
            while found:
                net.parent[_lowest(found)], found = node, found & (found - 1)
        level = reached & ~before
    return reached


@inline
def _augment(net: _Matrix, excesses: int, end: int) -> tuple[int, int]:
    """Send what fits along the path to a deficit. Return the path's start, and the amount."""
    start, amount = end, -net.excess[end]
    while not excesses >> start & 1:
        amount = min(amount, net.residual[net.parent[start] * len(net.excess) + start])
        start = net.parent[start]
    amount = min(amount, net.excess[start])
    net.excess[start] -= amount
    net.excess[end] += amount
    while end != start:
        _add_arc(net, net.parent[end], end, -amount)
        _add_arc(net, end, net.parent[end], amount)
        end = net.parent[end]
    return start, amount


@inline
def _lowest(nodes: int) -> int:
    """The lowest node of a set that is not empty."""
    return int64(take_lowest(uint64(nodes))[0])
