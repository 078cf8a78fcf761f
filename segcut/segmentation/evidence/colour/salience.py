"""What stands out, in a box or in a whole image: unlike its surround, and walled off from it."""

import math

import numpy as np

from segcut.geometry import Floats, Mask, border, neighbours, positions
from segcut.segmentation import parameters as tuned
from segcut.segmentation.evidence.colour.distances import (
    barrier_distance,
    geodesic_distances,
    relative_steps,
)
from segcut.segmentation.evidence.colour.thumbnail import Thumbnail
from segcut.segmentation.hints import BACKGROUND


def salience(thumbnail: Thumbnail) -> Floats:
    """The log odds that each cell is an object."""
    hints = thumbnail.hints
    outside = hints.fixed == BACKGROUND
    off_centre = np.square(positions(hints.inside)).sum(axis=0)
    barrier, geodesic = _seclusion(thumbnail, outside)
    as_novel, as_barrier, as_geodesic = tuned.BOXED_CUES if hints.boxed else tuned.UNHINTED_CUES
    seclusion = as_barrier * barrier + as_geodesic * geodesic
    if hints.boxed:
        # The border is a faint sample, which counts only if the box leaves nothing outside it.
        surround = outside + 0.05 * border(thumbnail.shape)
        centre = np.exp(-tuned.BOXED_FOCUS * off_centre)
    else:
        surround = outside | _band(thumbnail.shape)
        centre = np.exp(-tuned.UNHINTED_FOCUS * off_centre) * (seclusion + 0.01)
        seclusion -= tuned.OFF_CENTRE * (off_centre - 0.5)
    novelty = _novelty(thumbnail, surround, ~outside * centre)
    return tuned.SALIENCE_BIAS + as_novel * novelty + seclusion


def _novelty(thumbnail: Thumbnail, surround: Floats | Mask, centre: Floats) -> Floats:
    """How many nats more each neighbourhood looks like the centre than like the surround."""
    as_surround, as_centre = thumbnail.appearance_costs([surround, centre])
    nats = np.clip(as_surround - as_centre, -tuned.STRONGEST_NOVELTY, tuned.STRONGEST_NOVELTY)
    return thumbnail.blurred(nats, tuned.NOVELTY_BLUR)


def _seclusion(thumbnail: Thumbnail, outside: Mask) -> tuple[Floats, Floats]:
    """Two measures, from 0 to about 1, of how hard each cell is to reach from the border.

    The barrier distance does not grow across texture, nor the geodesic one across a gradient
    (Wei, Wen, Zhu and Sun 2012).
    """
    seeds = outside | border(thumbnail.shape)
    colours = thumbnail.blurred(thumbnail.colours, tuned.WALL_BLUR)
    steps = relative_steps(colours, neighbours(seeds.ndim))
    walls = {at: np.maximum(step - tuned.LOWEST_WALL, 1e-6) for at, step in steps.items()}
    barrier, (geodesic,) = barrier_distance(colours, seeds), geodesic_distances(walls, [seeds])
    return _scaled(barrier, ~outside), np.sqrt(_scaled(geodesic, ~outside))


def _band(shape: tuple[int, ...]) -> Mask:
    width = math.ceil(tuned.MARGIN * min(shape))
    band = border(shape, width)
    if len(shape) == 2:
        band[-width:, width:-width] = False  # People and things are often cut off at the bottom.
    return band


def _scaled(distance: Floats, region: Mask) -> Floats:
    """About 1 at the farthest cells of a region, and 0 everywhere in a flat image."""
    farthest = np.quantile(distance[region], 0.98) if region.any() else 0
    return np.minimum(distance / np.float32(farthest + 0.01), 1.5)
