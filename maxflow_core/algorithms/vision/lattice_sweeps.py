"""A head start for the tree searches, by sweeps along the lines of a grid.

A sweep visits a node in about a nanosecond, as it reads memory in order and seldom branches. A
tree search takes fifty times as long. Each sweep here keeps to the nodes start:end.
"""

import numpy as np

from maxflow_core.algorithms.vision.sides import Labels
from maxflow_core.graphs.arrays import Numbers
from maxflow_core.residual.lattice import Lattice, signed_step
from maxflow_core.residual.slots import arc_at, back_slot
from maxflow_core.runtime.jit import inline, int32, kernel, uint32, uint64

_VECTOR = 16  # a shorter stretch is not worth setting up vector instructions for
_STRANDS = 4  # parts of a line that are swept in turn
_TURNS = 2  # times that every direction is swept; a third costs more than it saves


def carry(net: Lattice, excess: Numbers, start: int, end: int) -> int:
    """Hand each node's excess or deficit on to the next, as far as it goes. Return the pushes.

    Photos give most pixels a terminal capacity far below that of their edges, and a search would
    augment once for each, along a path of a hundred arcs. When they are carried along, most of
    them cancel, and the rest gather at a few nodes beside the weak edges. Sweeping each direction
    in turn leaves a search half as much work as sweeping one direction twice in a row.
    """
    onward = [slot for slot, step in enumerate(net.step.view(np.int32).tolist()) if step > 0]
    turn = onward + [slot ^ 1 for slot in onward]
    return sum(_carry(net, excess, slot, start, end) for slot in turn * _TURNS)


@kernel
def _carry(net: Lattice, excess: Numbers, slot: int, start: int, end: int) -> int:
    step, pushes = signed_step(net, slot), 0
    for done in _stretches(step, start, end):
        tail, length = _stretch(step, start, end, done)
        head = tail + step
        tails, heads = excess[tail : tail + length], excess[head:]
        ahead, behind = (
            net.residual[arc_at(net, tail, slot) :],
            net.residual[arc_at(net, head, back_slot(net, slot)) :],
        )
        if abs(step) < _VECTOR:
            pushes += _carry_along(tails, heads, ahead, behind, step)
        else:
            pushes += _carry_across(tails, heads, ahead, behind)
    return pushes


@inline
def _stretches(step: int, start: int, end: int) -> range:
    """Divide a sweep into stretches, and give the number of arcs that precede each.

    In a stretch no longer than the step, no arc's head is another's tail, so all can go at once.
    """
    return range(0, end - start - abs(step), abs(step) if abs(step) >= _VECTOR else end)


@inline
def _stretch(step: int, start: int, end: int, done: int) -> tuple[int, int]:
    """The first tail and the length of the next stretch, going the way of the step."""
    left = end - start - abs(step) - done
    length = min(abs(step), left) if abs(step) >= _VECTOR else left
    return (start + done if step > 0 else end - done - length), length


@inline
def _carry_across(tails: Numbers, heads: Numbers, ahead: Numbers, behind: Numbers) -> int:
    unit = tails.dtype.type  # numba would widen to 64 bits, and so halve the vectors
    pushes = uint32(0)
    for i in range(uint64(len(tails))):
        amount = max(min(tails[i], ahead[i]), unit(-behind[i]))
        ahead[i] -= amount
        behind[i] += amount
        tails[i] -= amount
        heads[i] += amount
        pushes = uint32(pushes + (amount != 0))
    return int(pushes)


@inline
def _carry_along(tails: Numbers, heads: Numbers, ahead: Numbers, behind: Numbers, step: int) -> int:
    """Each push depends on the one before, so parts of the line take turns to avoid stalls."""
    length, pushes = len(tails) // _STRANDS, 0
    for turn in range(length):
        i = uint64(turn if step > 0 else length - 1 - turn)
        for _ in range(_STRANDS):
            held, residual, back = tails[i], ahead[i], behind[i]
            amount = max(min(held, residual), -back)
            tails[i], ahead[i], behind[i] = held - amount, residual - amount, back + amount
            heads[i] += amount
            pushes += amount != 0
            i += uint64(length)
    return pushes


@kernel
def spread(net: Lattice, label: Labels, parent: Numbers, start: int, end: int) -> None:
    """Grow both forests in straight lines, once in each direction: most of a first search."""
    for slot in range(len(net.step) - 1, -1, -1):
        step, back = signed_step(net, slot), back_slot(net, slot)
        for done in _stretches(step, start, end):
            tail, length = _stretch(step, start, end, done)
            head = tail + step
            tails, heads, parents = label[tail : tail + length], label[head:], parent[head:]
            ahead, behind = (
                net.residual[arc_at(net, tail, slot) :],
                net.residual[arc_at(net, head, back) :],
            )
            if abs(step) < _VECTOR:
                _spread_along(tails, heads, parents, back, ahead, behind, step < 0)
            else:
                _spread_across(tails, heads, parents, back, ahead, behind)


@inline
def _spread_along(
    tails: Labels,
    heads: Labels,
    parent: Numbers,
    back: int,
    ahead: Numbers,
    behind: Numbers,
    backwards: bool,
) -> None:
    """One node after another, since each may claim the next."""
    for turn in range(len(tails)):
        i = uint64(len(tails) - 1 - turn if backwards else turn)
        if heads[i] == 0 and _has_capacity(tails[i], ahead[i], behind[i]):
            heads[i], parent[i] = _child(tails[i]), back


@inline
def _spread_across(
    tails: Labels, heads: Labels, parent: Numbers, back: int, ahead: Numbers, behind: Numbers
) -> None:
    """With vector instructions, and so no branch. A free node has label 0 and parent ~0."""
    for i in range(uint64(len(tails))):
        mask = -int((heads[i] == 0) & _has_capacity(tails[i], ahead[i], behind[i]))
        heads[i] |= _child(tails[i]) & mask
        parent[i] &= back | ~mask


@inline
def _child(label: int) -> int:
    """The label one level deeper in the same forest: 1 more if positive, and 1 less if not."""
    return int32(label + (1 | label >> 31))


@inline
def _has_capacity(label: int, ahead: int, behind: int) -> bool:
    """Whether a node is in a forest, and its outward arc is not saturated."""
    return ((label > 0) & (ahead > 0)) | ((label < 0) & (behind > 0))


@kernel
def mark_borders(net: Lattice, label: Labels, mark: Numbers, start: int, end: int) -> None:
    """Set `mark` to 1 at each node with an outward residual arc that leaves its forest."""
    for slot in range(len(net.step)):
        step = signed_step(net, slot)
        first, last = max(start, start - step), max(min(end, end - step), 0)
        own, other, marked = label[first:last], label[first + step :], mark[first:]
        ahead = net.residual[arc_at(net, first, slot) :]
        behind = net.residual[arc_at(net, first + step, back_slot(net, slot)) :]
        for i in range(uint64(len(own))):
            gives = (own[i] > 0) & (other[i] <= 0) & (ahead[i] > 0)
            takes = (own[i] < 0) & (other[i] >= 0) & (behind[i] > 0)
            marked[i] |= gives | takes
