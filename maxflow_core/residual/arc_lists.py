"""A residual network for flows that leave all arcs outside a forest empty or saturated.

Such an arc has residual capacity in one direction only, and all of it. So it needs one entry, in
the list of the node that it leads from, and no number beside the graph's own capacity. That is a
quarter of what a `Residual` stores, and a scan meets no saturated arcs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.graphs.arrays import MOST_IDS, Capacities, Indices
from maxflow_core.graphs.copying import is_shared_zeros
from maxflow_core.residual.network import Edges, saturate
from maxflow_core.runtime.jit import inline, kernel, uint32
from maxflow_core.runtime.memory import allocate, require_memory

_TWO_WAY_BYTES = 64  # for each edge: two arcs, and space for each in two lists
ENTRY = np.dtype([("head", np.uint32), ("arc", np.uint32)], align=True)
SPAN = np.dtype([("first", np.uint32), ("current", np.uint32), ("end", np.uint32)], align=True)


class Arcs(NamedTuple):
    """One-way arcs with integer capacities. The arrays are read-only."""

    tails: Indices
    heads: Indices
    capacity: Capacities


class ArcLists(NamedTuple):
    """Node v lists ``entries[spans[v].first : spans[v].end]``, in no order.

    A list has space for all the arcs into its node and out of it.
    """

    spans: NDArray[Any]  # no entry before `current` is a merger arc
    entries: NDArray[Any]  # an empty arc is listed at its tail, and a saturated one at its head
    capacity: Capacities  # by arc


def as_arcs(edges: Edges) -> Arcs:
    """Each edge as an arc, followed by an arc for each reverse capacity that is not zero."""
    tails, heads, capacity, reverse = edges
    if is_shared_zeros(reverse) or not (is_two_way := reverse != 0).any():
        return Arcs(tails, heads, capacity)
    require_memory(_TWO_WAY_BYTES * len(tails), f"listing both directions of {len(tails)} edges")
    two_way = slice(None) if is_two_way.all() else np.flatnonzero(is_two_way)
    pairs: Any = (tails, heads), (heads, tails), (capacity, reverse)
    arcs = Arcs(*(np.concatenate([forward, backward[two_way]]) for forward, backward in pairs))
    if 2 * len(arcs.tails) > MOST_IDS:
        raise OverflowError("the graph has more arcs than 32-bit ids can number")
    for array in arcs:
        array.setflags(write=False)
    return arcs


def edge_flow(edges: Edges, arc_flow: Capacities) -> Capacities:
    """The net flow on each edge, from the flow on the arcs that `as_arcs` made of them."""
    flow, backward = np.split(arc_flow, [len(edges.tails)])
    flow[np.flatnonzero(edges.reverse_capacity)] -= backward
    return flow


def build_lists(arcs: Arcs, excess: Capacities, source: int, sink: int) -> ArcLists:
    """The lists at zero flow. The terminals' arcs go into `excess`, as in `build_residual`."""
    entries, spans = allocate((2 * len(arcs.tails), ENTRY), (len(excess), SPAN))
    net = ArcLists(spans, entries, arcs.capacity)
    _reserve(arcs.tails, arcs.heads, spans)
    _fill(*arcs, spans, entries, excess, source, sink)
    return net


@kernel
def _reserve(tails: Indices, heads: Indices, spans: NDArray[Any]) -> None:
    """Give each node an empty list with space for all of its arcs."""
    for node in range(uint32(len(spans))):
        spans[node].end = 0
    for arc in range(uint32(len(tails))):
        spans[tails[arc]].end += 1
        spans[heads[arc]].end += 1
    start = 0
    for node in range(uint32(len(spans))):
        span, degree = spans[node], spans[node].end
        span.first = span.current = span.end = start
        start += degree


@kernel
def _fill(
    tails: Indices,
    heads: Indices,
    capacity: Capacities,
    spans: NDArray[Any],
    entries: NDArray[Any],
    excess: Capacities,
    source: int,
    sink: int,
) -> None:
    net = ArcLists(spans, entries, capacity)
    for arc in range(uint32(len(tails))):
        tail, head = tails[arc], heads[arc]
        is_useless = tail == head or capacity[arc] == 0
        if is_useless or tail == sink or head == source:
            continue
        if tail == source or head == sink:
            saturate(excess, tail, head, capacity[arc], source, sink)
        else:
            append(net, tail, head, arc)


@inline
def append(net: ArcLists, node: int, head: int, arc: int) -> None:
    """List an arc whose whole capacity is now residual from `node` to `head`."""
    end = net.spans[node].end
    net.entries[end].head, net.entries[end].arc = head, arc
    net.spans[node].end = end + 1


@inline
def take_current(net: ArcLists, node: int) -> tuple[int, int]:
    """Remove a node's current entry, and return its head and its arc."""
    span = net.spans[node]
    last, current = net.entries[uint32(span.end - 1)], net.entries[span.current]
    taken = current.head, current.arc
    current.head, current.arc = last.head, last.arc
    span.end -= 1
    return taken
