"""How far each pixel is from some seeds, along paths that the image makes easy or hard."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from maxflow_core.runtime.jit import kernel
from segcut.geometry import Floats, Mask, Offset, Shape, squared_steps
from segcut.segmentation import parameters as tuned
from segcut.segmentation.evidence.colour.dijkstra import shortest_paths

_SWEEPS = 4
_WALL = -1.0


def relative_steps(colours: Floats, offsets: list[Offset]) -> dict[Offset, Floats]:
    """The step of colour to each neighbour, as a multiple of the image's mean step."""
    steps = {offset: np.sqrt(squared_steps(colours, offset)) for offset in offsets}
    usual = np.mean([step.mean() for step in steps.values()]) + 1e-6
    return {offset: step / usual for offset, step in steps.items()}


def geodesic_distances(lengths: Mapping[Offset, Floats], seeds: Iterable[Mask]) -> Floats:
    """For each mask of seeds, the shortest path to each pixel: infinite if the mask is empty.

    `lengths` maps each of `neighbours` to the length of the step that way from each pixel. Among
    many masks, a path is not followed past the distance at which every pixel has a nearer one.
    """
    steps = np.stack([np.pad(each, 1) for each in lengths.values()], axis=-1, dtype=np.float64)
    shape, steps = steps.shape[:-1], steps.reshape(-1, len(lengths))
    strides = np.array(list(lengths)) @ _strides(shape)

    def from_mask(mask: Mask, limit: float) -> NDArray:
        distance = _walled(mask, np.float64)
        shortest_paths(steps, strides, distance.ravel(), limit)
        return distance[(slice(1, -1),) * mask.ndim]

    masks = list(seeds)
    many = len(masks) > tuned.MANY_LABELS
    limit = from_mask(np.any(masks, axis=0), np.inf).max() if many else np.inf
    return np.array([from_mask(mask, limit) for mask in masks], np.float32)


def _walled(seeds: Mask, dtype: type) -> NDArray:
    """The distances before any path is found, with a wall around them."""
    return np.pad(np.where(seeds, 0, np.inf).astype(dtype, order="C"), 1, constant_values=_WALL)


def _strides(shape: Shape) -> NDArray[np.int64]:
    return np.cumprod([1, *shape[:0:-1]], dtype=np.int64)[::-1].copy()


def barrier_distance(colours: Floats, seeds: Mask) -> Floats:
    """The least range of values on any path from the seeds, summed over the channels.

    Unlike a sum of steps, it does not grow across noise or texture. Raster sweeps approximate it,
    as in Zhang, Sclaroff, Lin, Shen, Price and Mech (2015).
    """
    start = _walled(seeds, np.float32)
    strides, total = _strides(start.shape), np.zeros_like(start)
    for channel in colours:
        values, barrier = np.pad(channel, 1).ravel(), start.flatten()
        _sweep_barriers(values, values.copy(), values.copy(), barrier, strides)
        total += barrier.reshape(start.shape)
    return total[(slice(1, -1),) * seeds.ndim]


@kernel
def _sweep_barriers(
    values: Floats, low: Floats, high: Floats, barrier: Floats, strides: NDArray[np.int64]
) -> None:
    """barrier == high - low, the range of the best path so far, except at walls and unreached."""
    for sweep in range(_SWEEPS):
        way = -1 if sweep % 2 else 1
        for count in range(len(values)):
            pixel = count if way == 1 else len(values) - 1 - count
            if barrier[pixel] <= 0:
                continue
            for stride in strides:
                behind = pixel - way * stride
                lowest, highest = min(low[behind], values[pixel]), max(high[behind], values[pixel])
                if 0 <= barrier[behind] < np.inf and highest - lowest < barrier[pixel]:
                    low[pixel], high[pixel], barrier[pixel] = lowest, highest, highest - lowest
