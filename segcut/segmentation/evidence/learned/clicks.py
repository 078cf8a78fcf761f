"""Clicks that stand for the hints that the head does not read: a prior, and `find_similar`."""

import numpy as np
from scipy import ndimage

from segcut.geometry import Floats, Labels, Mask, averaged, cell_for, connected_pieces
from segcut.segmentation import parameters as tuned
from segcut.segmentation.evidence.learned.likeness import directions
from segcut.segmentation.evidence.learned.views import DETAIL, PATCHES
from segcut.segmentation.hints import BACKGROUND, FREE, Hints
from segcut.segmentation.model import Maps


def spread_clicks(hints: Hints) -> Labels:
    """The marks, and a few more deep inside each side of the prior, but not near the user's."""
    assert hints.prior is not None
    cell = cell_for(hints.marks.shape, (1, 1), tuned.THUMBNAIL[2])
    small, marks = hints.reduced(cell), hints.marks.copy()
    likely = (averaged(hints.prior, cell) > 0.5) & small.inside
    for label, side in enumerate([~likely, likely]):
        for place in _deepest(side & (small.marks != 1 - label)):
            _click(marks, (place + 0.5) * cell, label)
    return marks


def _deepest(region: Mask) -> list[np.ndarray]:
    """The centres of the largest discs that fit in a region, each outside the earlier ones."""
    depth = ndimage.distance_transform_edt(np.pad(region, 1))[1:-1, 1:-1]
    places: list[np.ndarray] = []
    least, cells = depth.max() / 4, np.indices(depth.shape)
    while len(places) < tuned.PRIOR_CLICKS and depth.max() > least:
        places.append(np.array(np.unravel_index(depth.argmax(), depth.shape)))
        depth[np.hypot(*(cells - places[-1][:, None, None])) < 1.5 * depth.max()] = 0
    return places


def like_object(tokens: Floats, odds: Maps, hints: Hints) -> Labels:
    """The marks, and a click on each group of patches that are like the object found so far."""
    patches = directions(tokens[-1:])
    belief = averaged(odds.values[0], (DETAIL // PATCHES,) * 2)
    found = belief >= min(belief.max(), 0)
    likeness = (patches * patches[found.ravel()].mean(axis=0)).sum(axis=1).reshape(found.shape)
    alike = (
        likeness > tuned.SIMILAR_PATCH * np.median(likeness[found])
    ) & ~ndimage.binary_dilation(found)
    pieces, n_pieces = connected_pieces(alike)
    marks, patch = hints.marks.copy(), np.multiply(odds.cell, DETAIL // PATCHES)
    for piece in range(1, n_pieces + 1):
        if np.count_nonzero(pieces == piece) >= tuned.LEARNED_PIECE * found.sum():
            for place in _deepest(pieces == piece):
                _click(marks, odds.origin + (place + 0.5) * patch, BACKGROUND + 1)
    return marks


def _click(marks: Labels, place: np.ndarray, label: int) -> None:
    pixel = tuple(np.minimum(place.astype(int), np.subtract(marks.shape, 1)))
    if marks[pixel] == FREE:
        marks[pixel] = label
