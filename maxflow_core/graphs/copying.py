"""Checking and copying vectors of plain integers, in a fraction of the time that numpy takes.

This is the quick way for the common input. Anything else gives None, and the general way then
converts it, or names its mistake.
"""

import functools
import importlib
from typing import Any

import numpy as np

from maxflow_core.graphs.arrays import Capacities, Numbers
from maxflow_core.runtime.memory import allocate

_SHORT = 1000  # entries; on a shorter vector, the calls cost more than the work
_SHARED_ZEROS = 1 << 22  # from this length up, the system gives zeros that take no memory
_INT64 = np.dtype(np.int64)
_BOOLEANS = (bool, np.bool_)

Copies = tuple[tuple[Numbers, ...], int, int]


def plain_copies(*vectors: Any) -> Copies | None:
    """Read-only copies of vectors of one length, the largest id, and the largest capacity.

    Two vectors of capacities come last, and before them two of ids or none. No number may be
    negative. The last vector may be a plain 0.
    """
    n_ids, last = len(vectors) - 2, vectors[-1]
    if type(last) is int and last == 0:
        vectors = vectors[:-1]
    try:
        length = len(vectors[0])
        rows = np.array(vectors) if 0 < length < _SHORT else None
    except (TypeError, ValueError):  # a scalar, or lengths that differ
        return None
    if rows is None:
        return _copy_long(vectors, n_ids, length)
    # Short vectors have become the rows of one array, which one call checks.
    if rows.dtype.kind != "i" or rows.ndim != 2:
        return None
    if n_ids and (type(vectors[0][0]) in _BOOLEANS or type(vectors[1][0]) in _BOOLEANS):
        return None  # a mask
    rows = rows if rows.dtype is _INT64 else rows.astype(_INT64)
    ends = np.empty((n_ids, length), np.uint32)
    last_id, largest = _kernels().check_rows(rows, ends)
    if last_id < 0 or largest < 0:
        return None
    rows.setflags(write=False)
    ends.setflags(write=False)
    first, second = rows[n_ids], rows[-1] if len(rows) > n_ids + 1 else zeros(length)
    return (ends[0], ends[1], first, second) if n_ids else (first, second), last_id, largest


def _copy_long(given: tuple[Any, ...], n_ids: int, length: int) -> Copies | None:
    """Each vector is checked as it is copied, in one pass."""
    if not length or not all(_is_plain(vector, length) for vector in given):
        return None
    copies = allocate(*((length, np.uint32 if i < n_ids else np.int64) for i in range(len(given))))
    largest = []
    for vector, copy in zip(given, copies, strict=True):
        words = vector.view(np.uint32)
        words.setflags(write=False)
        out = copy.view(np.uint32)
        largest.append(_kernels().copy_words(words, vector.itemsize == 8, out, copy.itemsize == 8))
        if largest[-1] >> (8 * vector.itemsize - 1):  # the sign's bit
            return None
        copy.setflags(write=False)
    if len(copies) == n_ids + 1:
        copies.append(zeros(length))
    return tuple(copies), max(largest[:n_ids], default=0), max(largest[n_ids:])


def _is_plain(vector: Any, length: int) -> bool:
    """Whether it is an ordinary array of the machine's 32 or 64-bit integers."""
    if type(vector) is not np.ndarray or vector.shape != (length,):
        return False
    dtype, flags = vector.dtype, vector.flags
    return dtype.char in "iIlLqQ" and dtype.isnative and flags.c_contiguous and flags.aligned


@functools.cache
def _kernels() -> Any:
    """They are imported on first use, so that importing the graphs costs no import of numba."""
    return importlib.import_module("maxflow_core.graphs.copy_kernels")


def zeros(length: int) -> Capacities:
    """Read-only zeros, which cost neither time nor memory."""
    return _shared_zeros()[:length] if length <= _SHARED_ZEROS else _new_zeros(length)


def is_shared_zeros(array: Numbers) -> bool:
    """Whether an array is known to come from `zeros`, so that there is no need to read it."""
    return array.base is _shared_zeros()


def _new_zeros(length: int) -> Capacities:
    return np.frombuffer(bytes(8 * length), np.int64)


_shared_zeros = functools.cache(functools.partial(_new_zeros, _SHARED_ZEROS))
