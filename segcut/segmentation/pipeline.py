"""The one route from a scene to its labels: evidence, a model, its energy, and a cut."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from segcut.geometry import Mask, Offset, Shape, cell_for, enlarged, neighbours
from segcut.segmentation import parameters as tuned
from segcut.segmentation.band import recut_boundary
from segcut.segmentation.cut import Cutter, Minimum
from segcut.segmentation.evidence.colour.coarse import CoarseLabels, coarse_labels
from segcut.segmentation.evidence.colour.terms import colour_terms
from segcut.segmentation.hints import FREE
from segcut.segmentation.islands import cut_without_islands
from segcut.segmentation.model import Model, Terms
from segcut.segmentation.scene import Scene

_SMOOTHEST = 1e9  # Beyond this, capacities could overflow.


@dataclass(frozen=True)
class Method:
    """How to cut. Where no `terms` are given, those of colour are learnt from the scene."""

    offsets: list[Offset]
    smoothness: float
    cutter: Cutter

    def __post_init__(self) -> None:
        if not 0 <= self.smoothness <= _SMOOTHEST:
            raise ValueError(f"smoothness must be from 0 to {_SMOOTHEST:g}, not {self.smoothness}")

    def colour_terms(self, scene: Scene) -> Terms:
        return colour_terms(scene, coarse_labels(scene, self.cutter))

    def fit(self, scene: Scene, terms: Terms | None = None) -> Model:
        return Model.fit(scene, terms or self.colour_terms(scene), self.offsets, self.smoothness)

    def cut(self, scene: Scene, terms: Terms | None) -> Minimum:
        """Cut the whole scene as one graph."""
        model = self.fit(scene, terms)
        energy = model.energy(scene)
        return cut_without_islands(energy, scene.hints, self.cutter, model.terms.tidying)

    def cut_coarse_to_fine(self, scene: Scene, terms: Terms | None, exact: bool) -> Minimum:
        """Cut a reduced copy, and then the band around its boundary or, if `exact`, everything."""
        if len(scene.shape) > 2 or math.prod(scene.shape) <= tuned.LARGE_PHOTO or (exact and terms):
            return self.cut(scene, terms)
        cell, coarse = self._cut_reduced(scene, terms, tuned.REDUCED_PHOTO)
        terms = terms or colour_terms(scene, CoarseLabels(coarse.labels, (0, 0), cell))
        if exact:
            return self.cut(scene, terms)
        labels = recut_boundary(scene, coarse.labels, cell, self.fit(scene, terms), self.cutter)
        return replace(coarse, labels=labels)

    def cut_quickly(self, scene: Scene, terms: Terms | None) -> Minimum:
        """Cut a small copy, and enlarge its labels."""
        cell, coarse = self._cut_reduced(scene, terms, tuned.QUICK_PHOTO)
        fixed, labels = scene.hints.fixed, enlarged(coarse.labels, cell, scene.shape)
        return replace(coarse, labels=np.where(fixed == FREE, labels, fixed))

    def _cut_reduced(self, scene: Scene, terms: Terms | None, size: int) -> tuple[Shape, Minimum]:
        cell = cell_for(scene.shape, scene.spacing, size)
        return cell, self.cut(scene.reduced(cell), terms and terms.scaled([1 / n for n in cell]))


def refine(
    image: ArrayLike, mask: Mask, *, markers: ArrayLike | None = None, smoothness: float = 1.0
) -> Mask:
    """The mask of a smaller copy of a picture, at full size, with its boundary cut again."""
    scene = Scene.checked(image, markers=markers)
    cell = tuple(max(size // small, 1) for size, small in zip(scene.shape, mask.shape, strict=True))
    for axis, (size, step) in enumerate(zip(scene.shape, cell, strict=True)):
        centres = (np.arange(0, size, step) + step / 2) / size
        mask = mask.take((centres * mask.shape[axis]).astype(int), axis, mode="clip")
    coarse = CoarseLabels(mask.astype(np.int8), (0, 0), cell)
    model = Model.fit(scene, colour_terms(scene, coarse), neighbours(2), smoothness)
    return recut_boundary(scene, coarse.labels, cell, model, Cutter()) > 0
