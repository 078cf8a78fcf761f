"""A head start for the tree searches, by sweeps along the lines of a grid.

A sweep visits a node in about a nanosecond, as it reads memory in order and seldom branches. A
tree search takes fifty times as long. Each sweep here keeps to the nodes start:end.

The loops index with unsigned numbers and take no slices, so that they compile quickly and to
vector instructions.
"""

import numpy as np

from maxflow_core.algorithms.vision.sides import Labels
from maxflow_core.graphs.arrays import Numbers
from maxflow_core.residual.lattice import Lattice, signed_step
from maxflow_core.runtime.jit import inline, int32, int64, kernel, uint32, uint64

_VECTOR = 16  # along a shorter step, one node's work has to wait for another's
_BLOCK = 64  # nodes that are swept, or passed over, together
_SAMPLE = 257  # arcs that stand for them all; a prime, so as not to fall in step with the rows
# Where every terminal capacity is this share of a typical arc's, paths are short without a sweep.
_STRONG = 0.25

Shifts = tuple[int, int, int]


def carry(net: Lattice, excess: Numbers, start: int, end: int) -> int:
    """Hand each node's excess or deficit on to the next, as far as it goes. Return the pushes.

    Photos give most pixels a terminal capacity far below that of their edges, and a search would
    augment once for each, along a path of a hundred arcs. When they are carried along, most of
    them cancel, and the rest gather at a few nodes beside the weak edges. Sweeping each direction
    in turn leaves a search half as much work as sweeping one direction twice in a row. A second
    turn pays only along the long steps, whose sweeps are four times as fast.
    """
    steps, pushes = net.step.view(np.int32).tolist(), 0
    for shortest, weak in ((1, weak_limit(net)), (_VECTOR, 0)):
        onward = [slot for slot, step in enumerate(steps) if step >= shortest]
        slots = np.array(onward + [slot ^ 1 for slot in onward], np.int64)
        pushes += _carry(net, excess, slots, _unsettled(net, excess, start, end, weak), start, end)
    return pushes


