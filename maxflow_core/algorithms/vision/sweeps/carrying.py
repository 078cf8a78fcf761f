"""Handing each node's excess or deficit on to the next, along the lines of a lattice.

Photos give most pixels a terminal capacity far below that of their edges, and a search would
augment once for each, along a path of a hundred arcs. When they are carried along, most of them
cancel, and the rest gather at a few nodes beside the weak edges.
"""

import numpy as np

from maxflow_core.algorithms.vision.sweeps.blocks import (
    BLOCK,
    LONG_STEP,
    Shifts,
    block_list,
    list_unsettled,
    next_tails,
    shifts_of,
)
from maxflow_core.graphs.arrays import Numbers
from maxflow_core.residual.lattice import Lattice, signed_step
from maxflow_core.runtime.jit import inline, int64, kernel, uint32, uint64

_SAMPLE = 257  # arcs that stand for them all; a prime, so as not to fall in step with the rows
# Where every terminal capacity is this share of a typical arc's, paths are short without a sweep.
_STRONG = 0.25


def carry(net: Lattice, excess: Numbers, start: int, end: int) -> int:
    """Sweep the nodes start:end in every direction, and return the pushes.

    Each direction in turn leaves a search half as much work as one direction twice in a row. A
    second turn pays only along the long steps, whose sweeps are four times as fast.
    """
    steps, space, pushes = net.step.view(np.int32).tolist(), block_list(start, end), 0
    for shortest, weak in ((1, weak_limit(net)), (LONG_STEP, 0)):
        onward = [slot for slot, step in enumerate(steps) if step >= shortest]
        slots = np.array(onward + [slot ^ 1 for slot in onward], np.int64)
        pushes += _carry(net, excess, slots, weak, space, start, end)
    return pushes


def weak_limit(net: Lattice) -> int:
    """The largest excess or deficit that is small beside the arcs, going by a sample of them."""
    sample = net.residual[:: 1 + len(net.residual) // _SAMPLE]
    return int(_STRONG * sample.sum(dtype=float) / max(len(sample), 1))


@kernel
def _carry(
    net: Lattice, excess: Numbers, slots: Numbers, weak: int, space: Numbers, start: int, end: int
) -> int:
    pushes, blocks = 0, space[: list_unsettled(excess, weak, space, start, end)]
    for index in range(uint64(len(slots))):
        step, shifts = signed_step(net, slots[index]), shifts_of(net, slots[index])
        done = int64(0)  # typed, or numba would compile `next_tails` for the constant too
        while done < BLOCK * len(blocks):
            first, last, done = next_tails(blocks, done, step, start, end)
            if abs(step) < LONG_STEP:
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
