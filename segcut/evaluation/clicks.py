"""A simulated user, who clicks where the mask is most wrong until it is good (Xu et al. 2016)."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from segcut.datasets import NOT_SCORED
from segcut.evaluation.scores import iou
from segcut.scribbles import BACKGROUND, OBJECT

GOOD_IOU = 0.9
MOST_CLICKS = 20


def click_until_good(
    segment: Callable[[np.ndarray], np.ndarray], truth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The last mask, and its markers, which have one pixel for each click."""
    markers, mask = np.zeros(truth.shape, np.uint8), np.zeros(truth.shape, bool)
    for _ in range(MOST_CLICKS):
        if iou(mask, truth) >= GOOD_IOU:
            break
        missed, extra = _depth((truth > NOT_SCORED) & ~mask), _depth((truth == 0) & mask)
        deepest = np.maximum(missed, extra).argmax()
        markers.flat[deepest] = OBJECT if missed.flat[deepest] else BACKGROUND
        mask = segment(markers)
    return mask, markers


def _depth(errors: np.ndarray) -> np.ndarray:
    return ndimage.distance_transform_edt(np.pad(errors, 1))[1:-1, 1:-1]
