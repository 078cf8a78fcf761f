"""The work for a Zarr store: in memory if it fits, and else spread by Dask a chunk at a time."""

import math
import shutil
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from maxflow_core.runtime import memory
from segcut import io
from segcut.batch.in_memory import respaced, run_job
from segcut.batch.job import Job, Point, Report
from segcut.batch.marking import clicked_labels, completed
from segcut.extras import import_extra
from segcut.io.axes import Arrangement
from segcut.io.fitting import Kind
from segcut.io.limits import exceeded_limit
from segcut.io.picture import Window
from segcut.io.stores import atomic_store
from segcut.io.windows import HintReader, arranged_store, hint_reader, read_part

BLOCK_PIXELS = 2**21
BYTES_IN_MEMORY = 200  # for each voxel: its graph, and the arrays from which that is made
BYTES_ON_DISK = 40  # for each voxel, while its block waits between rounds

Progress = Callable[[int, int], object]


def run_store_job(job: Job, progress: Progress, *, on_cluster: bool) -> Report:
    store = arranged_store(job.image, job.settings.request)
    is_shared_out = on_cluster and math.prod(store.shape) > BLOCK_PIXELS
    if fits_in_memory(store) and not (job.settings.chunked or is_shared_out):
        with suppress(MemoryError):
            return run_job(job)
    if not on_cluster:
        check_disk(job, store)
    return run_chunked_job(job, store, progress)


def fits_in_memory(store: Arrangement) -> bool:
    """A time-lapse of volumes has the graph of one at a time."""
    voxels = math.prod(store.shape)
    needed = BYTES_IN_MEMORY * math.prod(store.shape[-3:]) + 8 * store.channels * voxels
    return not exceeded_limit(store.shape, store.channels) and needed <= memory.available_memory()


def check_disk(job: Job, store: Arrangement) -> None:
    dask = import_extra("dask", "distributed", "cutting in chunks")
    folder = Path(dask.config.get("temporary-directory", None) or tempfile.gettempdir())
    needed = BYTES_ON_DISK * math.prod(store.shape[-3:])
    if folder.is_dir() and needed > (free := shutil.disk_usage(folder).free):
        raise OSError(
            f"{job.image} is too large: its graph needs {needed / 1e9:.0f} GB, but {folder} has "
            f"{free / 1e9:.0f} GB free; set DASK_TEMPORARY_DIRECTORY, or use --scheduler"
        )


@dataclass(frozen=True)
class WindowReader:
    """Reads any window of a store, with its hints, as keywords of `segment`. Workers get a copy."""

    path: Path
    store: Arrangement
    hints: Mapping[str, HintReader]
    clicks: Mapping[Point, int]

    def read(self, window: Window) -> dict[str, Any]:
        part = read_part(self.path, self.store, window)
        hints = {kind: read(part, window) for kind, read in self.hints.items()}
        hints.setdefault("ignore", np.zeros(part.shape, bool))
        if self.clicks:
            hints.setdefault("markers", np.zeros(part.shape, np.uint8))
        clicks = {
            tuple(at - span.start for at, span in zip(index, window, strict=True)): label
            for index, label in self.clicks.items()
            if all(span.start <= at < span.stop for at, span in zip(index, window, strict=True))
        }
        return completed(hints, part, clicks) | {"image": part.pixels.reshape(*part.shape, -1)}

    def read_frame(self, time: int, window: Window) -> dict[str, Any]:
        at = self.store.axes.index("T")
        arrays = self.read((*window[:at], slice(time, time + 1), *window[at:]))
        return {name: array.squeeze(at) for name, array in arrays.items()}


def run_chunked_job(job: Job, store: Arrangement, progress: Progress) -> Report:
    """Read, segment and write, without ever holding the image, its graph or its mask."""
    start = time.perf_counter()
    check_chunkable(job)
    da = import_extra("dask.array", "distributed", "cutting in chunks")

    import dask

    from segcut.segmentation.energy import NAT

    image = respaced(job, store.outline())
    with dask.config.set(num_workers=job.settings.options.get("threads")):
        chunk, cuts = cut_store(job, store, image, progress)
        sides = [cut.source_side.astype(np.uint8) for cut in cuts]
        side = da.stack(sides, image.axes.index("T")) if len(image.shape) > 3 else sides[0]
        covered = int(side.sum().compute())
        with atomic_store(job.outputs["mask"], image, chunk) as (mask, arranged):
            da.store(arranged(side), mask, lock=False)
    return Report(
        image=job.image,
        shape=image.shape,
        hints=job.hint_kinds,
        objects=int(covered > 0),
        coverage=covered / math.prod(image.shape),
        energy=sum(cut.value for cut in cuts) / NAT,
        solver=cuts[0].stats["solver"],
        features="colour",
        seconds=time.perf_counter() - start,
        outputs=job.outputs,
    )


def check_chunkable(job: Job) -> None:
    settings, options = job.settings, job.settings.options
    unsupported = {
        "--scribbles": "scribbles" in job.hints,
        "several boxes": len(settings.boxes) > 1,
        "--find-similar": options.get("find_similar"),
        "--features learned": options.get("features") == "learned",
        "--solver": options.get("solver", "auto") != "auto",
    }
    for name in filter(unsupported.get, unsupported):
        raise ValueError(f"{job.image} is cut in chunks, and so cannot take {name}")
    if job.outputs.keys() != {"mask"} or not io.is_store(job.outputs["mask"]):
        raise ValueError(f"{job.image} is cut in chunks, so only a mask, NAME.zarr, can be written")


def cut_store(
    job: Job, store: Arrangement, image: io.Picture, progress: Progress
) -> tuple[dict[str, int], list[Any]]:
    """A block's length along each axis; and the cut, or one for each volume of a time-lapse."""
    from segcut.segmentation.chunked import StoredScene, segment_in_chunks

    settings, options = job.settings, job.settings.options
    hints = {
        kind: hint_reader(job.hints[kind], kind, image, settings.prior_class)
        for kind in get_args(Kind)
        if kind in job.hints
    }
    reader = WindowReader(job.image, store, hints, clicked_labels(job, image))
    reads: list[Callable[[Window], dict[str, Any]]] = [reader.read]
    if len(image.shape) > 3:
        reads = [partial(reader.read_frame, time) for time in range(image.length_of("T"))]
        image = image.at_time(0)
    stored = dict(zip(store.names, store.stored.headers["zarr"]["chunks"], strict=True))
    chunk = block_shape([stored[axis] for axis in image.axes], image.shape)
    scenes = [StoredScene(image.shape, chunk, read, *settings.boxes) for read in reads]
    method = {name: options[name] for name in options.keys() & {"smoothness", "connectivity"}}
    spacing = options.get("spacing", image.spacing)
    try:
        cuts = [segment_in_chunks(scene, progress, spacing, **method) for scene in scenes]
    except ValueError as error:
        if str(job.image) in str(error):
            raise
        raise ValueError(f"{job.image}: {error}") from error
    return dict(zip(image.axes, chunk, strict=True)), cuts


def block_shape(chunk: list[int], shape: tuple[int, ...]) -> tuple[int, ...]:
    """A store's own chunks, but joined where they are short and split where they are very long."""
    side = round(BLOCK_PIXELS ** (1 / len(shape)))
    lengths = [side if n > 2 * side else max(side // n, 1) * n for n in chunk]
    return tuple(map(min, lengths, shape))
