"""What stands out, in a box or in a whole image: unlike its surround, and walled off from it."""

import math

import numpy as np

from segcut.geometry import Floats, Mask, border, neighbours, positions
from segcut.segmentation.evidence.colour.distances import (
    barrier_distance,
    geodesic_distances,
    relative_steps,
)
from segcut.segmentation.evidence.colour.thumbnail import Thumbnail
from segcut.segmentation.hints import BACKGROUND

_BIAS = -3.3
_BAND = 0.12  # With no box, this share of the image along each edge is a sample of background.
_INSIGNIFICANT_STEP = 0.85  # Of the mean step: shading and noise, which build no wall.


def salience(thumbnail: Thumbnail) -> Floats:
    """The log odds that each cell is an object."""
    hints = thumbnail.hints
    outside = hints.fixed == BACKGROUND
    off_centre = np.square(positions(hints.inside)).sum(axis=0)
    barrier, geodesic = _seclusion(thumbnail, outside)
    if hints.boxed:
        surround = outside + 0.05 * border(thumbnail.shape)
        novelty = _novelty(thumbnail, surround, ~outside * np.exp(-2 * off_centre))
        return _BIAS + 1.1 * novelty + 2.7 * barrier + 1.5 * geodesic
    seclusion = 1.5 * barrier + 1.7 * geodesic
    centre = ~outside * np.exp(-4 * off_centre) * (seclusion + 0.01)
    novelty = _novelty(thumbnail, outside | _band(thumbnail.shape), centre)
    return _BIAS + 0.8 * novelty + seclusion - 1.5 * (off_centre - 0.5)


def _novelty(thumbnail: Thumbnail, surround: Floats | Mask, centre: Floats) -> Floats:
    """How many nats more each neighbourhood looks like the centre than like the surround."""
    as_surround, as_centre = thumbnail.appearance_costs([surround, centre])
    return thumbnail.blurred(np.clip(as_surround - as_centre, -4, 4), 1.7)


def _seclusion(thumbnail: Thumbnail, outside: Mask) -> tuple[Floats, Floats]:
    """Two measures, from 0 to about 1, of how hard each cell is to reach from the border.

    The barrier distance does not grow across texture, nor the geodesic one across a gradient
    (Wei, Wen, Zhu and Sun 2012).
    """
    seeds = outside | border(thumbnail.shape)
    colours = thumbnail.blurred(thumbnail.colours, 0.7)
    steps = relative_steps(colours, neighbours(seeds.ndim))
    walls = {at: np.maximum(step - _INSIGNIFICANT_STEP, 1e-6) for at, step in steps.items()}
    barrier, (geodesic,) = barrier_distance(colours, seeds), geodesic_distances(walls, [seeds])
    return _scaled(barrier, ~outside), np.sqrt(_scaled(geodesic, ~outside))


def _band(shape: tuple[int, ...]) -> Mask:
    width = math.ceil(_BAND * min(shape))
    band = border(shape, width)
    if len(shape) == 2:
        band[-width:, width:-width] = False  # People and things are often cut off at the bottom.
    return band


def _scaled(distance: Floats, region: Mask) -> Floats:
    """About 1 at the farthest cells of a region, and 0 everywhere in a flat image."""
    farthest = np.quantile(distance[region], 0.98) if region.any() else 0
    return np.minimum(distance / np.float32(farthest + 0.01), 1.5)
