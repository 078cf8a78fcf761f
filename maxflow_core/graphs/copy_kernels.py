"""The compiled loops of `copying`."""

import numpy as np

from maxflow_core.graphs.arrays import Capacities, Indices, Numbers
from maxflow_core.runtime.jit import inline, int64, kernel, uint64


@kernel
def check_rows(rows: Capacities, ends: Indices) -> tuple[int, int]:
    """Copy the first rows. Return their largest and that of the rest, or a negative entry."""
    last = largest = uint64(0)
    for row in range(len(rows)):
        if row < len(ends):
            last = max(last, _copy_unsigned(rows[row], ends[row]))
        else:
            largest = max(largest, _copy_unsigned(rows[row], rows[row]))
    return int64(last), int64(largest)


@kernel
def copy_words(words: Indices, from_64: bool, out: Indices, to_64: bool) -> int:
    """Copy integers of either width, seen as words of 32 bits so that one kernel serves all."""
    if from_64 and to_64:
        return _copy_unsigned(words.view(np.uint64), out.view(np.uint64))
    if from_64:
        return _copy_unsigned(words.view(np.uint64), out)
    if to_64:
        return _copy_unsigned(words, out.view(np.uint64))
    return _copy_unsigned(words, out)


@inline
def _copy_unsigned(values: Numbers, copy: Numbers) -> int:
    """Return the largest value. Seen as unsigned, a negative one is larger than any other."""
    largest = uint64(0)
    for index in range(len(values)):
        value = copy[index] = values[index]
        largest = max(largest, uint64(value))
    return largest
