"""Boykov and Kolmogorov's algorithm (2004), on explicit graphs and on implicit grids.

Where the two forests touch, a path is augmented. The nodes that it cuts off are adopted by any
neighbour that still has a root, so the forests outlive each augmentation. They outlive edits to
the graph too, as in Kohli and Torr's dynamic cuts (2005).

A node's neighbours are tested a word of slots at a time, with no branches; see `runtime.bits`.
The busiest functions are called with each side as a constant, so that each gets code of its own.
"""

import numpy as np

from maxflow_core.algorithms.vision.current_path import last_open, lead_to, shorten
from maxflow_core.algorithms.vision.forests import (
    FREE,
    RESCAN,
    SINK,
    SOURCE,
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
from maxflow_core.graphs.arrays import INT64_MAX, Indices
from maxflow_core.residual.slots import Net, back_slot, end_slot, first_slot, neighbour, words_of
from maxflow_core.runtime.bits import WORD, shifted_in, take_lowest
from maxflow_core.runtime.jit import inline, int64, kernel, uint32, uint64
from maxflow_core.runtime.run import Run
from maxflow_core.structures.ring import clear_ring, front_of, is_empty, rewind_ring, ring_length

_UNROOTED = 2**31
_LAST_TIME = 2**31  # well before `checked` would wrap
_TURN = 256  # nodes that one forest scans before the other has its turn
_NO_BRIDGE = -1


def grow(net: Net, forests: Forests, run: Run, patience: int | None = None) -> bool:
    """Grow the forests until the source's is closed, and return whether it is.

    It stops early after `patience` pushes, or before `tally.time` would wrap. `plant` resets it.
    """
    last_push = INT64_MAX if patience is None else int(forests.tally.pushes) + patience
    run.drive(_search, net, forests, last_push)
    return bool(np.equal(*forests.source_queue.ends))


@kernel
def _search(net: Net, forests: Forests, last_push: int, budget: int) -> bool:
    """Adoption, growth and augmentation in turn. On return, the network is up to date."""
    tally, side, turn = forests.tally, SINK, 0
    budget += work_done(forests)
    while True:
        _adopt_orphans(net, forests)
        is_over = is_empty(forests.source_queue) or tally.pushes > last_push
        if is_over or tally.time > _LAST_TIME or work_done(forests) > budget:
            break
        if turn == 0 or is_empty(queue_of(forests, side)):
            rewind_ring(queue_of(forests, side))
            side, turn = -side, _TURN
        if side > 0:
            bridge, turn = _grow_to_bridge(net, forests, SOURCE, turn)
        else:
            bridge, turn = _grow_to_bridge(net, forests, SINK, turn)
        if bridge != _NO_BRIDGE:
            _augment(net, forests, front_of(queue_of(forests, side)), uint32(bridge), side)
    for side in (SOURCE, SINK):
        shorten(net, forests, side, int64(0))
    return is_over or tally.time > _LAST_TIME


@inline
def _grow_to_bridge(net: Net, forests: Forests, side: int, turn: int) -> tuple[int, int]:
    """Scan up to `turn` nodes. Return the slot of any bridge found, and what is left of the turn.

    The bridge's node stays at the front of its queue.
    """
    queue = queue_of(forests, side)
    while turn > 0 and not is_empty(queue):
        node = front_of(queue)
        if side * forests.label[node] > 0:
            bridge = _scan(net, forests, node, side)
            if bridge != _NO_BRIDGE:
                return bridge, turn
        dequeue(net, forests, side)
        turn -= 1
    return _NO_BRIDGE, turn


@inline
def _scan(net: Net, forests: Forests, node: int, side: int) -> int:
    """Claim a node's free neighbours, up to the first slot that leads into the other forest."""
    label, time = forests.label[node] + side, min(forests.checked[node], forests.tally.time)
    for first in words_of(net, node):
        slots = _within_reach(net, forests, node, first, side)
        while slots:
            bit, slots = take_lowest(slots)
            slot = uint32(first + int64(bit))
            other = neighbour(net, node, slot)
            if side * forests.label[other] < 0:
                return int64(slot)
            if forests.label[other] == FREE:
                enqueue(forests, other, side)
            elif forests.checked[other] > time or forests.parent[other] == forests.no_parent:
                continue  # it might be an ancestor, or is a root
            forests.parent[other] = back_slot(net, slot)
            forests.label[other], forests.checked[other] = label, time
    return _NO_BRIDGE


@inline
def _within_reach(net: Net, forests: Forests, node: int, first: int, side: int) -> int:
    """The open slots to nodes that are outside the forest, or would have a shorter way here."""
    slots, depth, slot = uint64(0), side * forests.label[node], _end_of_word(net, node, first)
    while slot > first:
        slot = uint32(slot - 1)
        is_wanted = uint64(side * forests.label[neighbour(net, node, slot)] - 1) > uint64(depth)
        slots = shifted_in(slots, is_wanted & (net.residual[outward(net, node, slot, side)] > 0))
    return slots


@inline
def _end_of_word(net: Net, node: int, first: int) -> int:
    return uint32(min(first + WORD, end_slot(net, node)))


@inline
def _augment(net: Net, forests: Forests, node: int, bridge: int, side: int) -> None:
    """Saturate the path through an arc between the forests."""
    tally, amount = forests.tally, int64(net.residual[outward(net, node, bridge, side)])
    other = neighbour(net, node, bridge)
    amount = min(amount, lead_to(net, forests, node if side > 0 else other, SOURCE))
    amount = min(amount, lead_to(net, forests, other if side > 0 else node, SINK))
    push_outward(net, node, bridge, side, amount)
    tally.sent = uint64(tally.sent) + uint64(amount)
    tally.pushes += forests.path_ends[SOURCE] - forests.path_ends[SINK]
    shorten(net, forests, SOURCE, last_open(forests, SOURCE))
    shorten(net, forests, SINK, last_open(forests, SINK))
    tally.time += 1
    tally.augmentations += 1


@inline
def _adopt_orphans(net: Net, forests: Forests) -> None:
    while not is_empty(forests.orphans):
        node = next_orphan(net, forests)
        if forests.label[node] > 0:
            _adopt(net, forests, node, SOURCE)
        else:
            _adopt(net, forests, node, SINK)
    clear_ring(forests.orphans)


@inline
def _adopt(net: Net, forests: Forests, node: int, side: int) -> None:
    """Give an orphan the parent that is nearest to a root, or free it."""
    least, best, donors, children = _UNROOTED, forests.no_parent, uint64(0), uint64(0)
    for first in words_of(net, node):
        slots, children = _relatives(net, forests, node, first, side)
        donors = slots
        while slots:
            bit, slots = take_lowest(slots)
            other = neighbour(net, node, uint32(first + int64(bit)))
            # A stale depth is seldom too great, and judging by it spares a walk to the root.
            if side * forests.label[other] < least:
                depth = _measure_depth(net, forests, other, side)
                if depth < least:
                    least, best = depth, first + int64(bit)
    if least == _UNROOTED:
        _free(net, forests, node, side, donors, children)
    else:
        forests.parent[node], forests.label[node] = best, side * (least + 1)
        forests.checked[node] = forests.tally.time
        if forests.flags[node] & RESCAN:
            enqueue(forests, node, side)
    forests.flags[node] &= ~RESCAN


@inline
def _relatives(net: Net, forests: Forests, node: int, first: int, side: int) -> tuple[int, int]:
    """The slots of the donors, which could be a node's parent, and those of its children."""
    donors, children, slot = uint64(0), uint64(0), _end_of_word(net, node, first)
    while slot > first:
        slot = uint32(slot - 1)
        other = neighbour(net, node, slot)
        is_open = net.residual[inward(net, node, slot, side)] > 0
        donors = shifted_in(donors, is_open & (side * forests.label[other] > 0))
        children = shifted_in(children, forests.parent[other] == back_slot(net, slot))
    return donors & ~children, children


@inline
def _measure_depth(net: Net, forests: Forests, start: int, side: int) -> int:
    """A node's depth, or _UNROOTED below an orphan. Marks spare later walks the same path."""
    time, checked, node, depth = forests.tally.time, forests.checked, start, 0
    while checked[node] < time:
        if forests.parent[node] != forests.no_parent:
            node, depth = neighbour(net, node, uint32(forests.parent[node])), depth + 1
        elif forests.excess[node] == 0:
            return _UNROOTED
        else:
            checked[node] = time
    depth += side * forests.label[node]
    node, label = start, side * depth
    while checked[node] < time:
        checked[node], forests.label[node] = time, label
        node, label = neighbour(net, node, uint32(forests.parent[node])), label - side
    return depth


@inline
def _free(net: Net, forests: Forests, node: int, side: int, donors: int, children: int) -> None:
    """Drop a node from its forest: orphan its children, and wake those who may claim it again.

    Most children will be freed too, so they are woken only if they are adopted. The node's
    `_relatives` are given, which spares finding them again unless they fill several words.
    """
    forests.label[node] = FREE
    for first in words_of(net, node):
        if len(words_of(net, node)) > 1:
            donors, children = _relatives(net, forests, node, first, side)
        while donors:
            bit, donors = take_lowest(donors)
            enqueue(forests, neighbour(net, node, uint32(first + int64(bit))), side)
        while children:
            bit, children = take_lowest(children)
            child = neighbour(net, node, uint32(first + int64(bit)))
            orphan(forests, child)
            forests.flags[child] |= RESCAN


@kernel
def repair(net: Net, forests: Forests, changed: Indices) -> None:
    """Mend the roots after edits to these nodes' excesses or arcs. `grow` adopts the orphans."""
    for node in changed:
        side, wanted = int64(np.sign(forests.label[node])), np.sign(forests.excess[node])
        if wanted != FREE:
            if side == -wanted:
                first = int64(first_slot(net, node))
                donors, children = _relatives(net, forests, node, first, side)
                _free(net, forests, node, side, donors, children)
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
