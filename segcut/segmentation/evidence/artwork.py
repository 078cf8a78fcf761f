"""Logos, line art and masks: images of just two colours, in which colour alone tells."""

from dataclasses import replace

import numpy as np

from segcut.geometry import Mask, border
from segcut.segmentation import parameters as tuned
from segcut.segmentation.colours import thinned
from segcut.segmentation.evidence.colour.coarse import CoarseLabels
from segcut.segmentation.evidence.colour.terms import colour_terms
from segcut.segmentation.hints import BACKGROUND
from segcut.segmentation.islands import Tidying
from segcut.segmentation.model import Terms
from segcut.segmentation.scene import Scene


def two_tone_terms(scene: Scene) -> Terms | None:
    """The terms of a scene of two colours, which is its own labelling and has no islands."""
    if (ink := _ink(scene)) is None:
        return None
    terms = colour_terms(scene, CoarseLabels(ink.view(np.int8), (0,) * ink.ndim, (1,) * ink.ndim))
    price = terms.price * tuned.TWO_TONE_SMOOTHNESS
    return replace(terms, price=price, tidying=Tidying(pinholes=False))


def _ink(scene: Scene) -> Mask | None:
    """The pixels of the object's colour, if there are two colours and no hint splits either.

    A thumbnail would lose hairlines, and costs from position would fill the holes of letters.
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
