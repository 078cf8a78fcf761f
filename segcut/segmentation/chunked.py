"""Segmenting a scene that is too large for memory: a model from a sample, a graph by chunk."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from numpy.typing import NDArray

import maxflow_core as mc
from segcut.geometry import Shape, Window, cell_for, grown, neighbours, within
from segcut.segmentation.cut import Cutter
from segcut.segmentation.hints import Hints
from segcut.segmentation.model import Model
from segcut.segmentation.pipeline import Method
from segcut.segmentation.scene import Scene, checked_spacing

_SAMPLE_PIXELS = 1_000_000

Reader = Callable[[Window], NDArray]


@dataclass(frozen=True)
class StoredScene:
    """A scene that any worker can read a window of.

    Attributes
    ----------
    shape, chunk : tuple of int
        The shape of the grid of pixels, and of the parts in which to cut it.
    pixels : callable
        Reads a window, with any channels last.
    hints : dict
        The same for "markers" and "prior", if there are any.
    """

    shape: Shape
    chunk: Shape
    pixels: Reader
    hints: dict[str, Reader]

    def read(self, window: Window) -> tuple[NDArray, dict[str, Any]]:
        """The pixels in a window, with an axis of channels, and their hints."""
        pixels = self.pixels(window)
        pixels = pixels.reshape(*pixels.shape[: len(self.shape)], -1)
        return pixels, {name: read(window) for name, read in self.hints.items()}


def segment_in_chunks(
    scene: StoredScene,
    progress: Callable[[int, int], object],
    spacing: Sequence[float] | None = None,
    smoothness: float = 1.0,
    connectivity: int | None = None,
) -> mc.Cut:
    """The exact minimum of one object's energy. Its source side is the mask, as a Dask array."""
    offsets = neighbours(len(scene.shape), connectivity)
    method, spacing = (
        Method(offsets, smoothness, Cutter()),
        checked_spacing(spacing, len(scene.shape)),
    )
    cell = cell_for(scene.shape, spacing, _SAMPLE_PIXELS)
    sample = _sample(scene, cell, spacing)
    model = method.fit(sample).enlarged(cell)
    stack = da.map_blocks(
        partial(_capacities, scene, spacing, sample.hints.names),
        dask.delayed(model, traverse=False),  # one copy for each worker, not for each task
        chunks=((2 + len(offsets),), *da.core.normalize_chunks(scene.chunk, scene.shape)),
        meta=np.empty((0,) * (1 + len(scene.shape)), np.int32),
    )
    edges = dict(zip(offsets, stack[2:], strict=True))
    return mc.distributed.min_cut(stack[0], stack[1], edges, progress=progress)


def _sample(scene: StoredScene, cell: Shape, spacing: tuple[float, ...]) -> Scene:
    """One real pixel from each cell, as averages would hide the noise. It checks every pixel."""
    sizes = [max(length // step, 1) * step for length, step in zip(scene.chunk, cell, strict=True)]
    spans = map(_spans, scene.shape, sizes)
    windows = list(itertools.product(*spans))
    sample_of = dask.delayed(partial(_sample_window, scene, cell))
    parts = dask.compute(*map(sample_of, windows))
    objects = sorted(set().union(*(objects for _, objects in parts)))
    if len(objects) > 1:
        raise ValueError(f"a Zarr store is cut for one object, but the markers name {len(objects)}")
    shape = tuple(math.ceil(size / step) for size, step in zip(scene.shape, cell, strict=True))
    whole: dict[str, Any] = {}
    for window, (arrays, _) in zip(windows, parts, strict=True):
        cells = tuple(
            slice(s.start // n, -(-s.stop // n)) for s, n in zip(window, cell, strict=True)
        )
        for name, array in arrays.items():
            if name not in whole:
                whole[name] = np.empty(shape + array.shape[len(shape) :], array.dtype)
            whole[name][cells] = array
    return Scene.checked(**whole, spacing=np.multiply(spacing, cell).tolist(), channel_axis=-1)


def _spans(size: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, size)) for start in range(0, size, step)]


def _sample_window(
    scene: StoredScene, cell: Shape, window: Window
) -> tuple[dict[str, NDArray], set[int]]:
    """Each cell's middle pixel or, so that no object is lost, its pixel with the largest marker."""
    pixels, hints = scene.read(window)
    try:
        shape = Scene.checked(pixels, **hints, channel_axis=-1).shape
    except ValueError as error:
        corner = tuple(span.start for span in window)
        raise ValueError(f"in the part that begins at {corner}, {error}") from None
    middles = [[(s.start + s.stop) // 2 for s in spans] for spans in map(_spans, shape, cell)]
    chosen = np.array(np.meshgrid(*middles, indexing="ij"))
    objects: set[int] = set()
    if (markers := hints.get("markers")) is not None:
        for marker in np.unique(markers[markers > 0]):
            marked = np.array(np.nonzero(markers == marker))
            chosen[:, *(marked // np.array(cell)[:, None])] = marked
            objects |= {int(marker)} - {1}
    return {name: array[*chosen] for name, array in (hints | {"image": pixels}).items()}, objects


def _capacities(
    scene: StoredScene,
    spacing: tuple[float, ...],
    names: tuple[int, ...],
    model: Model,
    block_info: Any,
) -> NDArray:
    """One chunk's source capacities, sink capacities and edges, stacked."""
    window = tuple(slice(*span) for span in block_info[None]["array-location"][1:])
    frame = grown(window, 1, scene.shape)
    pixels, hints = scene.read(frame)
    part = Scene(pixels, spacing, Hints.checked(pixels.shape[:-1], **hints, names=names))
    energy = model.energy(part, tuple(span.start for span in frame))
    inside = within(window, frame)
    return np.stack([array[inside] for array in (*energy.costs, *energy.edges.values())])
