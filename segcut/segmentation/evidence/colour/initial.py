"""Where the objects probably are, before any cut: each label's cost from the hints alone."""

import math

import numpy as np
from scipy.special import softmax

from segcut.geometry import Floats, Mask, border, neighbours
from segcut.segmentation import parameters as tuned
from segcut.segmentation.energy import UNREACHED, forbid_distant
from segcut.segmentation.evidence.colour.distances import geodesic_distances, relative_steps
from segcut.segmentation.evidence.colour.salience import salience
from segcut.segmentation.evidence.colour.thumbnail import Thumbnail
from segcut.segmentation.hints import BACKGROUND, FREE


def initial_costs(thumbnail: Thumbnail) -> Floats:
    """The cost in nats of each label (first axis) at each cell."""
    hints = thumbnail.hints
    if hints.prior is None and not hints.boxed and (hints.marks > BACKGROUND).any():
        return _nearest_stroke(thumbnail)
    costs = np.zeros((len(hints.names), *thumbnail.shape), np.float32)
    if hints.prior is None:
        costs[BACKGROUND] = salience(thumbnail)
    else:
        costs[BACKGROUND] = tuned.PRIOR_WEIGHT * hints.prior_odds()
    if (hints.marks != FREE).any():
        costs += _corrections(thumbnail)
    return costs


def _nearest_stroke(thumbnail: Thumbnail) -> Floats:
    """A cell belongs with the stroke that is geodesically nearest (Bai and Sapiro 2009).

    The border counts as a background stroke, but a distant one if the user drew any.
    """
    fixed = thumbnail.hints.fixed
    strokes = [fixed == label for label in range(len(thumbnail.hints.names))]
    edge = border(thumbnail.shape) & (fixed == FREE)
    surround = _shares(strokes[BACKGROUND]) + _shares(edge) / 2
    unlikeness = thumbnail.appearance_costs([surround, *strokes[1:]], sparse=True)
    likelihood = softmax(-unlikeness, axis=0)
    *distances, from_edge = _distances(thumbnail, [*strokes, edge], likelihood)
    if strokes[BACKGROUND].any():
        from_edge += tuned.BORDER_HANDICAP * np.median(distances[BACKGROUND][fixed > BACKGROUND])
    distances[BACKGROUND] = np.minimum(distances[BACKGROUND], from_edge)
    nearest_two = np.partition(distances, 1, axis=0)[:2].sum(axis=0)
    costs = tuned.STROKE_WEIGHT * np.minimum(distances / nearest_two, 1)
    costs[BACKGROUND] += tuned.OBJECT_BIAS - tuned.BORDER_TOLL * edge
    return forbid_distant(costs, np.array(distances))


def _corrections(thumbnail: Thumbnail) -> Floats:
    """Beside a box or a prior, a stroke speaks only for its neighbourhood, but firmly."""
    hints = thumbnail.hints
    distances = _distances(thumbnail, [hints.marks == label for label in range(len(hints.names))])
    return -tuned.CORRECTION_WEIGHT / (1 + np.square(distances / tuned.CORRECTION_REACH))


def _distances(thumbnail: Thumbnail, seeds: list[Mask], likelihood: Floats | None = None) -> Floats:
    """Geodesic distances, long across a change of colour or of the label that colour suggests."""
    offsets = neighbours(len(thumbnail.shape))
    lengths = relative_steps(thumbnail.blurred(thumbnail.colours, 1), offsets)
    for offset in offsets:
        step = math.hypot(*np.multiply(offset, thumbnail.spacing)) / min(thumbnail.spacing)
        lengths[offset] += tuned.PLAIN_STEP * step
    if likelihood is not None:
        for offset, steps in relative_steps(thumbnail.blurred(likelihood, 1), offsets).items():
            lengths[offset] += tuned.LIKELIHOOD_STEP * steps
    return np.minimum(geodesic_distances(lengths, seeds), UNREACHED)


def _shares(mask: Mask) -> Floats:
    return np.divide(mask, max(mask.sum(), 1), dtype=np.float32)
