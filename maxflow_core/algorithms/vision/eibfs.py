"""Excesses incremental breadth-first search (Goldberg, Hed, Kaplan, Kohli, Tarjan, Werneck 2015).

The forests grow a level at a time and stay breadth-first: within one, no outward residual arc
descends more than a level, and a parent is exactly one level up. That bounds the work, where BK's
paths may wander. An augmentation need not fit its whole path. A node can be left unbalanced:
with a deficit in the source's forest, or an excess in the sink's. That drains toward the root as
arcs allow. If no parent can be found for such a node, it becomes a root of the other forest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.vision.forests import (
    FREE,
    LOST,
    UNBALANCED,
    Forests,
    dequeue,
    enqueue,
    next_orphan,
    orphan,
    queue_of,
    side_of,
    work_done,
)
from maxflow_core.algorithms.vision.sides import inward, outward, push_outward
from maxflow_core.algorithms.vision.sweeps import plant
from maxflow_core.graphs.arrays import INT64_MAX
from maxflow_core.residual.slots import Net, back_slot, end_slot, first_slot, neighbour
from maxflow_core.runtime.jit import inline, int64, kernel, uint32
from maxflow_core.runtime.run import Run
from maxflow_core.structures.record import Record, new_record
from maxflow_core.structures.ring import (
    Ring,
    clear_ring,
    is_empty,
    new_ring,
    pop_front,
    push_back,
    rewind_ring,
    ring_length,
)


class Levels(NamedTuple):
    """What EIBFS keeps beside the forests. The small arrays are indexed by side."""

    top: NDArray[np.int64]  # the deepest level; all nodes above it are scanned, or being scanned
    relabels: NDArray[np.int64]
    unbalanced: Ring  # holds every node that is unbalanced, or lost
    phase: Record  # the `side` that is growing, the nodes `left` to scan, and the `count` so far


def grow(net: Net, forests: Forests, run: Run) -> dict[str, int]:
    """Plant the forests, grow them until the source's is closed, and return its own counts."""
    plant(net, forests, level=True)
    unbalanced, phase = new_ring(forests.end - forests.start), new_record(side=1, left=0, count=0)
    levels = Levels(np.full(3, 2, np.int64), np.zeros(3, np.int64), unbalanced, phase)
    run.drive(_search, net, forests, levels)
    return {"phases": levels.phase.count, "relabels": int(levels.relabels.sum())}


@kernel
def _search(net: Net, forests: Forests, levels: Levels, budget: int) -> bool:
    phase = levels.phase
    budget += work_done(forests)
    while work_done(forests) < budget:
        if phase.left == 0:
            if is_empty(forests.source_queue):
                return True
            _begin_phase(forests, levels)
        side = phase.side
        node = dequeue(net, forests, side)
        phase.left -= 1
        if side * forests.label[node] == levels.top[side]:
            enqueue(forests, node, side)  # it sank a level while it waited
        else:
            _scan(net, forests, levels, node, side)
    return False


@inline
def _begin_phase(forests: Forests, levels: Levels) -> None:
    """Grow the forest that has been the cheaper to repair: repairs cost more in deep trees."""
    sink_is_due = levels.relabels[-1] <= levels.relabels[1] and not is_empty(forests.sink_queue)
    side = -1 if sink_is_due else 1
    levels.phase.side, levels.phase.left = side, ring_length(queue_of(forests, side))
    rewind_ring(queue_of(forests, side))
    levels.phase.count += 1
    levels.top[side] += 1


@inline
def _scan(net: Net, forests: Forests, levels: Levels, node: int, side: int) -> None:
    """Claim a node's free neighbours, and augment through those in the other forest."""
    label = side * (levels.top[side] - 1)
    slot = first_slot(net, node)
    while slot < end_slot(net, node) and forests.label[node] == label:
        other = neighbour(net, node, slot)
        if side * forests.label[other] <= 0 and net.residual[outward(net, node, slot, side)] > 0:
            if forests.label[other] != FREE:
                _augment(net, forests, levels, node, slot, side)
                continue
            forests.label[other], forests.parent[other] = label + side, back_slot(net, slot)
            enqueue(forests, other, side)
        slot = uint32(slot + 1)


@inline
def _augment(net: Net, forests: Forests, levels: Levels, node: int, bridge: int, side: int) -> None:
    """Push between the forests as much as either one's path can take, and settle the other."""
    other = neighbour(net, node, bridge)
    residual = int64(net.residual[outward(net, node, bridge, side)])
    amount = min(residual, _bottleneck(net, forests, node, side))
    if amount < residual:
        amount = min(residual, max(amount, _bottleneck(net, forests, other, -side)))
    push_outward(net, node, bridge, side, amount)
    forests.excess[node] -= side * amount
    forests.excess[other] += side * amount
    forests.tally.augmentations += 1
    _drain(net, forests, node)
    _drain(net, forests, other)
    while not (is_empty(forests.orphans) and is_empty(levels.unbalanced)):
        _adopt_orphans(net, forests, levels)
        if not is_empty(levels.unbalanced):
            unbalanced = pop_front(levels.unbalanced)
            forests.flags[unbalanced] &= ~UNBALANCED
            if forests.label[unbalanced] * np.sign(forests.excess[unbalanced]) < 0:
                _drain(net, forests, unbalanced)
    clear_ring(forests.orphans)
    clear_ring(levels.unbalanced)


