"""Boykov and Kolmogorov's algorithm (2004), on explicit graphs and on implicit grids.

Where the two forests touch, a path is augmented. The nodes that it cuts off are adopted by any
neighbour that still has a root, so the forests outlive each augmentation. They outlive edits to
the graph too, as in Kohli and Torr's dynamic cuts (2005).
"""

import numpy as np

from maxflow_core.algorithms.vision.forests import (
    FREE,
    SINK,
    SOURCE,
    Forests,
    dequeue,
    enqueue,
    next_orphan,
    orphan,
    queue_of,
    side_of,
    trace,
    work_done,
)
from maxflow_core.algorithms.vision.sides import inward, outward, push_outward
from maxflow_core.graphs.arrays import INT64_MAX, Indices
from maxflow_core.residual.slots import Net, arc_at, back_slot, end_slot, first_slot, neighbour
from maxflow_core.runtime.jit import inline, int64, kernel, uint32, uint64
from maxflow_core.runtime.run import Run
from maxflow_core.structures.ring import clear_ring, is_empty, rewind_ring, ring_length

_UNROOTED = 2**31
_LAST_TIME = 2**31  # well before `checked` would wrap
_TURN = 256  # nodes that one forest scans before the other has its turn


def grow(net: Net, forests: Forests, run: Run, patience: int | None = None) -> bool:
    """Grow the forests until the source's is closed, and return whether it is.

    It stops early after `patience` pushes, or before `tally.time` would wrap. `plant` resets it.
    """
    last_push = INT64_MAX if patience is None else int(forests.tally.pushes) + patience
    run.drive(_search, net, forests, last_push)
    return bool(np.equal(*forests.source_queue.ends))


@kernel
def _search(net: Net, forests: Forests, last_push: int, budget: int) -> bool:
    tally, side = forests.tally, SOURCE
    budget += work_done(forests)
    while not is_empty(forests.source_queue):
        for _ in range(min(_TURN, ring_length(queue_of(forests, side)))):
            _scan(net, forests, dequeue(net, forests, side), side)
            if work_done(forests) > budget:
                return False
        if tally.pushes > last_push or tally.time > _LAST_TIME:
            break
        rewind_ring(queue_of(forests, side))
        side = -side
    return True


@inline
def _scan(net: Net, forests: Forests, node: int, side: int) -> None:
    """Claim a node's free neighbours, and augment through those in the other forest."""
    label, checked = forests.label, forests.checked
    slot = first_slot(net, node)
    while slot < end_slot(net, node) and side * label[node] > 0:
        other = neighbour(net, node, slot)
        depth = side * label[other]
        # A neighbour may also take a shorter way to a root. The times rule out an ancestor.
        wanted = depth <= 0 or (
            depth > side * label[node] + 1 and checked[other] <= checked[node]
            and forests.parent[other] != forests.no_parent
        )  # fmt: skip
        if wanted and net.residual[outward(net, node, slot, side)] > 0:
            if depth < 0:
                _augment(net, forests, node, slot, side)
                continue
            if depth == FREE:
                enqueue(forests, other, side)
            forests.parent[other] = back_slot(net, slot)
            label[other], checked[other] = label[node] + side, checked[node]
        slot = uint32(slot + 1)


@inline
def _augment(net: Net, forests: Forests, node: int, bridge: int, side: int) -> None:
    """Saturate the path through an arc between the forests, and repair them."""
    other = neighbour(net, node, bridge)
    source_end, sink_end = (node, other) if side > 0 else (other, node)
    middle, supply = trace(net, forests, source_end, SOURCE, uint64(0))
    end, demand = trace(net, forests, sink_end, SINK, middle)
    amount = min(min(supply, demand), net.residual[outward(net, node, bridge, side)])
    push_outward(net, node, bridge, side, amount)
    forests.tally.time += 1
    _drain(net, forests, uint64(0), middle, SOURCE, amount)
    _drain(net, forests, middle, end, SINK, amount)
    forests.tally.augmentations += 1
    forests.tally.pushes += int64(end)
    _adopt_orphans(net, forests)


