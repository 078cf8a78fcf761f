"""What it costs to match a left pixel with a right one."""

from typing import NamedTuple

import numpy as np

from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.memory import require_memory
from segcut.correspondence.census import add_census
from segcut.correspondence.pair import Pair

# Costs are whole numbers, in units that make a doubtful match cost this much.
DOUBTFUL = 100

_MOST_DIFFERENCE = np.float32(15)
_MOST_SLOPE_DIFFERENCE = np.float32(4)
_SLOPE_WEIGHT = np.float32(6)
# A camera or a rectification often spoils a view's outer columns, and alike in both views,
# which would speak for a disparity of 0. So their matches cost the same, whatever they show.
_FRAME = 2
# The doubtful cost over that of a pixel's first-quartile match. Less leaves stray occlusions;
# more flattens slopes.
_LENIENCY = 1.4
_SAMPLED_ROWS = 64
# The most that either half of the census cost can charge. It takes both to make a match doubtful,
# so a highlight that spoils the colours, or noise that spoils the ranks, is forgiven.
_MOST_OF_EITHER = 60


class Features(NamedTuple):
    """What is compared at each pixel. The last two axes of each are y and x."""

    value: np.ndarray
    low: np.ndarray  # the least value within half a pixel
    high: np.ndarray
    slope: np.ndarray  # of brightness, along the row


def cost_volume(pair: Pair, dtype: type[np.integer], most: int) -> np.ndarray:
    """The cost of each match, as [label, y, x] in the left view.

    The intensity cost is cut off at `most`. The census cost is a sum of two halves: the census,
    and the intensity cost on a fixed scale.

    A match that falls outside the right view is `DOUBTFUL`.
    """
    shape = (len(pair.disparities), *pair.left.shape[1:])
    require_memory(
        (np.dtype(dtype).itemsize * shape[0] + 500) * shape[1] * shape[2],
        f"matching {shape[2]}x{shape[1]} pixels at {shape[0]} disparities",
        "shrink the views or narrow the range",
    )
    left, right = features(pair.left), features(pair.right)
    volume = np.zeros(shape, dtype)
    if pair.cost == "census":
        add_census(pair.left, pair.right, pair.disparities.start, _MOST_OF_EITHER, volume)
        scale, most = 1.0, _MOST_OF_EITHER
    else:
        scale = DOUBTFUL / _doubtful_cost(left, right, pair.disparities)
    costs = np.empty(shape[1:], np.float32)
    for plane, disparity in zip(volume, pair.disparities, strict=True):
        start, end = match_rows(left, right, disparity, 1, costs)
        matches = plane[:, start:end]
        matches += np.minimum(np.rint(costs[:, start:end] * scale), most).astype(dtype)
        matches[:, :_FRAME] = matches[:, -_FRAME:] = DOUBTFUL // 2
        plane[:, :start] = plane[:, end:] = DOUBTFUL
    return volume


def features(view: np.ndarray) -> Features:
    """The features of a view given as [channel, y, x]."""
    padded = np.pad(view, ((0, 0), (1, 1), (1, 1)), "edge")
    before, after = padded[:, 1:-1, :-2], padded[:, 1:-1, 2:]
    around = np.array([view, before, after, padded[:, :-2, 1:-1], padded[:, 2:, 1:-1]])
    low, high = (view + around.min(axis=0)) / 2, (view + around.max(axis=0)) / 2
    slope = (after - before).mean(axis=0) / 2
    return Features(*map(np.ascontiguousarray, (view, low, high, slope)))


@kernel
def match_rows(
    left: Features, right: Features, disparity: int, step: int, costs: np.ndarray
) -> tuple[int, int]:
    """Write the costs at a disparity of every `step`th row. Return the columns that have any."""
    channels, _, width = left.value.shape
    start, end = max(disparity, 0), width + min(disparity, 0)
    for row in range(len(costs)):
        y = row * step
        # A plain surface differs more between the cameras than from place to place. Its slope
        # does not.
        for x in range(start, end):
            here, there = np.uint64(x), np.uint64(x - disparity)
            slope_difference = abs(left.slope[y, here] - right.slope[y, there])
            costs[row, here] = _SLOPE_WEIGHT * min(slope_difference, _MOST_SLOPE_DIFFERENCE)
        for channel in range(channels):
            for x in range(start, end):
                here, there = np.uint64(x), np.uint64(x - disparity)
                difference = _birchfield_tomasi(
                    left, right, (channel, y, here), (channel, y, there)
                )
                costs[row, here] += min(difference, _MOST_DIFFERENCE) ** 2 / np.float32(channels)
    return start, end


@inline
def _birchfield_tomasi(left: Features, right: Features, p: tuple, q: tuple) -> np.float32:
    """How far either value lies outside the other's range, whichever is less.

    So a match costs nothing for where the pixels happened to sample the scene (1998).
    """
    left_outside = max(left.value[p] - right.high[q], right.low[q] - left.value[p])
    right_outside = max(right.value[q] - left.high[p], left.low[p] - right.value[q])
    return max(min(left_outside, right_outside), np.float32(0))


def _doubtful_cost(left: Features, right: Features, disparities: range) -> float:
    """The cost above which a match is not believed, after Kolmogorov, Monasse and Tan (2014)."""
    step = max(len(left.slope) // _SAMPLED_ROWS, 1)
    sample = np.full((len(disparities), *left.slope[::step].shape), np.inf, np.float32)
    for plane, disparity in zip(sample, disparities, strict=True):
        match_rows(left, right, disparity, step, plane)
    rank = min(max(len(disparities) // 4, 3), len(disparities)) - 1
    quartile = np.partition(sample, rank, axis=0)[rank]
    return max(_LENIENCY * float(quartile[np.isfinite(quartile)].mean()), 1)
