"""Rough labels for a scene, by GrabCut's alternation of fitting and cutting on a thumbnail."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.special import softmax

from segcut.geometry import (
    Floats,
    Labels,
    Mask,
    Shape,
    bounds,
    grown,
    neighbours,
    positions,
)
from segcut.segmentation.cut import Cutter
from segcut.segmentation.energy import Boundary, Energy, boundary_price
from segcut.segmentation.evidence.colour.guess import first_guess
from segcut.segmentation.evidence.colour.thumbnail import Thumbnail
from segcut.segmentation.hints import BACKGROUND, FREE, Hints
from segcut.segmentation.islands import without_islands
from segcut.segmentation.scene import Scene

_ROUNDS = 4
_GUESS_WEIGHT = 0.35  # Appearance has the first say, and the guess settles what it leaves open.
_NUDGE = 1.0  # The nats by which an object is encouraged where one is missing.
_SPECK = 0.01  # Objects that span less of a thumbnail than this have too few cells.
_TIGHT = 0.85  # An object reaches this far from the centre of its box towards each side.
_FLOODED = 0.15  # A mask that gains this share of the box's rim has only flooded a loose box.


@dataclass(frozen=True)
class Draft:
    """A label for each cell, a block of pixels, in a part of a scene; the rest is background."""

    labels: Labels
    origin: Shape
    cell: Shape


def draft(scene: Scene, cutter: Cutter) -> Draft:
    """Label a thumbnail of the scene; if the objects are specks in it, look again from closer."""
    thumbnail = Thumbnail.of(scene)
    found = Draft(_alternate(thumbnail, cutter), thumbnail.origin, thumbnail.cell)
    extent = bounds(found.labels > BACKGROUND)
    if max(found.cell) == 1 or found.labels[extent].size > _SPECK * found.labels.size:
        return found
    cells = grown(extent, max(found.labels[extent].shape) + 2, found.labels.shape)
    axes = zip(cells, found.origin, found.cell, strict=True)
    window = tuple(slice(at + step * span.start, at + step * span.stop) for span, at, step in axes)
    if scene[window].shape == scene.shape:
        return found
    closer = draft(scene[window], cutter)
    origin = tuple(span.start + at for span, at in zip(window, closer.origin, strict=True))
    return replace(closer, origin=origin)


def _alternate(thumbnail: Thumbnail, cutter: Cutter) -> Labels:
    """Fit each label's appearance to the labels, and the labels to the appearance, in turn."""
    guess, fixed = first_guess(thumbnail), thumbnail.hints.fixed
    each_label = np.arange(len(guess)).reshape(-1, *[1] * fixed.ndim)
    belief = np.where(fixed == FREE, softmax(-guess, axis=0), fixed == each_label)
    cut = _cutting(thumbnail, boundary_price(belief[1:]), cutter)
    for _ in range(_ROUNDS):
        costs = thumbnail.appearance_costs(belief) + _GUESS_WEIGHT * guess
        labels = cut(costs)
        if thumbnail.hints.prior is None and np.ptp(thumbnail.colours) > 0:
            labels = _encouraged(labels, costs, cut, thumbnail.hints)
        earlier, belief = belief, labels == each_label
        if not labels.any() or np.array_equal(belief, earlier):
            break
    return labels


def _cutting(thumbnail: Thumbnail, price: float, cutter: Cutter) -> Callable[[Floats], Labels]:
    """The function from costs to the best labels, for edges that are weighed only once."""
    hints, offsets = thumbnail.hints, neighbours(len(thumbnail.shape))
    boundary = Boundary.fit(thumbnail.colours, thumbnail.spacing, offsets, price)
    edges = boundary.edges(thumbnail.colours)

    def cut(costs: Floats) -> Labels:
        energy = Energy.of(costs, edges, boundary.forbidden).pinned(hints.fixed)
        return without_islands(cutter.minimize(energy).labels, energy, hints)

    return cut


def _encouraged(
    labels: Labels, costs: Floats, cut: Callable[[Floats], Labels], hints: Hints
) -> Labels:
    """Labels that better meet what the user expects: there is an object, and it fills its box.

    A cut prefers short boundaries, so it errs towards too little.
    """
    for _ in range(2):
        if not labels.any():
            costs[BACKGROUND] += _NUDGE
            labels = cut(costs)
    if hints.boxed and labels.any() and (gaps := _gaps(labels > BACKGROUND, hints.inside)).any():
        costs[BACKGROUND] += _NUDGE * gaps
        fuller, rim = cut(costs), hints.inside & ~ndimage.binary_erosion(hints.inside)
        if np.mean(fuller[rim] != labels[rim]) < _FLOODED:
            return fuller
    return labels


def _gaps(mask: Mask, box: Mask) -> Floats:
    """For each cell, how many sides of the box lie beyond it that the mask falls short of."""
    gaps, place = np.zeros(mask.shape, np.float32), positions(box)
    for outward in (*place, *-place):
        if (reached := outward[mask].max()) < _TIGHT:
            gaps += outward > reached - 0.1
    return gaps
