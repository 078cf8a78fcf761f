"""The compiled pass over arc lines, which are nearly all of a file.

Text comes in whole lines, so a line feed stops every loop before the array ends.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.runtime.jit import inline, kernel

Text = NDArray[np.uint8]

COMMENT_MARKS = tuple(b"cC#%")
_ARC_MARKS = tuple(b"aA")
_NEWLINE, _SPACE, _POINT, _ZERO, _NINE = b"\n .09"
_ONE = np.uint64(1)
_NOT_WHOLE = -1
_TENTH_OF_LARGEST, _LAST_DIGIT_OF_LARGEST = divmod(2**63 - 1, 10)


class Scan(NamedTuple):
    """Arrays for the arcs of one block of text.

    Where a capacity is not a plain int64, its entry is the complement of its position in the
    text, which is negative, and its value is in `decimal`. If that is NaN, the word is left to
    Python, in `spelled`.
    """

    tails: NDArray[np.uint32]
    heads: NDArray[np.uint32]
    capacity: NDArray[np.int64]
    decimal: NDArray[np.float64]
    spelled: Text


@kernel
def scan_arcs(
    text: Text, start: int, n_nodes: int, scan: Scan, n_arcs: int, n_spelled: int
) -> tuple[int, int, int]:
    """Take arcs, comments and blank lines, until another kind of line or until `scan` is full.

    Returns where that line starts, and the new `n_arcs` and `n_spelled`.
    """
    line = np.uint64(start)
    while line < len(text):
        at = _skip_blanks(text, line)
        if not _ends_line(text[at]):
            if text[at] not in _ARC_MARKS or text[at + _ONE] > _SPACE:
                break
            tail, at = _whole_number(text, _skip_blanks(text, at + _ONE))
            head, at = _whole_number(text, _skip_blanks(text, at))
            word = _skip_blanks(text, at)
            capacity, end = _whole_number(text, word)
            at = _skip_blanks(text, end)
            if not (0 < tail <= n_nodes and 0 < head <= n_nodes and word < end):
                break
            if not _ends_line(text[at]) or n_arcs == len(scan.tails):
                break
            if capacity == _NOT_WHOLE:
                capacity = ~int(np.int64(word))
                scan.decimal[n_arcs] = _short_decimal(text, word, end)
                if np.isnan(scan.decimal[n_arcs]):
                    n_spelled = _append(scan.spelled, n_spelled, text, word, end)
            scan.tails[n_arcs], scan.heads[n_arcs] = tail - 1, head - 1
            scan.capacity[n_arcs] = capacity
            n_arcs += 1
        while text[at] != _NEWLINE:
            at += _ONE
        line = at + _ONE
    return int(line), n_arcs, n_spelled


@inline
def _ends_line(byte: int) -> bool:
    return byte == _NEWLINE or byte in COMMENT_MARKS


@inline
def _skip_blanks(text: Text, at: np.uint64) -> np.uint64:
    while text[at] <= _SPACE and text[at] != _NEWLINE:
        at += _ONE
    return at


@inline
def _whole_number(text: Text, at: np.uint64) -> tuple[int, np.uint64]:
    """The value of a word, or _NOT_WHOLE, and where the word ends."""
    value = 0
    while _ZERO <= text[at] <= _NINE:
        digit = int(text[at]) - _ZERO
        if value > _TENTH_OF_LARGEST - (digit > _LAST_DIGIT_OF_LARGEST):
            break
        value = 10 * value + digit
        at += _ONE
    while text[at] > _SPACE:
        value = _NOT_WHOLE
        at += _ONE
    return value, at


@inline
def _short_decimal(text: Text, start: np.uint64, end: np.uint64) -> float:
    """The value of up to 15 digits around a point, or NaN.

    The digits and the power of ten are both exact floats, so their quotient is rounded correctly.
    """
    digits, divisor, points = 0.0, 1.0, 0
    for at in range(start, end):
        if text[at] == _POINT:
            points += 1
        elif _ZERO <= text[at] <= _NINE:
            digits = 10 * digits + (text[at] - _ZERO)
            divisor *= 10 if points else 1
        else:
            return np.nan
    return digits / divisor if points == 1 and 1 < end - start <= 16 else np.nan


@inline
def _append(words: Text, length: int, text: Text, start: np.uint64, end: np.uint64) -> int:
    for at in range(start, end):
        words[length] = text[at]
        length += 1
    words[length] = _SPACE
    return length + 1
