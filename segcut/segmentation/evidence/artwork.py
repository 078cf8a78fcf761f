"""Logos, line art and masks: images of just two colours, in which colour alone tells."""

import numpy as np

from segcut.geometry import Mask, border
from segcut.segmentation.colours import thinned
from segcut.segmentation.hints import BACKGROUND
from segcut.segmentation.scene import Scene


def ink(scene: Scene) -> Mask | None:
    """The pixels of the object's colour, if there are two colours and no hint splits either.

    A thumbnail would lose hairlines, and a guess from position would fill the holes of letters.
    """
    hints = scene.hints
    if hints.prior is not None or len(hints.names) > 2 or _tones(thinned(scene.pixels)) is None:
        return None
    second = _tones(scene.pixels)
    if second is None or not second.any():
        return None
    on_object, on_background = second[hints.marks > BACKGROUND], second[hints.marks == BACKGROUND]
    surround = second[border(scene.shape) | ~hints.inside]
    votes = np.concatenate([on_object, ~on_background])
    if not votes.size:
        return second if surround.mean() < 0.5 else ~second
    if votes.all() or not votes.any():
        return second == votes[0]
    return None


def _tones(pixels: np.ndarray) -> Mask | None:
    """Which pixels differ from the first, provided that all of those are alike."""
    second = (pixels != pixels[(0,) * (pixels.ndim - 1)]).any(axis=-1)
    others = pixels[second]
    return second if (others == others[:1]).all() else None
