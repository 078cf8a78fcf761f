"""The range of disparities to search, and the mistakes that a survey of the views reveals."""

import math

import numpy as np

from segcut.correspondence.pair import checked_range
from segcut.correspondence.survey import Matches

# The survey misses steep and plain surfaces, and the nearest one is often such a floor. Too wide
# a range costs only time, so each end is moved out by this factor.
_MARGIN = 1.25
_RECTIFIED = 0.15  # the least share of textured pixels that match in a sound pair; usually half do
_SWAPPED = 0.8  # the share of negative disparities that says that the views are swapped
_STRAYS = 0.005  # the share of matches that may lie outside the range, as false ones do


def search_range(matches: Matches, lowest: int | None, highest: int | None, width: int) -> range:
    """The range, with any end that is None filled in. Unless `lowest` is given, it includes 0."""
    if highest is not None:
        return checked_range(0 if lowest is None else lowest, highest, width)
    if len(matches.disparity):
        far, near = matches.disparity.min(), matches.disparity.max()
        low = math.floor(_MARGIN * far) - matches.step if far < 0 else 0
        high = math.ceil(_MARGIN * near) + matches.step if near >= 0 else 0
    else:
        low, high = 0, width // 4
    lowest = low if lowest is None else lowest
    return checked_range(lowest, max(high, lowest), width)


def likely_mistake(matches: Matches, searched: range, lowest: int | None) -> str | None:
    """A warning, if the views do not suit the range. `lowest` is as the user gave it."""
    found = matches.disparity
    if matches.share < _RECTIFIED:
        return (
            "few points of the left view were found on the same row of the right; "
            "the views must show one scene, and be rectified"
        )
    if not len(found):
        return None
    if (lowest is None or lowest >= 0) and np.mean(found < 0) > _SWAPPED:
        return "the views seem swapped, since most disparities are negative; give the left first"
    if np.mean(found >= searched[-1] + 2 * matches.step) > _STRAYS:
        return (
            f"the scene seems to reach a disparity of {found.max()}, but the search stops at "
            f"{searched[-1]}; raise --max-disparity (max_disparity in Python), or leave it out"
        )
    if np.mean(found <= searched[0] - 2 * matches.step) > _STRAYS:
        return (
            f"the scene seems to reach a disparity of {found.min()}, but the search starts at "
            f"{searched[0]}; lower --min-disparity (min_disparity in Python)"
        )
    return None
