"""A rectified pair of views, checked and brought to one scale."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segcut.pixels import split_alpha

# Neighbours that differ by less than this in every channel probably lie on one surface.
_EDGE_CONTRAST = 8
# The share of values that may lie beyond black, and beyond white, as hot pixels do.
_OUTLIERS = 1e-3


class Pair(NamedTuple):
    """Views as float32 [channel, y, x], on a scale of 0 to 255. Label k is ``disparities[k]``."""

    left: np.ndarray
    right: np.ndarray
    disparities: range
    cost: str = "intensity"  # or "census"


def checked_pair(left: ArrayLike, right: ArrayLike, lowest: int, highest: int) -> Pair:
    """The pair, with the disparities from `lowest` to `highest` at which its views overlap."""
    left, right = checked_views(left, right)
    return Pair(left, right, checked_range(lowest, highest, width=left.shape[2]))


def checked_views(left: ArrayLike, right: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Two pictures of one size, in the form that a `Pair` holds."""
    left, right = _planes("left", left), _planes("right", right)
    if left.shape[1:] != right.shape[1:]:
        sizes = [f"{view.shape[2]}x{view.shape[1]}" for view in (left, right)]
        raise ValueError(
            f"the left view is {sizes[0]} but the right is {sizes[1]}; they must be the same size"
        )
    if len(left) != len(right):
        left, right = _grey(left), _grey(right)
    if left.dtype != right.dtype:
        return stretched(left)[0], stretched(right)[0]
    left, right = stretched(left, right)
    return left, right


def flat_steps(view: np.ndarray) -> np.ndarray:
    """Where a view has no edge: [0, y, x] for the step to the right, and [1, y, x] down."""
    flat = np.zeros((2, *view.shape[1:]), bool)
    flat[0, :, :-1] = abs(np.diff(view, axis=2)).max(axis=0) < _EDGE_CONTRAST
    flat[1, :-1, :] = abs(np.diff(view, axis=1)).max(axis=0) < _EDGE_CONTRAST
    return flat


def _planes(name: str, view: ArrayLike) -> np.ndarray:
    view = np.asarray(view)
    if view.dtype.kind not in "buif":
        raise ValueError(f"the {name} view must be an array of numbers, not of {view.dtype}")
    if view.ndim not in (2, 3) or not view.size or np.atleast_3d(view).shape[2] > 4:
        raise ValueError(f"the {name} view must be a grey or colour picture, not {view.shape}")
    if not np.isfinite(view).all():
        raise ValueError(f"the {name} view holds NaN or inf")
    return np.moveaxis(split_alpha(view)[0], -1, 0)


def checked_range(lowest: int, highest: int, width: int) -> range:
    """The disparities from `lowest` to `highest` at which views of this width overlap."""
    if not all(hasattr(end, "__index__") for end in (lowest, highest)):
        raise ValueError(f"disparities must be whole numbers, not {lowest!r} and {highest!r}")
    if highest < lowest:
        raise ValueError(
            f"the disparity range is empty: its maximum, {highest}, is below its minimum, {lowest}"
        )
    overlapping = range(max(int(lowest), 1 - width), min(int(highest) + 1, width))
    if not overlapping:
        raise ValueError(
            f"views {width} pixels wide do not overlap at any disparity from {lowest} to {highest}"
        )
    return overlapping


def _grey(view: np.ndarray) -> np.ndarray:
    """By the weights of ITU-R BT.601, with which a grey view was most likely made."""
    if len(view) == 1:
        return view
    return np.tensordot([[0.299, 0.587, 0.114]], view, axes=1).astype(view.dtype)


def stretched(*views: np.ndarray) -> np.ndarray:
    """Views on a common scale, so that the bit depth and the units do not matter."""
    values = np.array(views, np.float64, order="C")
    black, white = np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS])
    if black == white:
        black, white = values.min(), values.max()
    return ((values - black) / ((white - black) or 1) * 255).astype(np.float32)
