"""Coarse to fine: only the band around a reduced copy's boundary is cut again at full size."""

import itertools
from dataclasses import replace

import numpy as np
from scipy import ndimage

from segcut.geometry import Labels, Shape, Window, enlarged, grown, pooled, within
from segcut.segmentation import parameters as tuned
from segcut.segmentation.cut import Cutter
from segcut.segmentation.hints import FREE
from segcut.segmentation.islands import without_newcomers
from segcut.segmentation.model import Model
from segcut.segmentation.scene import Scene


def recut_boundary(
    scene: Scene, coarse: Labels, cell: Shape, model: Model, cutter: Cutter
) -> Labels:
    """A reduced copy's labels, at full size and with a sharp boundary.

    The band is cut in overlapping tiles, so time grows with its length and memory stays small.
    """
    width = 2 * tuned.BAND + 1
    near = ndimage.morphological_gradient(coarse, width) > 0
    near |= pooled(scene.hints.marks, cell, np.maximum) > coarse
    band, rough = (enlarged(cells, cell, scene.shape) for cells in (near, coarse))
    fixed = scene.hints.fixed
    rough = np.where(fixed == FREE, rough, fixed)
    labels = rough.copy()
    settled = replace(scene, hints=replace(scene.hints, marks=np.where(band, fixed, rough)))
    for corner in itertools.product(*(range(0, size, tuned.TILE) for size in scene.shape)):
        tile = tuple(slice(start, start + tuned.TILE) for start in corner)
        if band[tile].any():
            labels[tile] = _cut_tile(settled, rough, tile, model, cutter)
    return labels


def _cut_tile(scene: Scene, rough: Labels, tile: Window, model: Model, cutter: Cutter) -> Labels:
    window = grown(tile, tuned.TILE_OVERLAP, scene.shape)
    origin = tuple(span.start for span in window)
    labels = cutter.minimize(model.energy(scene[window], origin)).labels
    labels = without_newcomers(labels, rough[window])
    return labels[within(tile, window)]
