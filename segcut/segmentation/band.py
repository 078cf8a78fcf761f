"""Coarse to fine: only the band around a draft's boundary is cut again at full size."""

import itertools
from dataclasses import replace

import numpy as np
from scipy import ndimage

from segcut.geometry import Labels, Window, enlarged, grown, pooled, within
from segcut.segmentation.cut import Cutter
from segcut.segmentation.evidence.colour.draft import Draft
from segcut.segmentation.evidence.colour.model import Model
from segcut.segmentation.hints import FREE
from segcut.segmentation.islands import without_newcomers
from segcut.segmentation.scene import Scene

_HALF_WIDTH = 3  # In cells of the draft.
_TILE = 256
_OVERLAP = 24  # A cut ignores what lies past its window, so its outer part is thrown away.


def recut_boundary(scene: Scene, draft: Draft, model: Model, cutter: Cutter) -> Labels:
    """The labels of a draft that covers the whole scene, at full size and with a sharp boundary.

    The band is cut in overlapping tiles, so time grows with its length and memory stays small.
    """
    width = 2 * _HALF_WIDTH + 1
    near = ndimage.morphological_gradient(draft.labels, width) > 0
    near |= pooled(scene.hints.marks, draft.cell, np.maximum) > draft.labels
    band, rough = (enlarged(cells, draft.cell, scene.shape) for cells in (near, draft.labels))
    fixed = scene.hints.fixed
    rough = np.where(fixed == FREE, rough, fixed)
    labels = rough.copy()
    settled = replace(scene, hints=replace(scene.hints, marks=np.where(band, fixed, rough)))
    for corner in itertools.product(*(range(0, size, _TILE) for size in scene.shape)):
        tile = tuple(slice(start, start + _TILE) for start in corner)
        if band[tile].any():
            labels[tile] = _cut_tile(settled, rough, tile, model, cutter)
    return labels


def _cut_tile(scene: Scene, rough: Labels, tile: Window, model: Model, cutter: Cutter) -> Labels:
    window = grown(tile, _OVERLAP, scene.shape)
    origin = tuple(span.start for span in window)
    labels = cutter.minimize(model.energy(scene[window], origin)).labels
    labels = without_newcomers(labels, rough[window])
    return labels[within(tile, window)]