@inline
def _bottleneck(net: Net, forests: Forests, node: int, side: int) -> int:
    """How much the way from a node to its root can carry."""
    most = INT64_MAX
    while forests.parent[node] != forests.no_parent:
        slot = uint32(forests.parent[node])
        most = min(most, net.residual[inward(net, node, slot, side)])
        node = neighbour(net, node, slot)
    return min(most, side * forests.excess[node])


@inline
def _drain(net: Net, forests: Forests, node: int) -> None:
    """Move an imbalance to the root, with any that it meets, orphaning below saturated arcs."""
    side = side_of(forests, node)
    while forests.parent[node] != forests.no_parent:
        slot = uint32(forests.parent[node])
        residual = net.residual[inward(net, node, slot, side)]
        amount = min(residual, -side * forests.excess[node])
        push_outward(net, node, slot, -side, amount)
        forests.excess[node] += side * amount
        if amount == residual:
            orphan(forests, node)
        node = neighbour(net, node, slot)
        forests.excess[node] -= side * amount
        forests.tally.pushes += 1
    if side * forests.excess[node] <= 0:
        orphan(forests, node)


@inline
def _adopt_orphans(net: Net, forests: Forests, levels: Levels) -> None:
    """Relabel orphans one by one, which is cheapest when most sink by a level or two.

    A subtree that is cut off for good would sink level by level to the top, in quadratic time.
    So once this has gone on for long, orphans that would sink are marked LOST instead, and a
    breadth-first search then finds the depths of them all at once.
    """
    last_relabel = forests.tally.orphans + 64 + (forests.end - forests.start) // 16
    while not is_empty(forests.orphans):
        node = next_orphan(net, forests)
        side = side_of(forests, node)
        depth, slot = _nearest_parent(net, forests, node, side, levels.top[side])
        if depth >= side * forests.label[node]:
            levels.relabels[side] += 1
            _orphan_children(net, forests, node)
            if forests.tally.orphans > last_relabel:
                forests.label[node] = FREE
                forests.flags[node] |= LOST << (side < 0)
                _note_unbalanced(forests, levels, node)
                continue
        _settle(forests, levels, node, side, depth, slot)
    if forests.tally.orphans > last_relabel:
        _regrow(net, forests, levels)


@inline
def _nearest_parent(net: Net, forests: Forests, node: int, side: int, top: int) -> tuple[int, int]:
    """The least depth of a possible parent above `top`, and its slot; or `top` and no_parent."""
    least, best = top, forests.no_parent
    for slot in range(first_slot(net, node), end_slot(net, node)):
        depth = side * forests.label[neighbour(net, node, slot)]
        if 0 < depth < least and net.residual[inward(net, node, slot, side)] > 0:
            least, best = depth, int64(slot)
            if depth < side * forests.label[node]:
                break
    return least, best


@inline
def _orphan_children(net: Net, forests: Forests, node: int) -> None:
    for slot in range(first_slot(net, node), end_slot(net, node)):
        other = neighbour(net, node, slot)
        if forests.parent[other] == back_slot(net, slot):
            orphan(forests, other)


@inline
def _settle(forests: Forests, levels: Levels, node: int, side: int, depth: int, slot: int) -> None:
    """Hang a node under a parent at `depth`. With none, it is free, or the other forest's root."""
    forests.parent[node] = slot
    if slot != forests.no_parent:
        forests.label[node] = side * (depth + 1)
        if depth + 1 == levels.top[side]:
            enqueue(forests, node, side)
        if forests.excess[node] != 0:
            _note_unbalanced(forests, levels, node)
    elif forests.excess[node] == 0:
        forests.label[node] = FREE
    else:
        forests.label[node] = -side * levels.top[-side]
        enqueue(forests, node, -side)


@inline
def _note_unbalanced(forests: Forests, levels: Levels, node: int) -> None:
    if not forests.flags[node] & UNBALANCED:
        forests.flags[node] |= UNBALANCED
        push_back(levels.unbalanced, node)


@inline
def _regrow(net: Net, forests: Forests, levels: Levels) -> None:
    """Hang the lost nodes from the rest of their forest, and then from one another."""
    for final in (False, True):
        for _ in range(ring_length(levels.unbalanced)):
            node = pop_front(levels.unbalanced)
            push_back(levels.unbalanced, node)
            if forests.flags[node] & (3 * LOST):
                side = 1 if forests.flags[node] & LOST else -1
                depth, slot = _nearest_parent(net, forests, node, side, levels.top[side])
                if final:
                    forests.flags[node] &= ~(3 * LOST)
                    _settle(forests, levels, node, side, depth, slot)
                elif slot != forests.no_parent:
                    forests.label[node] = side * (depth + 1)
                    orphan(forests, node)
        while not is_empty(forests.orphans):
            _offer_depth(net, forests, levels, next_orphan(net, forests))


@inline
def _offer_depth(net: Net, forests: Forests, levels: Levels, node: int) -> None:
    """Lift a node's lost neighbours to the level below it, if they lie deeper or nowhere."""
    side = side_of(forests, node)
    below = side * forests.label[node] + 1
    if below <= levels.top[side]:
        for slot in range(first_slot(net, node), end_slot(net, node)):
            other = neighbour(net, node, slot)
            lost = forests.flags[other] & LOST << (side < 0)
            deeper = not 0 < side * forests.label[other] <= below
            if lost and deeper and net.residual[outward(net, node, slot, side)] > 0:
                forests.label[other] = side * below
                orphan(forests, other)
