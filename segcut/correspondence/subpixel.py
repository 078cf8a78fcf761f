"""Whole disparities refined to fractions of a pixel.

The cut has found the surfaces: neighbours that differ little in disparity lie on the same one.
Each is now bent to where the views agree best, by Gauss-Newton steps (as in Horn and Schunck
1981). Texture places a surface, and its plain parts carry on the slant around them.
"""

from functools import partial

import numpy as np
from scipy import ndimage, sparse

_STEPS = 5
_BLUR = 0.5  # pixels; it takes out the detail that interpolation cannot follow
_NOISE = 8  # levels; a pixel whose views differ by much more is not believed
_MARGIN = 1  # pixels beside a jump in depth or a view's border, which the blur has spoilt
# The sides of the squares, in pixels, over which each of these is taken to be constant.
_SHADING = 11  # the difference in brightness between the views
_SLANT = 15  # a surface's slant
_DRIFT = 61  # the fraction of a row by which the rectification is off
# What a squared pixel of disparity costs, in squared levels of mismatch: in a bend between
# neighbours, and away from the whole disparity.
_STIFFNESS = 150
_ANCHOR = 0.1
# The largest step in disparity within a surface: down a column, and along a row. The cut pays the
# same for a step of any height, so it makes few and tall ones of a steep floor or road.
_TERRACE = (4, 1)
# A step of one disparity may be a true jump where the colour changes by more than this, in levels.
_EDGE = 1.5
_MOST_CHANGE = 1  # pixels
_TOLERANCE = 1e-3  # the share of the load that a step may leave unbalanced


def refined(
    left: np.ndarray, right: np.ndarray, whole: np.ndarray, occluded: np.ndarray
) -> np.ndarray:
    """Disparities within a pixel of `whole`, from views given as [channel, y, x]."""
    surfaces = _Surfaces(whole, left)
    left, right = (ndimage.gaussian_filter(view.mean(axis=0), _BLUR) for view in (left, right))
    y, x = np.indices(whole.shape)
    in_view = (x - whole > 0) & (x - whole < whole.shape[1] - 1)
    believed = ndimage.minimum_filter(
        in_view & ~occluded & ~surfaces.at_jump(), 2 * _MARGIN + 1, mode="constant"
    )
    change, drift = np.zeros((2, *whole.shape))
    for _ in range(_STEPS):
        matched = ndimage.map_coordinates(right, (y - drift, x - whole - change), mode="nearest")
        # The mismatch grows by `across` for each pixel of disparity, and `down` for one of drift.
        mismatch, across, down = (
            part - _local_mean(part, believed, _SHADING)
            for part in (left - matched, *_gradient((left + matched) / 2))
        )
        trust = believed / (1 + (mismatch / _NOISE) ** 2)
        further = _ratio(-trust * down * mismatch, trust * down**2 + _ANCHOR, _DRIFT)
        drift += further
        mismatch += further * down - change * across
        change = surfaces.bent(change, trust * across**2, -trust * across * mismatch)
    return whole + change


class _Surfaces:
    """The links between neighbours on one surface: down the columns, then along the rows."""

    def __init__(self, whole: np.ndarray, view: np.ndarray) -> None:
        self.whole = whole
        self.strengths = [_link_strengths(whole, view, axis) for axis in (0, 1)]
        self.links = [strength > 0 for strength in self.strengths]
        self.springs = _STIFFNESS * np.concatenate([part[part > 0] for part in self.strengths])
        ids = np.arange(whole.size).reshape(whole.shape)
        tails = np.concatenate([ids[:-1][self.links[0]], ids[:, :-1][self.links[1]]])
        heads = np.concatenate([ids[1:][self.links[0]], ids[:, 1:][self.links[1]]])
        pixels = sparse.eye_array(whole.size, format="csr")
        self.steps = pixels[heads] - pixels[tails]  # takes a map to its step along each link
        self.stiffness = (self.steps.T @ sparse.diags_array(self.springs) @ self.steps).tocsr()

    def at_jump(self) -> np.ndarray:
        """The pixels with a neighbour on another surface."""
        down, across = (~linked for linked in self.links)
        jump = np.pad(down, ((0, 1), (0, 0))) | np.pad(down, ((1, 0), (0, 0)))
        return jump | np.pad(across, ((0, 0), (0, 1))) | np.pad(across, ((0, 0), (1, 0)))

    def bent(self, change: np.ndarray, weight: np.ndarray, force: np.ndarray) -> np.ndarray:
        """The next change, when the views pull each pixel's to ``force / weight``."""
        slants = [
            _local_mean(np.diff(self.whole + change, axis=axis), strength, _SLANT)[strength > 0]
            for axis, strength in enumerate(self.strengths)
        ]
        bends = np.concatenate(slants) - self.steps @ self.whole.ravel()
        system = self.stiffness + sparse.diags_array(weight.ravel() + _ANCHOR)
        load = force.ravel() + self.steps.T @ (self.springs * bends)
        solution = _conjugate_gradients(system, load, change.ravel())
        return solution.reshape(change.shape).clip(-_MOST_CHANGE, _MOST_CHANGE)


def _conjugate_gradients(
    system: sparse.csr_array, load: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Solve a positive definite system, scaled by its diagonal.

    SciPy's takes its dot products on BLAS's threads, which makes it five times slower when the
    cores are busy, and makes its rounding depend on their number.
    """
    dot = partial(np.einsum, "i,i")
    diagonal, enough = system.diagonal(), _TOLERANCE**2 * dot(load, load)
    solution, residual = start.copy(), load - system @ start
    direction, last = np.zeros_like(load), 1.0
    for _ in range(len(load)):
        if dot(residual, residual) <= enough:
            break
        scaled = residual / diagonal
        size = dot(residual, scaled)
        direction, last = scaled + size / last * direction, size
        response = system @ direction
        length = size / dot(direction, response)
        solution += length * direction
        residual -= length * response
    return solution


def _link_strengths(whole: np.ndarray, view: np.ndarray, axis: int) -> np.ndarray:
    """1 between equal disparities, 0 across a jump, and less the sharper the edge in between."""
    step = abs(np.diff(whole, axis=axis))
    contrast = abs(np.diff(view, axis=axis + 1)).max(axis=0)
    return (step <= _TERRACE[axis]) / (1 + (step * contrast / _EDGE) ** 2)


def _gradient(grey: np.ndarray) -> list[np.ndarray]:
    """Along the rows, and down the columns."""
    return [ndimage.correlate1d(grey, [-0.5, 0, 0.5], axis) for axis in (1, 0)]


def _local_mean(values: np.ndarray, counted: np.ndarray, side: int) -> np.ndarray:
    return _ratio(values * counted, counted + 1e-6, side)


def _ratio(above: np.ndarray, below: np.ndarray, side: int) -> np.ndarray:
    """The sum of one map over that of another, in a square around each pixel."""
    return ndimage.uniform_filter(above, side) / ndimage.uniform_filter(below, side)
