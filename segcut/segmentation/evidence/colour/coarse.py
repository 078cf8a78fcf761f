"""Coarse labels for a scene, by GrabCut's alternation of fitting and cutting on a thumbnail."""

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
from segcut.segmentation import parameters as tuned
from segcut.segmentation.boundary import Boundary, boundary_price
from segcut.segmentation.cut import Cutter
from segcut.segmentation.energy import Energy
from segcut.segmentation.evidence.colour.initial import initial_costs
from segcut.segmentation.evidence.colour.thumbnail import Thumbnail
from segcut.segmentation.hints import BACKGROUND, FREE, Hints
from segcut.segmentation.islands import Tidying, without_islands
from segcut.segmentation.scene import Scene


@dataclass(frozen=True)
class CoarseLabels:
    """A label for each cell, a block of pixels, in a part of a scene; the rest is background."""

    labels: Labels
    origin: Shape
    cell: Shape


def coarse_labels(scene: Scene, cutter: Cutter) -> CoarseLabels:
    """Label a thumbnail of the scene; if the objects are specks in it, look again from closer."""
    thumbnail = Thumbnail.of(scene)
    labels = _alternate(thumbnail, cutter)
    if scene.hints.similar:
        labels = _with_similar(labels, thumbnail, cutter)
    found = CoarseLabels(labels, thumbnail.origin, thumbnail.cell)
    extent = bounds(labels > BACKGROUND)
    if max(found.cell) == 1 or labels[extent].size > tuned.SPECK * labels.size:
        return found
    cells = grown(extent, max(labels[extent].shape) + 2, labels.shape)
    axes = zip(cells, found.origin, found.cell, strict=True)
    window = tuple(slice(at + step * span.start, at + step * span.stop) for span, at, step in axes)
    if scene[window].shape == scene.shape:
        return found
    closer = coarse_labels(scene[window], cutter)
    origin = tuple(span.start + at for span, at in zip(window, closer.origin, strict=True))
    return replace(closer, origin=origin)


def _alternate(thumbnail: Thumbnail, cutter: Cutter) -> Labels:
    """Fit each label's appearance to the labels, and the labels to the appearance, in turn."""
    initial, fixed = initial_costs(thumbnail), thumbnail.hints.fixed
    belief = np.where(fixed == FREE, softmax(-initial, axis=0), _each_label(fixed, len(initial)))
    cut = _cutting(
        thumbnail, boundary_price(belief[1:]), cutter, Tidying(tuned.LEAST_PIECE, attached=True)
    )
    for _ in range(tuned.ROUNDS if len(initial) <= tuned.MANY_LABELS else 1):
        costs = thumbnail.appearance_costs(belief) + tuned.INITIAL_WEIGHT * initial
        labels = cut(costs)
        if thumbnail.hints.prior is None and np.ptp(thumbnail.colours) > 0:
            labels = _encouraged(labels, costs, cut, thumbnail.hints)
        earlier, belief = belief, _each_label(labels, len(initial))
        if not labels.any() or np.array_equal(belief, earlier):
            break
    return labels


def _with_similar(labels: Labels, thumbnail: Thumbnail, cutter: Cutter) -> Labels:
    """The same alternation from the marked objects, by appearance alone, wherever it leads."""
    n_labels = len(thumbnail.hints.names)
    cut = _cutting(thumbnail, tuned.BACKDROP_PRICE, cutter, Tidying())
    for _ in range(tuned.ROUNDS):
        labels = cut(thumbnail.appearance_costs(_each_label(labels, n_labels), sparse=True))
    return labels


def _each_label(labels: Labels, n_labels: int) -> Mask:
    return labels == np.arange(n_labels).reshape(-1, *[1] * labels.ndim)


def _cutting(
    thumbnail: Thumbnail, price: float, cutter: Cutter, tidying: Tidying
) -> Callable[[Floats], Labels]:
    """The function from costs to the best labels, for edges that are weighed only once."""
    hints, offsets = thumbnail.hints, neighbours(len(thumbnail.shape))
    boundary = Boundary.fit(thumbnail.colours, thumbnail.spacing, offsets, price)
    edges = boundary.edges(thumbnail.colours, hints.ignored)

    def cut(costs: Floats) -> Labels:
        energy = Energy.of(costs, edges, boundary.forbidden).pinned(hints.fixed)
        return without_islands(cutter.minimize(energy).labels, energy, hints, tidying)

    return cut


def _encouraged(
    labels: Labels, costs: Floats, cut: Callable[[Floats], Labels], hints: Hints
) -> Labels:
    """Labels that better meet what the user expects: there is an object, and it fills its box.

    A cut prefers short boundaries, so it errs towards too little.
    """
    for _ in range(2):
        if not labels.any():
            costs[BACKGROUND] += tuned.NUDGE
            labels = cut(costs)
    if hints.boxed and labels.any() and (gaps := _gaps(labels > BACKGROUND, hints.inside)).any():
        costs[BACKGROUND] += tuned.NUDGE * gaps
        fuller, rim = cut(costs), hints.inside & ~ndimage.binary_erosion(hints.inside)
        if np.mean(fuller[rim] != labels[rim]) < tuned.FLOODED:
            return fuller
    return labels


def _gaps(mask: Mask, box: Mask) -> Floats:
    """For each cell, how many sides of the box lie beyond it that the mask falls short of."""
    gaps, place = np.zeros(mask.shape, np.float32), positions(box)
    for outward in (*place, *-place):
        if (reached := outward[mask].max()) < tuned.TIGHT:
            gaps += outward > reached - 0.1
    return gaps
