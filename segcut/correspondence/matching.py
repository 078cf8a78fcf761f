"""From a pair of views to a disparity map."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import maxflow_core as mc
from segcut.correspondence.assignments import OCCLUDED
from segcut.correspondence.bvz import bvz_moves
from segcut.correspondence.exposure import destriped, equalised
from segcut.correspondence.kz2 import kz2_moves
from segcut.correspondence.pair import Pair, checked_views, stretched
from segcut.correspondence.ranges import likely_mistake, search_range
from segcut.correspondence.subpixel import refined
from segcut.correspondence.survey import survey

_METHODS = {"kz2": kz2_moves, "bvz": bvz_moves}
_COSTS = ("census", "intensity")
# A round of all the labels that lowers the energy by less than this share is the last.
_SETTLED = 1e-3


@dataclass(frozen=True, eq=False)
class Disparity:
    """How far left each pixel of the left view lies in the right view.

    Attributes
    ----------
    disparity : ndarray of float32
        ``x_right = x_left - disparity``. An occluded pixel takes the farther of the nearest
        matches on its row.
    occluded : ndarray of bool
        The pixels with no match. ``bvz`` matches them all.
    energy : int
        What the method minimised.
    searched : range
        The whole disparities that were tried.
    """

    disparity: np.ndarray
    occluded: np.ndarray
    energy: int
    searched: range = range(0)


def stereo(
    left: ArrayLike,
    right: ArrayLike,
    *,
    max_disparity: int | None = None,
    min_disparity: int | None = None,
    subpixel: bool = False,
    method: str = "kz2",
    cost: str = "census",
    solver: str = "auto",
    callback: Callable[[mc.Move], object] | None = None,
) -> Disparity:
    """Match a rectified stereo pair by graph cuts.

    Parameters
    ----------
    left, right : array_like
        Grey or colour pictures of one size, at any bit depth.
    max_disparity, min_disparity : int, optional
        The range to search, with both ends. It may be negative. By default it is found from the
        views; given only `max_disparity`, it starts at 0.
    subpixel : bool
        Whether to refine the disparities to fractions of a pixel.
    method : {"kz2", "bvz"}
        ``kz2`` finds occlusions and matches no pixel twice; ``bvz`` is faster.
    cost : {"census", "intensity"}
        ``census`` is the more accurate, and survives a change of exposure. ``intensity`` compares
        single pixels, as the methods' papers do.
    solver : str
        A name from `maxflow_core.solvers`.
    callback : callable, optional
        Called with each move, as `stereo_moves` yields them.

    Returns
    -------
    Disparity

    Warns
    -----
    UserWarning
        If the views seem swapped or not rectified, or the scene seems to leave the range given.

    Examples
    --------
    >>> scene = np.random.default_rng(0).integers(0, 256, (20, 33))
    >>> result = stereo(scene[:, :30], scene[:, 3:])
    >>> np.unique(result.disparity), result.occluded[0, :5]
    (array([3.], dtype=float32), array([ True,  True,  True, False, False]))
    """
    pair, doubt = prepared_pair(left, right, min_disparity, max_disparity, cost)
    if doubt:
        warnings.warn(doubt, stacklevel=2)
    return match(pair, subpixel=subpixel, method=method, solver=solver, callback=callback)


def stereo_moves(
    left: ArrayLike,
    right: ArrayLike,
    *,
    max_disparity: int | None = None,
    min_disparity: int | None = None,
    method: str = "kz2",
    cost: str = "census",
    solver: str = "auto",
) -> Iterator[mc.Move]:
    """The moves of `stereo`, each made on demand.

    Parameters
    ----------
    left, right : array_like
        A rectified pair of pictures.
    max_disparity, min_disparity : int, optional
        The range to search, with both ends. By default it is found from the views.
    method : {"kz2", "bvz"}
        The family of graphs.
    cost : {"census", "intensity"}
        The matching cost. ``intensity`` compares single pixels, as the methods' papers do.
    solver : str
        A name from `maxflow_core.solvers`.

    Yields
    ------
    maxflow_core.Move
        Its `graph` is a BVZ or KZ2 instance with integer capacities, and is yours to keep. Its
        `labels` count up from the lowest disparity, with -1 for an occluded pixel.
    """
    pair, _ = prepared_pair(left, right, min_disparity, max_disparity, cost)
    return _moves(pair, method, solver)


def prepared_pair(
    left: ArrayLike, right: ArrayLike, lowest: int | None, highest: int | None, cost: str
) -> tuple[Pair, str | None]:
    """The pair with its range settled, and a warning if the user seems to have made a mistake."""
    if cost not in _COSTS:
        raise ValueError(f"cost must be {' or '.join(_COSTS)}, not {cost!r}")
    left, right = checked_views(left, right)
    if cost == "census":
        left, right = destriped(left), destriped(right)
    matches = survey(left, right)
    disparities = search_range(matches, lowest, highest, width=left.shape[2])
    if cost == "census":
        left, right = stretched(*equalised(left, right, matches))
    return Pair(left, right, disparities, cost), likely_mistake(matches, disparities, lowest)


def match(
    pair: Pair,
    *,
    subpixel: bool,
    method: str,
    solver: str,
    callback: Callable[[mc.Move], object] | None,
) -> Disparity:
    """Do as `stereo`, on a prepared pair."""
    for move in _moves(pair, method, solver):
        if callback is not None:
            callback(move)
    occluded, ends = move.labels == OCCLUDED, (pair.disparities[0], pair.disparities[-1])
    disparity = fill_from_behind(move.labels, occluded) + ends[0]
    if subpixel:
        disparity = refined(pair.left, pair.right, disparity, occluded).clip(*ends)
    return Disparity(disparity.astype(np.float32), occluded, move.energy, pair.disparities)


def fill_from_behind(values: np.ndarray, holes: np.ndarray) -> np.ndarray:
    """Give each hole the lesser of the nearest values on its row, since what hides it is nearer.

    A row of nothing but holes is filled from its column, and a picture of them with zeros.
    """
    filled = np.where(holes, np.inf, values)
    for lines in (filled, filled.T):
        lines[...] = np.minimum(_last_known(lines), _last_known(lines[:, ::-1])[:, ::-1])
    return np.nan_to_num(filled, posinf=0)


def _last_known(lines: np.ndarray) -> np.ndarray:
    places = np.where(np.isfinite(lines), np.arange(lines.shape[1]), 0)
    return np.take_along_axis(lines, np.maximum.accumulate(places, axis=1), axis=1)


def _moves(pair: Pair, method: str, solver: str) -> Iterator[mc.Move]:
    if method not in _METHODS:
        raise ValueError(f"method must be {' or '.join(_METHODS)}, not {method!r}")
    return _until_settled(_METHODS[method](pair, solver), len(pair.disparities))


def _until_settled(moves: Iterator[mc.Move], n_labels: int) -> Iterator[mc.Move]:
    energies: deque[int] = deque(maxlen=n_labels)
    for move in moves:
        yield move
        energies.append(move.energy)
        if len(energies) == n_labels and energies[0] - move.energy <= _SETTLED * move.energy:
            return
