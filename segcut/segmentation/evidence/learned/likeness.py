"""What the likeness between a view's patches says, beyond the head's answer."""

import numpy as np
from PIL import Image
from scipy import ndimage

from segcut.geometry import Floats, Mask, averaged
from segcut.segmentation import parameters as tuned
from segcut.segmentation.evidence.learned.views import DETAIL, HINTS, PATCHES, coverage

_MOST_CORRECTIONS = 32  # More than a person clicks, and enough to follow a stroke.


def corrected(odds: Floats, tokens: Floats, on_object: Mask, on_background: Mask) -> Floats:
    """Log odds that agree with the marks, so that a click the head doubts moves a whole region.

    The mark that falls shortest is made up for, in turn, wherever patches are near and like it.
    """
    sides = on_object.astype(np.float32) - on_background
    coarse, change = _resized(odds, HINTS), np.zeros(sides.shape, np.float32)
    patches = None  # They take milliseconds, and most marks need no correction.
    for _ in range(_MOST_CORRECTIONS):
        shortfall = np.abs(sides) * tuned.MARKED_ODDS - sides * (coarse + change)
        cell = divmod(int(shortfall.argmax()), HINTS)
        if shortfall[cell] < 0.1:
            break
        patches = directions(tokens) if patches is None else patches
        change += sides[cell] * shortfall[cell] * _influence(patches, *cell)
    return odds + _resized(change, DETAIL)


def _influence(patches: Floats, row: int, column: int) -> Floats:
    """1 at a cell of the hints, and less at those that are far from it or unlike it."""
    patch = row * PATCHES // HINTS * PATCHES + column * PATCHES // HINTS
    cosines = _resized(np.einsum("ij,j", patches, patches[patch]).reshape(PATCHES, -1), HINTS)
    likeness = np.clip(cosines / max(cosines[row, column], 1e-3), 0, 1)
    away = np.hypot(*np.ogrid[-row : HINTS - row, -column : HINTS - column]) / HINTS
    return likeness**2 * np.exp(-away / tuned.MARK_REACH)


def stands_apart(odds: Floats, tokens: Floats, crowd: Mask) -> bool:
    """Whether the object in a view leaves out most of a crowd, and its patches are unlike those."""
    patch = (DETAIL // PATCHES,) * 2
    found, shares = averaged(odds, patch) > 0, averaged(coverage(crowd) / 255, patch)
    rest = shares * ~ndimage.binary_dilation(found)
    one, other = (weight.ravel() @ tokens[-1, 1:] for weight in (found, rest))
    unlike = one @ other < tuned.SAME_KIND * np.linalg.norm(one) * np.linalg.norm(other)
    return bool(unlike and rest.sum() > shares.sum() / 2)


def directions(tokens: Floats) -> Floats:
    """For each patch, a unit vector of how it differs from the view's mean in all these layers."""
    rows = np.hstack(tuple(tokens[:, 1:] - tokens[:, 1:].mean(axis=1, keepdims=True)))
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-9)


def _resized(values: Floats, side: int) -> Floats:
    return np.asarray(Image.fromarray(values).resize((side, side), Image.Resampling.BILINEAR))
