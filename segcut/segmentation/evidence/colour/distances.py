"""How far each pixel is from some seeds, along paths that the image makes easy or hard."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import maxflow_core as mc
from maxflow_core.runtime.jit import kernel
from segcut.geometry import Floats, Mask, Offset, squared_steps
from segcut.segmentation import parameters as tuned

_SWEEPS = 4
_WALL = -1.0


def relative_steps(colours: Floats, offsets: list[Offset]) -> dict[Offset, Floats]:
    """The step of colour to each neighbour, as a multiple of the image's mean step."""
    steps = {offset: np.sqrt(squared_steps(colours, offset)) for offset in offsets}
    usual = np.mean([step.mean() for step in steps.values()]) + 1e-6
    return {offset: step / usual for offset, step in steps.items()}


def geodesic_distances(lengths: Mapping[Offset, Floats], seeds: Iterable[Mask]) -> Floats:
    """For each mask of seeds, the shortest path to each pixel: infinite if the mask is empty.

    `lengths` maps an offset to the positive length of the step that way from each pixel. Among
    many masks, a path is not followed past the distance at which every pixel has a nearer one.
    """
    shape = next(iter(lengths.values())).shape
    grid = mc.GridGraph(np.zeros(shape), 0, lengths).to_graph()
    ends = grid.tails.astype(np.int32), grid.heads.astype(np.int32)
    paths = sparse.csr_array((grid.capacity, ends), shape=(grid.n_nodes,) * 2, dtype=np.float64)
    starts, limit = [np.flatnonzero(mask) for mask in seeds], np.inf
    if many := len(starts) > tuned.MANY_LABELS:
        paths = (paths + paths.T).tocsr()
        limit = dijkstra(paths, True, np.concatenate(starts), min_only=True).max()
    found = [dijkstra(paths, many, start, limit=limit, min_only=True) for start in starts]
    return np.array(found, np.float32).reshape(-1, *shape)


def barrier_distance(colours: Floats, seeds: Mask) -> Floats:
    """The least range of values on any path from the seeds, summed over the channels.

    Unlike a sum of steps, it does not grow across noise or texture. Raster sweeps approximate it,
    as in Zhang, Sclaroff, Lin, Shen, Price and Mech (2015).
    """
    start = np.pad(np.where(seeds, 0, np.inf).astype(np.float32), 1, constant_values=_WALL)
    strides = np.array(start.strides) // start.itemsize
    total = np.zeros_like(start)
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
