"""The two forests that BK and EIBFS grow: one from the excesses, one toward the deficits.

One code serves both forests: `side` is +1 in the source's and -1 in the sink's. The source's
forest, once it can grow no further, is the smallest source side.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.vision.sides import Labels
from maxflow_core.graphs.arrays import Indices, Numbers
from maxflow_core.residual.slots import Net, end_slot, first_slot
from maxflow_core.runtime.jit import inline, int64, uint32, uint64
from maxflow_core.runtime.memory import allocate, reserve
from maxflow_core.structures.record import Record, new_record
from maxflow_core.structures.ring import Ring, clear_ring, new_ring, pop_front, push_back

# Typed, because numba would compile a helper again for each plain constant passed to it.
SOURCE, SINK = int64(1), int64(-1)
FREE = 0
# Bits of `flags`. WAITING and LOST are the source forest's; the sink's are twice those.
WAITING, ORPHAN, UNBALANCED, LOST, RESCAN = 1, 4, 8, 16, 64
ON_PATH = 2**32 - 1  # in `checked`, for a node on BK's current path; it is later than any time
# A node on that path, and the values of `tally.sent`, modulo 2**64, at which the arc into it will
# be saturated, and at which the first of the arcs from the root to it will be.
STEP = np.dtype([("node", np.uint32), ("full", np.uint64), ("first_full", np.uint64)], align=True)
COUNTS = ("augmentations", "pushes", "orphans", "scans")


class Forests(NamedTuple):
    """The trees over nodes start:end. The roots are the nodes with an excess or a deficit.

    A node with an outward residual arc that leaves its forest is waiting in that forest's queue.
    The queue may also hold nodes that have since left the forest.
    """

    excess: Numbers
    label: Labels
    parent: Numbers  # the slot that leads to the parent; its inward arc is not saturated
    no_parent: int
    flags: NDArray[np.uint8]  # which queues hold the node
    checked: Indices  # the `tally.time` at which BK last measured the node's depth
    start: int
    end: int
    source_queue: Ring
    sink_queue: Ring
    orphans: Ring
    path: NDArray[Any]  # of STEP; see `current_path`
    path_ends: NDArray[np.int64]  # by side, the label of the path's last node in that forest
    branch: Indices  # scratch for the nodes that are about to join the path
    tally: Record


def new_forests(net: Net, excess: Numbers, bounds: list[int]) -> list[Forests]:
    """Empty forests over each span between bounds. They share their per-node arrays."""
    n, slot_type = len(excess), net.slot_type()
    no_parent = 256**slot_type.itemsize - 1
    label, checked, parent, flags = allocate(
        (n, np.int32), (n, np.uint32), (n, slot_type), (n, np.uint8)
    )
    if len(bounds) > 2:  # a search looks across a seam, perhaps before the other slab is planted
        parent[:] = no_parent
    shared = excess, label, parent, no_parent, flags, checked
    return [forests_over(shared, bounds[i], bounds[i + 1]) for i in range(len(bounds) - 1)]


def forests_over(shared: tuple, start: int, end: int) -> Forests:
    """Forests with empty queues, on the per-node arrays that `shared` begins with."""
    rings = new_ring(end - start), new_ring(end - start), new_ring(end - start)
    path = reserve(end - start + 1, STEP), np.zeros(3, np.int64), reserve(end - start, np.uint32)
    tally = new_record(time=1, sent=0, augmentations=0, pushes=0, orphans=0, scans=0, arcs=0)
    return Forests(*shared[:6], start, end, *rings, *path, tally)  # type: ignore[call-arg]


def waiting_in(forests: Forests) -> Indices:
    """The nodes that have yet to be scanned."""
    return np.concatenate([forests.source_queue.contents(), forests.sink_queue.contents()])


@inline
def set_roots(forests: Forests) -> None:
    """Make a bare root of each excess and deficit, and free all other nodes."""
    nodes = range(uint64(forests.start), uint64(forests.end))
    for node in nodes:
        forests.label[node], forests.checked[node] = np.sign(forests.excess[node]), 0
    for node in nodes:
        forests.parent[node], forests.flags[node] = forests.no_parent, 0
    forests.tally.time = 1
    clear_ring(forests.source_queue)
    clear_ring(forests.sink_queue)


@inline
def queue_marked(forests: Forests, first: int, last: int, level: bool) -> None:
    """Queue those of the nodes first:last whose `flags` are set; if `level`, at depth 2."""
    for node in range(uint64(first), uint64(last)):
        if forests.flags[node]:
            forests.flags[node] = 0
            forests.label[node] <<= level
            enqueue(forests, uint32(node), side_of(forests, node))


@inline
def side_of(forests: Forests, node: int) -> int:
    """The side of a node that is not free."""
    return 1 if forests.label[node] > 0 else -1


@inline
def queue_of(forests: Forests, side: int) -> Ring:
    return forests.source_queue if side > 0 else forests.sink_queue


@inline
def enqueue(forests: Forests, node: int, side: int) -> None:
    """Have a node scanned, unless it is waiting for that already."""
    waiting = WAITING << (side < 0)
    if not forests.flags[node] & waiting:
        forests.flags[node] |= waiting
        push_back(queue_of(forests, side), node)


@inline
def dequeue(net: Net, forests: Forests, side: int) -> int:
    node = pop_front(queue_of(forests, side))
    forests.flags[node] &= ~(WAITING << (side < 0))
    forests.tally.scans += 1
    forests.tally.arcs += end_slot(net, node) - first_slot(net, node)
    return node


@inline
def orphan(forests: Forests, node: int) -> None:
    """Cut a node from its parent, and have another found for it."""
    forests.parent[node] = forests.no_parent
    if not forests.flags[node] & ORPHAN:
        forests.flags[node] |= ORPHAN
        push_back(forests.orphans, node)


@inline
def next_orphan(net: Net, forests: Forests) -> int:
    node = pop_front(forests.orphans)
    forests.flags[node] &= ~ORPHAN
    forests.tally.orphans += 1
    forests.tally.arcs += end_slot(net, node) - first_slot(net, node)
    return node


@inline
def work_done(forests: Forests) -> int:
    return forests.tally.pushes + forests.tally.arcs + forests.tally.scans
