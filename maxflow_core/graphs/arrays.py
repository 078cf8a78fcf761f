"""The caller's arrays, checked, with errors that name the place."""

import functools
import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.uint32]
Capacities = NDArray[np.int64]
Numbers = NDArray[Any]
Mask = NDArray[np.bool_]

INT32_MAX = 2**31 - 1
INT64_MAX = 2**63 - 1
# Nodes and arcs are numbered in 32 bits, with a few numbers kept for terminals and sentinels.
MOST_IDS = 2**32 - 4
_SHORT = 1000  # entries; on a shorter array, numpy's overhead outweighs its work


def as_numbers(name: str, values: ArrayLike) -> Numbers:
    """An array of integers or floats that holds `values` exactly, a view of them if possible."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a rectangular array of numbers") from None
    kind = array.dtype.kind
    if kind in "iu" or (kind == "f" and isinstance(values, np.ndarray | float)):
        return array
    if kind == "b":
        return array.view(np.uint8)
    if kind == "f" and np.abs(array).max(initial=0) < 2.0**63:
        return array if array.size else array.astype(np.int64)
    # numpy turns integers that fit no one type into floats or objects.
    items = np.asarray(values, dtype=object)
    if kind not in "fO" or not all(isinstance(item, numbers.Real) for item in items.flat):
        raise ValueError(f"{name} must hold real numbers, not {array.dtype}")
    if not all(isinstance(item, numbers.Integral) for item in items.flat):
        return items.astype(np.float64)
    if not all(abs(item) <= INT64_MAX for item in items.flat):
        raise OverflowError(f"{name} holds an integer that does not fit in 64 bits")
    return items.astype(np.int64)


def distinct_part(array: Numbers) -> Numbers:
    """A view without the repeats that broadcasting made."""
    if 0 not in array.strides:
        return array
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


def spread_sample(length: int, count: int) -> Numbers:
    """Sorted indices below `length` that do not fall into step with rows, or any other pattern."""
    return (_golden_shares(count) * length).astype(np.intp)


@functools.cache
def _golden_shares(count: int) -> Numbers:
    return np.sort(np.arange(count) * 0.6180339887 % 1)


def place(name: str, wrong: Mask, origin: ArrayLike = 0) -> str:
    """Spell the first wrong entry as ``name[i, j]``; `wrong` starts at index `origin`."""
    index = np.add(np.unravel_index(np.argmax(wrong), wrong.shape), origin)
    return f"{name}[{', '.join(map(str, index))}]" if wrong.ndim else name


def _extremes(array: Numbers) -> tuple[Any, Any]:
    """The least value, or 0 if none is less, and the greatest. NaN spreads to both."""
    if array.size < _SHORT:  # here argmin and argmax take a fraction of the time of min and max
        return min(array.item(array.argmin()), 0), array.item(array.argmax())
    if array.dtype.kind in "iu" and array.dtype.isnative:
        # Seen as unsigned, a negative number is huge, so that one pass usually does.
        high = array.view(f"u{array.itemsize}").max().item()
        if high <= np.iinfo(array.dtype).max:
            return 0, high
    elif array.dtype.kind == "f" and array.dtype.isnative and array.itemsize <= 8:
        # Floats from 0 to inf are in the order of their bits. All others have larger bits.
        high = array.view(f"u{array.itemsize}").max().view(array.dtype).item()
        if high >= 0 and math.copysign(1, high) > 0:
            return 0, high
    return min(array.min().item(), 0), array.max().item()


def largest_magnitude(name: str, array: Numbers, *, signed: bool, origin: ArrayLike = 0) -> Any:
    """The largest absolute value among capacities, as a Python number, once they prove valid.

    Edge capacities run from 0 to inf. Terminal ones are `signed`: any finite cost, or inf.
    """
    array = distinct_part(array)
    if not array.size:
        return 0
    low, high = _extremes(array)
    if not (low > -math.inf if signed else low >= 0):
        wrong = ~(array > -math.inf if signed else array >= 0)
        rule = "a number or inf" if signed else "zero or more"
        value = "NaN" if math.isnan(array[wrong][0]) else array[wrong][0]
        raise ValueError(f"{place(name, wrong, origin)} is {value}, but must be {rule}")
    if isinstance(high, int) and high > INT64_MAX:
        raise OverflowError(f"{place(name, array > INT64_MAX, origin)} does not fit in 64 bits")
    return max(high, -low)


def unmasked(name: str, values: ArrayLike, count: int) -> Numbers:
    """Ids as they are given, or those that a boolean mask over `count` items selects.

    A count of MOST_IDS stands for an unknown one, and allows a mask of any length.
    """
    array = as_numbers(name, values)
    if array.dtype != np.uint8 or np.asarray(values).dtype != bool:
        return array
    if array.ndim != 1 or count not in (len(array), MOST_IDS):
        needed = "be one-dimensional" if count == MOST_IDS else f"have shape ({count},)"
        raise ValueError(f"{name} is a mask of shape {array.shape}, but must {needed}")
    return np.flatnonzero(array)


def as_ids(name: str, values: ArrayLike, count: int = MOST_IDS) -> Indices:
    """A copy of ids that must lie in ``range(count)``, or the ids that a boolean mask selects."""
    return checked_ids(name, values, count)[0].astype(np.uint32)


def checked_ids(name: str, values: ArrayLike, count: int) -> tuple[Numbers, int]:
    """Ids of any type that must lie in ``range(count)``, and one more than the largest."""
    array = unmasked(name, values, count)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    if not array.size:
        return array, 0
    low, high = _extremes(array)
    if not 0 <= low <= high < count or (array.dtype.kind == "f" and (array % 1).any()):
        wrong = ~((array >= 0) & (array < count) & (array == np.floor(array)))
        raise ValueError(
            f"{place(name, wrong)} is {array[wrong][0]}, but ids are whole numbers "
            f"from 0 to {count - 1}"
        )
    return array, int(high) + 1


def widened(name: str, values: ArrayLike, length: int, *, signed: bool) -> Numbers:
    """An int64 or float64 copy of one capacity or `length` of them."""
    array, _ = checked_capacities(name, values, length, signed=signed)
    return np.full(length, array, wide_type(array))


def checked_capacities(
    name: str, values: ArrayLike, length: int, *, signed: bool
) -> tuple[Numbers, Any]:
    """One capacity or `length` of them, of any type, and their largest magnitude."""
    array = as_numbers(name, values)
    if array.shape not in ((), (length,)):
        raise ValueError(f"{name} has shape {array.shape}, but ({length},) is needed")
    return array, largest_magnitude(name, array, signed=signed)


def wide_type(*capacities: Numbers) -> type:
    """The 64-bit type that holds them all."""
    return np.float64 if any(array.dtype.kind == "f" for array in capacities) else np.int64


def exact_sum(array: Numbers) -> Any:
    """The sum as a Python number. Integers do not wrap."""
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return float(array.sum(dtype=np.float64))
    if array.size < 64:
        return sum(array.ravel().tolist())
    if array.itemsize < 8:
        return int(array.sum(dtype=np.int64))
    if max(int(array.max()), -int(array.min())) * array.size <= INT64_MAX:
        return int(array.sum())
    return (int((array >> 32).sum()) << 32) + int((array & 0xFFFFFFFF).sum())
