"""The geometry of a grid of pixels: neighbours, borders, and changes of resolution."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from maxflow_core.graphs.grid import Offset, Window, windows

Shape = tuple[int, ...]
Floats = NDArray[np.float32]
Mask = NDArray[np.bool_]
Labels = NDArray[np.integer]

_RANKS = {2: {1: 1, 2: 2, 4: 1, 8: 2}, 3: {1: 1, 2: 2, 3: 3, 6: 1, 18: 2, 26: 3}}
_THINNEST_WITH_BORDER = 8


def neighbours(ndim: int, connectivity: int | None = None) -> list[Offset]:
    """One offset for each pair of opposite neighbours: by default 8 in 2-D and 6 in 3-D."""
    ranks = _RANKS[ndim]
    if connectivity is None:
        connectivity = 8 if ndim == 2 else 6
    if connectivity not in ranks:
        choices = "4 or 8 in a picture" if ndim == 2 else "6, 18 or 26 in a volume"
        raise ValueError(f"connectivity must be {choices}, not {connectivity}")
    return [
        offset
        for offset in itertools.product((0, 1, -1), repeat=ndim)
        if offset > (0,) * ndim and np.count_nonzero(offset) <= ranks[connectivity]
    ]


def crofton_weights(offsets: list[Offset], spacing: tuple[float, ...]) -> dict[Offset, float]:
    """Edge weights with which a cut costs its physical area, whichever way it faces.

    An edge weighs the share of all directions that are nearest to its own, over its length
    (Boykov and Kolmogorov 2003). The unit of area is a face of a cubic pixel of equal volume.
    """
    steps = np.multiply(offsets, spacing) / math.prod(spacing) ** (1 / len(spacing))
    lengths = np.linalg.norm(steps, axis=1)
    ball = np.indices((24,) * len(spacing)).reshape(len(spacing), -1) - 11.5
    radii = np.linalg.norm(ball, axis=0)
    cosines = np.abs(steps / lengths[:, None] @ (ball / radii)[:, radii < 12])
    nearest = cosines > cosines.max(axis=0) - 1e-9
    shares = (nearest / nearest.sum(axis=0)).sum(axis=1)
    weights = shares / lengths / (shares @ cosines).mean()
    return dict(zip(offsets, weights.tolist(), strict=True))


def squared_steps(colours: Floats, offset: Offset) -> Floats:
    """The squared distance from each pixel's colour (channels first) to its neighbour's."""
    steps = np.zeros(colours.shape[1:], np.float32)
    here, there = windows(steps.shape, offset)
    for channel in colours:
        step = channel[there] - channel[here]
        steps[here] += np.square(step, out=step)
    return steps


def border(shape: Shape, width: int = 1) -> Mask:
    """The pixels near the edge of the grid. The faces of a thin slab do not count as its edge."""
    near = np.zeros(shape, bool)
    for axis, size in enumerate(shape):
        if size >= min(_THINNEST_WITH_BORDER, max(shape)):
            slices = np.moveaxis(near, axis, 0)
            slices[:width] = slices[-width:] = True
    return near


def bounds(mask: Mask) -> Window:
    """The smallest window around a mask, or the whole grid if the mask is empty."""
    axes = set(range(mask.ndim))
    shadows = [np.ravel(mask.any(axis=tuple(axes - {axis}))) for axis in range(mask.ndim)]
    return tuple(slice(int(s.argmax()), len(s) - int(s[::-1].argmax())) for s in shadows)


def connected_pieces(mask: Mask) -> tuple[Labels, int]:
    """Number the connected pieces from 1, and count them. A corner connects."""
    from scipy import ndimage  # only now, as the command line's refusals use this module too

    return ndimage.label(mask, np.ones((3,) * mask.ndim))


def positions(region: Mask) -> Floats:
    """Each pixel's coordinates (first axis), from -1 to 1 across a region."""
    axes = [
        (2 * np.arange(size) + 1 - span.start - span.stop) / (span.stop - span.start)
        for size, span in zip(region.shape, bounds(region), strict=True)
    ]
    return np.array(np.meshgrid(*axes, indexing="ij"), np.float32)


def grown(window: Window, margin: int, shape: Shape) -> Window:
    """A window with a margin around it, as far as the grid reaches."""
    return tuple(
        slice(max(span.start - margin, 0), min(span.stop + margin, size))
        for span, size in zip(window, shape, strict=True)
    )


def within(window: Window, frame: Window) -> Window:
    """Where a window lies in an array that holds only a frame around it."""
    spans = zip(window, frame, strict=True)
    return tuple(slice(span.start - outer.start, span.stop - outer.start) for span, outer in spans)


def cell_for(shape: Shape, spacing: tuple[float, ...], n_cells: int) -> Shape:
    """The block of pixels, as near a cube as may be, that tiles a grid in about n_cells."""
    cell = np.ones(len(shape), int)
    while True:
        larger = np.where(cell < shape, (cell + 1) * np.array(spacing), np.inf)
        step = np.isclose(larger, larger.min())
        if math.prod(shape) <= n_cells * math.sqrt(cell.prod() * (cell + step).prod()):
            return tuple(cell.tolist())
        cell += step


def pooled(array: NDArray, cell: Shape, combine: np.ufunc, dtype: type | None = None) -> NDArray:
    """Combine the values in each cell of the leading axes. The last cells may be partial."""
    for axis, step in enumerate(cell):
        slices = np.moveaxis(array, axis, 0)
        total = slices[::step].astype(dtype or array.dtype)
        for start in range(1, step):
            part = slices[start::step]
            combine(total[: len(part)], part, out=total[: len(part)])
        array = np.moveaxis(total, 0, axis)
    return array


def averaged(array: NDArray, cell: Shape) -> NDArray[np.floating]:
    """The mean of each cell of the leading axes."""
    total = pooled(array, cell, np.add, np.result_type(array.dtype, np.float32).type)
    for axis, (size, step) in enumerate(zip(array.shape, cell, strict=False)):
        np.moveaxis(total, axis, -1)[...] /= np.bincount(np.arange(size) // step)
    return total


def enlarged(cells: NDArray, cell: Shape, shape: Shape) -> NDArray:
    """Each cell's value at each of its pixels, on a grid of the given shape."""
    for axis, (size, step) in reversed(list(enumerate(zip(shape, cell, strict=True)))):
        cells = cells.take(np.arange(size) // step, axis)
    return cells


def interpolated(maps: Floats, places: Sequence[NDArray[np.floating]]) -> Floats:
    """A stack of maps, read at fractional places along each axis and constant beyond them."""
    for axis, place in reversed(list(enumerate(places, start=1))):
        place = np.clip(place, 0, maps.shape[axis] - 1)
        below = place.astype(np.intp)
        share = (place - below).astype(np.float32).reshape(-1, *[1] * (maps.ndim - axis - 1))
        low, high = maps.take(below, axis), maps.take(below + 1, axis, mode="clip")
        maps = low + share * (high - low)
    return maps
