"""A quick search of every disparity, which keeps only the matches that are beyond doubt.

Windows are compared by their census signatures (Zabih and Woodfill 1994), which do not change
with the exposure. The matches tell the range of the scene, and whether the views are in order.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from maxflow_core.runtime.jit import inline, kernel

_MOST_COMPARISONS = 10**8  # pixels times disparities; larger views are shrunk to this
_WINDOW = 7  # the side of the square of signatures that is compared
_UNIQUENESS = 0.8  # a match must cost less than this share of the best one elsewhere on the row
# Chance makes patches of agreeing matches about as large as the window, but seldom much larger.
_SMALL_PATCH = _WINDOW**2 // 2
_LARGE_PATCH = _WINDOW**2 * 4
_UNSEEN = 2**15 - 1


class Matches(NamedTuple):
    """Pixels of the left view, each with its disparity."""

    y: np.ndarray
    x: np.ndarray
    disparity: np.ndarray
    step: int  # by which the views were shrunk, so the disparities are only this precise
    share: float  # of the pixels that have any texture; 1 if they are too few to judge by


class _Winners(NamedTuple):
    """The least costs so far at each pixel, and the disparities that have them."""

    cost: np.ndarray
    disparity: np.ndarray
    runner_up: np.ndarray  # the least cost more than one disparity away
    right_cost: np.ndarray  # by the pixel of the right view
    right_disparity: np.ndarray


def survey(left: np.ndarray, right: np.ndarray) -> Matches:
    """Match views given as [channel, y, x], at shifts of up to half their width either way."""
    _, height, width = left.shape
    step = math.ceil(math.cbrt(height * width * width / _MOST_COMPARISONS))
    if min(height, width) < _WINDOW * step:
        nowhere = np.empty(0, np.int64)
        return Matches(nowhere, nowhere, nowhere, step, share=1)
    left, right = (_signatures(_shrunk(view.mean(axis=0), step)) for view in (left, right))
    disparity, unique = _best_matches(left, right)
    y, x = np.nonzero(_in_patches(disparity, unique))
    textured = np.count_nonzero(left)
    share = len(y) / textured if textured > 25 * _LARGE_PATCH else 1
    return Matches(y * step + step // 2, x * step + step // 2, disparity[y, x] * step, step, share)


def _shrunk(grey: np.ndarray, step: int) -> np.ndarray:
    height, width = (size // step for size in grey.shape)
    return grey[: height * step, : width * step].reshape(height, step, width, step).mean((1, 3))


def _signatures(grey: np.ndarray) -> np.ndarray:
    """For each pixel, one bit for each of the 5x5 around it: whether that one is brighter."""
    (height, width), padded = grey.shape, np.pad(grey, 2, "edge")
    bits: np.ndarray = np.zeros(grey.shape, np.uint32)
    for dy, dx in itertools.product(range(5), repeat=2):
        bits = bits << 1 | (padded[dy : dy + height, dx : dx + width] > grey)
    return bits


def _best_matches(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each left pixel's best disparity, and whether that stands out and is returned."""
    height, width = left.shape
    winners = _Winners(*np.full((5, height, width), _UNSEEN, np.int16))
    distances, columns = np.zeros((height, width), np.int16), np.zeros((2, width), np.int16)
    for disparity in range(-(width // 2), width // 2 + 1):
        _try_disparity(left, right, disparity, distances, columns, winners)
    seen = winners.cost < _UNSEEN
    best = np.where(seen, winners.disparity, 0).astype(np.int64)
    returned = np.take_along_axis(winners.right_disparity, np.arange(width) - best, axis=1)
    stands_out = winners.cost < _UNIQUENESS * winners.runner_up
    return best, seen & stands_out & (abs(returned - best) <= 1)


def _in_patches(disparity: np.ndarray, unique: np.ndarray) -> np.ndarray:
    """The matches that lie on a surface: a large patch, or a small one at a believable depth."""
    sizes = _patch_sizes(disparity, unique)
    sure = disparity[sizes >= min(_LARGE_PATCH, max(sizes.max(), _SMALL_PATCH))]
    believable = (2 * sure.min(initial=0) <= disparity) & (disparity <= 2 * sure.max(initial=0))
    return (sizes >= _SMALL_PATCH) & believable


def _patch_sizes(disparity: np.ndarray, unique: np.ndarray) -> np.ndarray:
    """The size of each pixel's patch, in which neighbours differ by at most one disparity."""
    values = np.where(unique, disparity, np.nan)
    # Pixels take the even places of a grid twice as fine, and the links between them the odd.
    linked = np.zeros((2 * values.shape[0] - 1, 2 * values.shape[1] - 1), bool)
    linked[::2, ::2] = unique
    linked[1::2, ::2] = abs(np.diff(values, axis=0)) <= 1
    linked[::2, 1::2] = abs(np.diff(values, axis=1)) <= 1
    patches = ndimage.label(linked)[0][::2, ::2]
    return np.bincount(patches.ravel())[patches] * unique


@kernel
def _try_disparity(
    left: np.ndarray,
    right: np.ndarray,
    disparity: int,
    distances: np.ndarray,
    sums: np.ndarray,
    winners: _Winners,
) -> None:
    """Compare every window that lies within both views at this disparity."""
    height, width = left.shape
    start, overlap = max(disparity, 0), width - abs(disparity)
    columns, windows = sums[0], sums[1]
    for x in range(overlap):
        columns[x] = 0
    for y in range(height):
        ours, theirs, row = left[y, start:], right[y, start - disparity :], distances[y]
        for x in range(overlap):
            row[x] = _count_bits(ours[x] ^ theirs[x])
            columns[x] += row[x]
        if y >= _WINDOW - 1:
            for x in range(overlap - _WINDOW + 1):
                total = 0
                for dx in range(_WINDOW):
                    total += columns[np.uint64(x + dx)]
                windows[x] = total
            costs = windows[: max(overlap - _WINDOW + 1, 0)]
            _keep_winners(winners, costs, y - _WINDOW // 2, start + _WINDOW // 2, disparity)
            leaving = distances[y - _WINDOW + 1]
            for x in range(overlap):
                columns[x] -= leaving[x]


@inline
def _keep_winners(winners: _Winners, costs: np.ndarray, y: int, start: int, disparity: int) -> None:
    """Enter the costs of the left pixels from column `start` on. Disparities come in order."""
    least, best = winners.cost[y, start:], winners.disparity[y, start:]
    runner_up = winners.runner_up[y, start:]
    for x in range(len(costs)):
        loser = max(costs[x], least[x])
        runner_up[x] = min(runner_up[x], loser if best[x] != disparity - 1 else _UNSEEN)
    _keep_least(costs, disparity, least, best)
    there = start - disparity
    _keep_least(costs, disparity, winners.right_cost[y, there:], winners.right_disparity[y, there:])


@inline
def _keep_least(costs: np.ndarray, disparity: int, least: np.ndarray, best: np.ndarray) -> None:
    # With every value read before the choice, the loop has no branch and is vectorised.
    for x in range(len(costs)):
        cost, old_cost, old = costs[x], least[x], best[x]
        best[x] = np.int16(disparity) if cost < old_cost else old
        least[x] = min(old_cost, cost)


@inline
def _count_bits(bits: int) -> int:
    """The number of ones among 32 bits, added up in pairs, then fours, then bytes."""
    bits = bits - (bits >> 1 & 0x55555555)
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333)
    bits = (bits + (bits >> 4)) & 0x0F0F0F0F
    return (bits + (bits >> 8) + (bits >> 16) + (bits >> 24)) & 0x3F
