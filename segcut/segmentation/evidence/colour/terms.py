"""What coarse labels teach about a scene: where each label lies, and how it looks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from segcut.geometry import Floats, Shape
from segcut.segmentation import parameters as tuned
from segcut.segmentation.boundary import boundary_price
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.energy import forbid_distant
from segcut.segmentation.evidence.colour.appearance import Appearance, draw
from segcut.segmentation.evidence.colour.coarse import CoarseLabels
from segcut.segmentation.hints import BACKGROUND
from segcut.segmentation.islands import Tidying
from segcut.segmentation.model import Maps, Terms
from segcut.segmentation.scene import Scene


@dataclass(frozen=True)
class Colours:
    """Evidence from each pixel's own colour, wherever it lies."""

    appearance: Appearance

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        return self.appearance.costs(colours)

    def scaled(self, factors: Sequence[float]) -> "Colours":
        return self


def colour_terms(scene: Scene, coarse: CoarseLabels) -> Terms:
    """Each label looks like its coarse pixels, and costs more the farther it strays from them."""
    space, away = ColourSpace.fit(scene.pixels), _distances(scene, coarse)
    straying = forbid_distant(np.clip(tuned.SLOPE * (away - 0.5), 0, tuned.FARTHEST), away)
    evidence = _colours(scene, coarse, space, away), Maps(straying, coarse.origin, coarse.cell)
    price = min(boundary_price(coarse.labels[None] > BACKGROUND) / 2, tuned.DEAREST_BOUNDARY)
    tidying = Tidying(tuned.LEAST_PIECE, attached=True)
    if scene.hints.similar:
        price, tidying = tuned.BACKDROP_PRICE, Tidying()
    price *= geometric_mean(coarse.cell)
    return Terms(space, evidence, price, tidying, tuned.LAST_PRIOR_WEIGHT)


def _distances(scene: Scene, coarse: CoarseLabels) -> Floats:
    """How many cells lie between each cell and each label (first axis)."""
    sizes = np.multiply(coarse.cell, scene.spacing)
    away = np.full((len(scene.hints.names), *coarse.labels.shape), np.inf, np.float32)
    for label in np.unique(coarse.labels):
        away[label] = ndimage.distance_transform_edt(coarse.labels != label, sizes / sizes.min())
    return away


def _colours(scene: Scene, coarse: CoarseLabels, space: ColourSpace, away: Floats) -> Colours:
    """Mixtures fitted to each label's pixels, most of all to those just inside its outline."""
    by_depth = np.array(tuned.WEIGHT_BY_DEPTH)
    depth = np.partition(away, 1, axis=0)[1] if len(away) > 2 else away.max(axis=0)
    weights = by_depth[depth.clip(max=len(by_depth) - 1).astype(np.uint8)]
    if scene.hints.ignored is not None:
        weights *= ~scene.hints.ignored[_pixels(np.indices(weights.shape), 0, coarse, scene.shape)]
    samples = (_sample(scene, coarse, label, weights) for label in range(len(away)))
    return Colours(Appearance.fit(map(space, samples)))


def _sample(scene: Scene, coarse: CoarseLabels, label: int, weights: NDArray) -> NDArray:
    """Pixels of a label: from its cells, each at another place in the cell, and from its marks."""
    drawn = draw(weights * (coarse.labels == label), len(scene.hints.names))
    within = np.unravel_index(np.arange(len(drawn)) % math.prod(coarse.cell), coarse.cell)
    sampled = _pixels(np.array(np.unravel_index(drawn, weights.shape)), within, coarse, scene.shape)
    marks = np.flatnonzero(scene.hints.marks == label)
    marked = np.unravel_index(marks[:: len(marks) // tuned.MARKED_SAMPLES + 1], scene.shape)
    return np.concatenate([scene.pixels[sampled], scene.pixels[marked]])


def _pixels(
    cells: NDArray, within: tuple[NDArray, ...] | int, coarse: CoarseLabels, shape: Shape
) -> tuple[NDArray, ...]:
    """The index of a pixel `within` each of some cells, given as coordinates (first axis)."""
    places = cells.T * coarse.cell + coarse.origin + np.transpose(within)
    return tuple(np.minimum(places, np.subtract(shape, 1)).T)
