"""Growing a lattice's first trees in straight lines, which is most of a first search."""

import numpy as np

from maxflow_core.algorithms.vision.forests import FREE, Forests, queue_marked, set_roots
from maxflow_core.algorithms.vision.sides import Labels
from maxflow_core.algorithms.vision.sweeps.blocks import (
    BLOCK,
    LONG_STEP,
    Shifts,
    block_list,
    extremes,
    list_unsettled,
    next_tails,
    shifts_of,
)
from maxflow_core.graphs.arrays import Numbers
from maxflow_core.residual.lattice import Lattice, signed_step
from maxflow_core.runtime.jit import inline, int32, int64, kernel, uint64

_MIXED = 2  # in place of a side, for a block whose nodes differ


def plant(net: Lattice, forests: Forests, level: bool) -> None:
    """As `sweeps.plant`."""
    space = block_list(forests.start, forests.end)
    _plant(net, forests, level, space, np.empty(len(space), np.int8))


@kernel
def _plant(net: Lattice, forests: Forests, level: bool, space: Numbers, sides: Numbers) -> None:
    start, end = forests.start, forests.end
    set_roots(forests)
    if not level:
        _spread(net, forests, space[: list_unsettled(forests.label, int64(0), space, start, end)])
    for first in range(start, end, BLOCK):
        low, high = extremes(forests.label, first, end)
        sides[(first - start) // BLOCK] = np.sign(low) if np.sign(low) == np.sign(high) else _MIXED
    for first in range(start, end, BLOCK):
        if _mark_borders(net, forests, sides, first):
            queue_marked(forests, first, min(first + BLOCK, end), level)


@inline
def _spread(net: Lattice, forests: Forests, blocks: Numbers) -> None:
    """Sweep once in each direction. Along short steps, that would cost as much as it saves."""
    for slot in range(len(net.step) - 1, -1, -1):
        step, done = signed_step(net, slot), int64(0)
        while abs(step) >= LONG_STEP and done < BLOCK * len(blocks):
            first, last, done = next_tails(blocks, done, step, forests.start, forests.end)
            _claim_heads(net, forests.label, forests.parent, slot, first, last)


@inline
def _claim_heads(
    net: Lattice, label: Labels, parent: Numbers, slot: int, first: int, last: int
) -> None:
    """With vector instructions, and so no branch. A free node has label 0 and parent ~0."""
    (step, ahead, behind), residual = shifts_of(net, slot), net.residual
    for tail in range(first, last):
        own, head = label[tail], tail + step
        gives = (own > 0) & (residual[tail + ahead] > 0)
        takes = (own < 0) & (residual[tail + behind] > 0)
        mask = -int64((label[head] == 0) & (gives | takes))
        label[head] |= int32(own + (1 | own >> 31)) & mask  # a level deeper, on either side
        parent[head] &= (slot ^ 1) | ~mask


@inline
def _mark_borders(net: Lattice, forests: Forests, sides: Numbers, base: int) -> bool:
    """Flag a block's nodes that have an outward residual arc that leaves their forest.

    Return whether any may have. None has if the blocks around lie wholly in the same forest.
    """
    start, end, is_swept = forests.start, forests.end, False
    own = sides[uint64(base - start) // BLOCK]
    for slot in range(len(net.step) if own != FREE else 0):
        step, shifts = signed_step(net, slot), shifts_of(net, slot)
        first, last = max(base, start - step), min(base + BLOCK, end, end - step)
        if first < last:
            low, high = uint64(first + step - start), uint64(last - 1 + step - start)
            if own == _MIXED or sides[low // BLOCK] != own or sides[high // BLOCK] != own:
                _mark_tails(net.residual, forests.label, forests.flags, shifts, first, last)
                is_swept = True
    return is_swept


@inline
def _mark_tails(
    residual: Numbers, label: Labels, mark: Numbers, shifts: Shifts, first: int, last: int
) -> None:
    step, ahead, behind = shifts
    for tail in range(uint64(first), uint64(last)):
        own, other = label[tail], label[tail + step]
        gives = (own > 0) & (other <= 0) & (residual[tail + ahead] > 0)
        takes = (own < 0) & (other >= 0) & (residual[tail + behind] > 0)
        mark[tail] |= gives | takes