def weak_limit(net: Lattice) -> int:
    """The largest excess or deficit that is small beside the arcs, going by a sample of them."""
    sample = net.residual[:: 1 + len(net.residual) // _SAMPLE]
    return int(_STRONG * sample.sum(dtype=float) / max(len(sample), 1))


def spread(
    net: Lattice, excess: Numbers, label: Labels, parent: Numbers, start: int, end: int
) -> None:
    """Grow both forests in straight lines, once in each direction: most of a first search."""
    _spread(net, label, parent, _unsettled(net, excess, start, end, 0), start, end)


def _unsettled(net: Lattice, excess: Numbers, start: int, end: int, weak: int) -> Numbers:
    """Spans of nodes, as rows of (first, end), without the blocks that need no sweep.

    In those, all nodes have an excess above `weak`, or all have such a deficit. No span is longer
    than a long step, so that no arc's head is another's tail, and all of them can go at once.
    """
    steps = net.step.view(np.int32).tolist()
    longest = min((step for step in steps if step >= _VECTOR), default=end)
    block = max(min(_BLOCK, longest), 1)
    spans = np.empty(((end - start) // block + 1, 2), np.int64)
    return spans[: _list_spans(excess, start, end, weak, block, longest, spans)]


@kernel
def _list_spans(
    excess: Numbers, start: int, end: int, weak: int, block: int, longest: int, spans: Numbers
) -> int:
    count, open_end = 0, -1  # a block that begins at `open_end` may lengthen the last span
    for first in range(start, end, block):
        last = min(first + block, end)
        low = high = excess[uint64(first)]
        for node in range(uint64(first), uint64(last)):
            low, high = min(low, excess[node]), max(high, excess[node])
        if low <= weak and high >= -weak:
            if first != open_end or last - spans[count - 1, 0] > longest:
                spans[count, 0] = first
                count += 1
            spans[count - 1, 1] = open_end = last
    return count


@inline
def _tails(spans: Numbers, turn: int, step: int, start: int, end: int) -> tuple[int, int]:
    """The next span, going the way of the step, less the nodes whose heads lie outside."""
    index = uint64(turn if step > 0 else len(spans) - 1 - turn)
    first = max(spans[index, 0], start - step)
    return uint64(first), uint64(max(min(spans[index, 1], end - step), first))


@inline
def _shifts(net: Lattice, slot: int) -> Shifts:
    """What to add to a tail, modulo 2**64, for its head, its arc and the reverse of that."""
    step = uint64(signed_step(net, slot))
    return step, uint64(slot) * net.plane, uint64(slot ^ 1) * net.plane + step


@kernel
def _carry(
    net: Lattice, excess: Numbers, slots: Numbers, spans: Numbers, start: int, end: int
) -> int:
    pushes = 0
    for index in range(uint64(len(slots))):
        step, shifts = signed_step(net, slots[index]), _shifts(net, slots[index])
        for turn in range(len(spans)):
            first, last = _tails(spans, turn, step, start, end)
            if abs(step) < _VECTOR:
                pushes += _carry_along(net.residual, excess, shifts, first, last, step < 0)
            else:
                pushes += _carry_across(net.residual, excess, shifts, first, last)
    return pushes


@inline
def _carry_across(residual: Numbers, excess: Numbers, shifts: Shifts, first: int, last: int) -> int:
    pushes = uint32(0)
    for tail in range(first, last):
        pushes = uint32(pushes + _pass_on(residual, excess, shifts, tail))
    return int64(pushes)


@inline
def _carry_along(
    residual: Numbers, excess: Numbers, shifts: Shifts, first: int, last: int, backwards: bool
) -> int:
    """Each push waits for the one before, so the two halves of the span take turns."""
    half, pushes = (last - first) >> uint64(1), 0
    tail, stride = (last - half - uint64(1), uint64(-1)) if backwards else (first, uint64(1))
    for _ in range(half):
        pushes += _pass_on(residual, excess, shifts, tail)
        pushes += _pass_on(residual, excess, shifts, tail + half)
        tail += stride
    return pushes


@inline
def _pass_on(residual: Numbers, excess: Numbers, shifts: Shifts, tail: int) -> bool:
    """Move as much of a node's excess or deficit as its arc allows. Return whether any moved."""
    (step, ahead, behind), held = shifts, excess[tail]
    forward, backward = residual[tail + ahead], residual[tail + behind]
    # Without the cast numba would widen to 64 bits, and so halve the vectors.
    amount = max(min(held, forward), excess.dtype.type(-backward))
    residual[tail + ahead], residual[tail + behind] = forward - amount, backward + amount
    excess[tail] = held - amount
    excess[tail + step] += amount
    return amount != 0


@kernel
def _spread(
    net: Lattice, label: Labels, parent: Numbers, spans: Numbers, start: int, end: int
) -> None:
    """Short steps are left to the search: sweeping them would cost as much as it saves."""
    for slot in range(len(net.step) - 1, -1, -1):
        step = signed_step(net, slot)
        if abs(step) >= _VECTOR:
            for turn in range(len(spans)):
                first, last = _tails(spans, turn, step, start, end)
                _claim_heads(net, label, parent, slot, first, last)


@inline
def _claim_heads(
    net: Lattice, label: Labels, parent: Numbers, slot: int, first: int, last: int
) -> None:
    """With vector instructions, and so no branch. A free node has label 0 and parent ~0."""
    (step, ahead, behind), residual = _shifts(net, slot), net.residual
    for tail in range(first, last):
        own, head = label[tail], tail + step
        gives = (own > 0) & (residual[tail + ahead] > 0)
        takes = (own < 0) & (residual[tail + behind] > 0)
        mask = -int64((label[head] == 0) & (gives | takes))
        label[head] |= int32(own + (1 | own >> 31)) & mask  # a level deeper, on either side
        parent[head] &= (slot ^ 1) | ~mask


@kernel
def mark_borders(net: Lattice, label: Labels, mark: Numbers, start: int, end: int) -> None:
    """Set `mark` to 1 at each node with an outward residual arc that leaves its forest."""
    for slot in range(len(net.step)):
        (step, ahead, behind), residual = _shifts(net, slot), net.residual
        first, last = start + max(-int64(step), 0), max(end - max(int64(step), 0), 0)
        for tail in range(uint64(first), uint64(last)):
            own, other = label[tail], label[tail + step]
            gives = (own > 0) & (other <= 0) & (residual[tail + ahead] > 0)
            takes = (own < 0) & (other >= 0) & (residual[tail + behind] > 0)
            mark[tail] |= gives | takes
