"""Segmenting a scene that is too large for memory: a model from a sample, a graph by chunk."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
from numpy.typing import NDArray

import maxflow_core as mc
from segcut.geometry import Mask, Shape, Window, cell_for, grown, neighbours, within
from segcut.segmentation.cut import Cutter
from segcut.segmentation.hints import FREE, Hints, check_box, warn_of_overhang
from segcut.segmentation.model import Model
from segcut.segmentation.pipeline import Method
from segcut.segmentation.scene import Scene, checked_spacing

_SAMPLE_PIXELS = 1_000_000


@dataclass(frozen=True)
class StoredScene:
    """A scene that any worker can read a window of.

    Attributes
    ----------
    shape, chunk : tuple of int
        The shape of the grid of pixels, and of the parts in which to cut it.
    read : callable
        Reads a window: its "image", with a last axis of channels that are all data; its "ignore";
        and any "markers" and "prior".
    box : (x0, y0, x1, y1) or None
    """

    shape: Shape
    chunk: Shape
    read: Callable[[Window], dict[str, Any]]
    box: Sequence[float] | None = None

    def in_box(self, window: Window) -> Mask:
        """Which of a window's pixels the box holds."""
        inside = np.full([span.stop - span.start for span in window], self.box is None)
        if self.box is not None:
            spans = within(check_box(self.box, self.shape), window)
            inside[tuple(slice(max(span.start, 0), max(span.stop, 0)) for span in spans)] = True
        return inside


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
    if scene.box is not None:
        check_box(scene.box, scene.shape)
        warn_of_overhang(scene.box, scene.shape)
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
        raise ValueError(f"in chunks it is cut for one object, but the markers name {len(objects)}")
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
    if whole["ignore"].all():
        raise ValueError("every pixel that was sampled is NaN, ignored or holds no data")
    if scene.box is not None:
        rows, columns = check_box(scene.box, scene.shape)
        corners = columns.start, rows.start, columns.stop, rows.stop
        whole["box"] = np.divide(corners, cell[::-1] * 2).tolist()
    steps = np.multiply(spacing, cell).tolist()
    return Scene.checked(**whole, spacing=steps, channel_axis=-1, alpha=False)


def _spans(size: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, size)) for start in range(0, size, step)]


def _sample_window(
    scene: StoredScene, cell: Shape, window: Window
) -> tuple[dict[str, NDArray], set[int]]:
    """Each cell's middle pixel or, so that no object is lost, its pixel with the largest marker."""
    arrays = scene.read(window)
    try:
        shape = Scene.checked(**arrays, channel_axis=-1, alpha=False).shape
    except ValueError as error:
        corner = tuple(span.start for span in window)
        raise ValueError(f"in the part that begins at {corner}, {error}") from None
    middles = [[(s.start + s.stop) // 2 for s in spans] for spans in map(_spans, shape, cell)]
    chosen = np.array(np.meshgrid(*middles, indexing="ij"))
    objects: set[int] = set()
    if (markers := arrays.get("markers")) is not None:
        for marker in np.unique(markers[markers > 0]):
            marked = np.array(np.nonzero(markers == marker))
            chosen[:, *(marked // np.array(cell)[:, None])] = marked
            objects |= {int(marker)} - {1}
    return {name: array[*chosen] for name, array in arrays.items()}, objects


def _capacities(
    scene: StoredScene,
    spacing: tuple[float, ...],
    names: tuple[int, ...],
    model: Model,
    block_info: Any,
) -> NDArray:
    """One chunk's source capacities, sink capacities and edges, stacked."""
    window = tuple(slice(*span) for span in block_info[None]["array-location"][1:])
    frame = grown(window, 2, scene.shape)  # a neighbour, and the pixel that fills it if ignored
    arrays = scene.read(frame)
    image, ignore = arrays.pop("image"), arrays.pop("ignore")
    part = Scene.checked(image, ignore=ignore, spacing=spacing, channel_axis=-1, alpha=False)
    hints = Hints.checked(part.shape, **arrays, names=names)
    hints.marks[ignore] = FREE
    hints = replace(hints, inside=scene.in_box(frame) & ~ignore, ignored=part.hints.ignored)
    energy = model.energy(replace(part, hints=hints), tuple(span.start for span in frame))
    inside = within(window, frame)
    return np.stack([array[inside] for array in (*energy.costs, *energy.edges.values())])
