"""Pieces of a mask that the user cannot have meant."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from segcut.geometry import Labels, Mask, border, connected_pieces
from segcut.segmentation import parameters as tuned
from segcut.segmentation.cut import Cutter, Minimum
from segcut.segmentation.energy import NAT, Capacities, Energy
from segcut.segmentation.hints import BACKGROUND, FREE, Hints


@dataclass(frozen=True)
class Tidying:
    """What to remove from a minimum.

    Attributes
    ----------
    least_piece : float or None
        The share of the main piece's evidence that an unmarked piece needs. None keeps them all,
        and 0 all but lone pixels.
    attached : bool
        Whether an object that has marks and no box is only the pieces that hold them.
    pinholes : bool
        Whether to fill tiny holes.
    doubtful : float
        The mean nats a pixel below which an unmarked piece is dropped, unless it is the surest.
    """

    least_piece: float | None = None
    attached: bool = False
    pinholes: bool = True
    doubtful: float = 0


def cut_without_islands(energy: Energy, hints: Hints, cutter: Cutter, tidying: Tidying) -> Minimum:
    """Minimise an energy; if that leaves islands or pinholes, forbid them and minimise again."""
    minimum = cutter.minimize(energy)
    tidy = without_islands(minimum.labels, energy, hints, tidying)
    if len(energy.costs) == 2 and tidying.pinholes:
        tidy = np.where(_pinholes(tidy, hints), 1, tidy)
    if np.array_equal(tidy, minimum.labels):
        return minimum
    return cutter.minimize(energy.pinned(np.where(tidy == minimum.labels, FREE, tidy)))


def without_islands(labels: Labels, energy: Energy, hints: Hints, tidying: Tidying) -> Labels:
    """The labels with each island given to what surrounds it. A prior may ask for any pieces."""
    if hints.prior is not None or tidying.least_piece is None:
        return labels
    islands = np.zeros(labels.shape, bool)
    for label, window in enumerate(ndimage.find_objects(labels), start=1):
        if window is not None:
            savings = energy.costs[BACKGROUND][window] - energy.costs[label][window]
            held, marked = labels[window] == label, hints.marks[window] == label
            only_marked = tidying.attached and not hints.boxed and marked.any()
            islands[window] |= _islands(held, marked, savings, None if only_marked else tidying)
    if len(energy.costs) == 2 or not islands.any():
        return np.where(islands, BACKGROUND, labels)
    nearest = ndimage.distance_transform_edt(islands, return_distances=False, return_indices=True)
    return labels[tuple(nearest)]


def _islands(held: Mask, marked: Mask, savings: Capacities, tidying: Tidying | None) -> Mask:
    """The unmarked pieces of an object, but for those with evidence enough for a `tidying`."""
    pieces, n_pieces = connected_pieces(held)
    stray = np.ones(n_pieces + 1, bool)
    if tidying is not None:
        evidence, sizes = np.bincount(pieces[held], savings[held]), np.bincount(pieces[held])
        stray = evidence < tidying.least_piece * evidence.max()
        stray |= (sizes == 1) & (evidence < evidence.max())
        if tidying.doubtful:
            sureness = np.where(stray, 0, evidence / (NAT * sizes.clip(1)))
            stray |= sureness < min(tidying.doubtful, sureness.max())
    stray[0] = stray[pieces[marked]] = False
    return stray[pieces]


def _pinholes(labels: Labels, hints: Hints) -> Mask:
    """Tiny pieces of background that an object encloses, and that no hint speaks for."""
    pieces, n_pieces = connected_pieces(labels == BACKGROUND)
    sizes = np.bincount(pieces.ravel(), minlength=n_pieces + 1)
    tiny = sizes < tuned.PINHOLE * sizes[0]
    wanted = (hints.fixed == BACKGROUND) | border(labels.shape) | (hints.prior_odds() < 0)
    tiny[pieces[wanted]] = False
    return tiny[pieces]


def without_newcomers(labels: Labels, earlier: Labels) -> Labels:
    """The labels, but for pieces that lie wholly where their label was not."""
    for label in np.unique(labels[labels != earlier]):
        pieces, n_pieces = connected_pieces(labels == label)
        new = np.ones(n_pieces + 1, bool)
        new[0] = new[pieces[earlier == label]] = False
        labels = np.where(new[pieces], earlier, labels)
    return labels
