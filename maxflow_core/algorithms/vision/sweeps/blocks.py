"""A lattice's nodes in blocks, each of which a sweep visits or passes over as a whole.

The sweeps' loops index with unsigned numbers, so that they compile to vector instructions.
"""

import numpy as np

from maxflow_core.graphs.arrays import Numbers
from maxflow_core.residual.lattice import Lattice, signed_step
from maxflow_core.runtime.jit import inline, int64, uint64

BLOCK = 64  # nodes in a row
LONG_STEP = 16  # along a shorter step, one node's work has to wait for another's
_LONGEST_CHAIN = 1024  # nodes in a span along a short step

Shifts = tuple[int, int, int]


def block_list(start: int, end: int) -> Numbers:
    """Space for the first node of each block."""
    return np.empty((end - start) // BLOCK + 1, np.uint64)


@inline
def extremes(values: Numbers, first: int, end: int) -> tuple[int, int]:
    """The least and the greatest value in the block that begins at `first`."""
    low = high = values[uint64(first)]
    for node in range(uint64(first), uint64(min(first + BLOCK, end))):
        low, high = min(low, values[node]), max(high, values[node])
    return low, high


@inline
def list_unsettled(values: Numbers, weak: int, blocks: Numbers, start: int, end: int) -> int:
    """List and count the blocks, but for those with all values above `weak` or below `-weak`."""
    count = 0
    for first in range(start, end, BLOCK):
        low, high = extremes(values, first, end)
        blocks[count] = first
        count += (low <= weak) & (high >= -weak)
    return count


@inline
def next_tails(blocks: Numbers, done: int, step: int, start: int, end: int) -> tuple[int, int, int]:
    """The next span of tails, going the way of a step, and how many listed nodes are then done.

    No span is longer than a long step, so no arc's head is another's tail, and all can go at once.
    Nodes whose heads lie outside start:end are left out.
    """
    way, last_index = 1 if step > 0 else -1, len(blocks) - 1
    index = done // BLOCK if step > 0 else last_index - done // BLOCK
    base, skipped = int64(blocks[uint64(index)]), done % BLOCK
    longest = abs(step) if abs(step) >= LONG_STEP else _LONGEST_CHAIN
    length = min(BLOCK - skipped, longest)
    while length + BLOCK <= longest and 0 <= index + way <= last_index:
        if int64(blocks[uint64(index + way)] - blocks[uint64(index)]) != way * BLOCK:
            break
        index, length = index + way, length + BLOCK
    first = base + skipped if step > 0 else base + BLOCK - skipped - length
    first, last = max(first, start - step), min(first + length, end, end - step)
    return uint64(first), uint64(max(first, last)), done + length


@inline
def shifts_of(net: Lattice, slot: int) -> Shifts:
    """What to add to a tail, modulo 2**64, for its head, its arc and the reverse of that."""
    step = uint64(signed_step(net, slot))
    return step, uint64(slot) * net.plane, uint64(slot ^ 1) * net.plane + step
