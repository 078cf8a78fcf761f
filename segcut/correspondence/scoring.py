"""A disparity map against the truth, as the Middlebury benchmark scores it."""

import numpy as np


class Truth:
    """True disparities, with NaN for unknown, and where to score: by default, where visible."""

    def __init__(self, disparity: np.ndarray, scored: np.ndarray | None = None) -> None:
        self.disparity = disparity
        self.scored = (visible(disparity) if scored is None else scored) & ~np.isnan(disparity)
        if not self.scored.any():
            raise ValueError("the ground truth has no pixel that is both known and to be scored")

    def errors(self, disparity: np.ndarray) -> np.ndarray:
        """How far off each scored pixel is."""
        return abs(disparity - self.disparity)[self.scored]

    def bad_pixel_rate(self, disparity: np.ndarray) -> float:
        """The percentage of the scored pixels that are more than 1 off."""
        return 100 * float((self.errors(disparity) > 1).mean())


def visible(truth: np.ndarray) -> np.ndarray:
    """The left pixels that the right view shows too, from true disparities with NaN for unknown.

    A pixel is hidden if one to its right lands on it, or beyond it, in the right view.
    """
    width = truth.shape[1]
    landing = np.arange(width) - truth
    leftmost = np.fmin.accumulate(landing[:, ::-1], axis=1)[:, ::-1]
    seen = (landing >= 0) & (landing <= width - 1)
    seen[:, :-1] &= ~(leftmost[:, 1:] <= landing[:, :-1])
    return seen