@inline
def _drain(net: Net, forests: Forests, first: int, end: int, side: int, amount: int) -> None:
    """Send flow down `path[first:end]` from its root, orphaning the nodes below saturated arcs.

    Above the first orphan depths are known, and marking them shortens the walks of adoption.
    """
    at, time = end - uint64(1), forests.tally.time
    node = forests.path[at]
    forests.excess[node] -= side * amount
    is_rooted, label = forests.excess[node] != 0, int64(forests.label[node])
    if is_rooted:
        forests.checked[node] = time
    else:
        orphan(forests, node)
    while at > first:
        at, label = at - uint64(1), label + side
        above, node = node, forests.path[at]
        slot = uint32(forests.parent[node])
        up, down = arc_at(net, node, slot), arc_at(net, above, back_slot(net, slot))
        net.residual[up if side > 0 else down] += amount
        net.residual[down if side > 0 else up] -= amount
        if net.residual[down if side > 0 else up] == 0:
            orphan(forests, node)
            is_rooted = False
        elif is_rooted:
            forests.checked[node], forests.label[node] = time, label


@inline
def _adopt_orphans(net: Net, forests: Forests) -> None:
    while not is_empty(forests.orphans):
        node = next_orphan(net, forests)
        _adopt(net, forests, node, side_of(forests, node))
    clear_ring(forests.orphans)


@inline
def _adopt(net: Net, forests: Forests, node: int, side: int) -> None:
    """Give an orphan the parent that is nearest to a root, or free it."""
    least, best = _UNROOTED, forests.no_parent
    for slot in range(first_slot(net, node), end_slot(net, node)):
        other = neighbour(net, node, slot)
        # A stale depth is seldom too great, and judging by it spares a walk to the root.
        is_near = uint64(side * forests.label[other] - 1) < uint64(least - 1)
        is_child = forests.parent[other] == back_slot(net, slot)
        if is_near & ~is_child & (net.residual[inward(net, node, slot, side)] > 0):
            depth = _measure_depth(net, forests, other, side)
            if depth < least:
                least, best = depth, int64(slot)
    if least == _UNROOTED:
        _free(net, forests, node, side)
    else:
        forests.parent[node], forests.label[node] = best, side * (least + 1)
        forests.checked[node] = forests.tally.time


@inline
def _measure_depth(net: Net, forests: Forests, start: int, side: int) -> int:
    """A node's depth, or _UNROOTED below an orphan. Marks spare later walks the same path."""
    time, checked, node, depth = forests.tally.time, forests.checked, start, 0
    while checked[node] != time:
        if forests.parent[node] != forests.no_parent:
            node, depth = neighbour(net, node, uint32(forests.parent[node])), depth + 1
        elif forests.excess[node] == 0:
            return _UNROOTED
        else:
            checked[node] = time
    depth += side * forests.label[node]
    node, label = start, side * depth
    while checked[node] != time:
        checked[node], forests.label[node] = time, label
        node, label = neighbour(net, node, uint32(forests.parent[node])), label - side
    return depth


@inline
def _free(net: Net, forests: Forests, node: int, side: int) -> None:
    """Drop a node from its forest: orphan its children, and wake those who may claim it again."""
    forests.label[node] = FREE
    for slot in range(first_slot(net, node), end_slot(net, node)):
        other = neighbour(net, node, slot)
        if side * forests.label[other] > 0:
            if net.residual[inward(net, node, slot, side)] > 0:
                enqueue(forests, other, side)
            if forests.parent[other] == back_slot(net, slot):
                orphan(forests, other)


@kernel
def repair(net: Net, forests: Forests, changed: Indices) -> None:
    """Make the forests whole again after edits to these nodes' excesses, or to their arcs."""
    for node in changed:
        side, wanted = np.sign(forests.label[node]), np.sign(forests.excess[node])
        if wanted != FREE:
            if side == -wanted:
                _free(net, forests, node, int64(side))
            forests.label[node], forests.parent[node] = wanted, forests.no_parent
            forests.checked[node] = forests.tally.time
        elif side != FREE:
            slot = uint32(forests.parent[node])
            if slot == forests.no_parent or net.residual[inward(net, node, slot, side)] == 0:
                orphan(forests, node)
        if forests.label[node] != FREE:
            enqueue(forests, node, side_of(forests, node))
    for _ in range(ring_length(forests.orphans)):
        node = next_orphan(net, forests)
        if forests.excess[node] == 0:  # a later edit may have made it a root
            orphan(forests, node)
    forests.tally.time += 1
    _adopt_orphans(net, forests)
