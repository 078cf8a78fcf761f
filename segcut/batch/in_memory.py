"""The work for an image that fits in memory: read, segment and write."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

import maxflow_core as mc
import segcut
from segcut import io
from segcut.batch import products
from segcut.batch.job import Job, Report
from segcut.batch.marking import count_objects, names_several_objects, read_hints
from segcut.batch.outputs import annotate, check_outputs
from segcut.io.limits import IN_CHUNKS
from segcut.io.writing import warn_if_place_is_lost

if TYPE_CHECKING:
    from segcut.segmentation import Segmentation


def run_job(job: Job) -> Report:
    """Whatever can be refused is refused before the cut."""
    start = perf_counter()
    picture = respaced(job, io.read_picture(job.image, job.settings.request))
    check_outputs(job.outputs, volume=picture.is_volume)
    if picture.missing is not None and picture.missing.all():
        raise ValueError(f"{job.image}: every pixel is NaN or marked as holding no data")
    hints, names = read_hints(job, picture)
    several = names_several_objects(job.settings, hints)
    if "graph" in job.outputs and (several or len(picture.shape) > 3):
        what = "objects" if several else "time points"
        raise ValueError(
            f"{job.image}: several {what} take many cuts, so no one graph can be saved"
        )
    try:
        cut = cut_each_time if len(picture.shape) > 3 else cut_once
        result = cut(job, picture, hints)
    except ValueError as error:
        raise ValueError(f"{job.image}: {error}") from error
    except MemoryError as error:
        advice = "" if IN_CHUNKS in str(error) else f"; {IN_CHUNKS}"
        raise MemoryError(f"{job.image} does not fit in memory. {error}{advice}") from error

    write_outputs(job, picture, result, names, several)
    annotations = annotate(job, picture, result.labels, names)
    return Report(
        image=job.image,
        shape=picture.shape,
        hints=job.hint_kinds,
        objects=count_objects(result.labels),
        coverage=float(result.mask.mean()),
        energy=float(result.energy),
        solver=result.stats.get("solver"),
        features=result.features,
        seconds=perf_counter() - start,
        outputs=job.outputs,
        annotations=annotations,
    )


def respaced(job: Job, picture: io.Picture) -> io.Picture:
    """The picture with any steps that the user gave. Only a stack of frames has one for time."""
    spacing = job.settings.options.get("spacing")
    if spacing is None:
        return picture
    axes = picture.axes.replace("T", "") if len(picture.shape) > 3 else picture.axes
    if len(spacing) != len(axes):
        raise ValueError(f"{job.image}: --spacing takes one number for each of {','.join(axes)}")
    steps = {axis: step for axis, step in zip(axes, spacing, strict=True) if axis != "T"}
    return replace(picture, steps={**picture.steps, **steps})


def cut_once(job: Job, picture: io.Picture, hints: Mapping[str, Any]) -> "Segmentation":
    boxes = job.settings.boxes
    options: dict[str, Any] = {"spacing": picture.spacing, **job.settings.options, **hints}
    options["features"] = picture.features_for(options.get("features", "auto"))
    return segcut.segment(
        picture.pixels,
        box=(list(boxes) if boxes[1:] else boxes[0]) if boxes else None,
        channel_axis=picture.channel_axis,
        alpha=None if picture.has_alpha else False,
        **options,
    )


def cut_each_time(job: Job, picture: io.Picture, hints: Mapping[str, Any]) -> "Segmentation":
    """A time-lapse of volumes. A volume with no marks borrows those of the nearest in time."""
    at = picture.axes.index("T")
    frames = {kind: np.moveaxis(values, at, 0) for kind, values in hints.items()}
    times = range(picture.shape[at])
    marked = [time for time in times if "markers" in frames and frames["markers"][time].any()]
    if 0 < len(marked) < len(times):
        advice = "the others borrow the marks of the nearest"
        warnings.warn(
            f"{len(marked)} of {len(times)} time points are marked; {advice}", stacklevel=2
        )
    results = []
    for time in times:
        own = {kind: values[time] for kind, values in frames.items()}
        if marked:
            own["markers"] = frames["markers"][marked[np.abs(np.subtract(marked, time)).argmin()]]
        results.append(replace(cut_once(job, picture.at_time(time), own), graph=None))
    labels = np.stack([result.labels for result in results], at)
    energy = sum(result.energy for result in results)
    return replace(results[-1], mask=labels > 1, labels=labels, energy=energy)


def write_outputs(
    job: Job, picture: io.Picture, result: "Segmentation", names: Mapping[int, str], several: bool
) -> None:
    settings = job.settings
    if path := job.outputs.get("mask"):
        if several:
            products.write_labels(path, picture, result.labels, names)
        else:
            products.write_mask(path, picture, result.mask)
        warn_if_place_is_lost(path, picture)
    if path := job.outputs.get("cutout"):
        products.write_cutout(path, picture, result.mask, settings.backdrop, crop=settings.crop)
    if path := job.outputs.get("overlay"):
        products.write_overlay(path, picture, result.labels, settings.boxes or None)
    if path := job.outputs.get("graph"):
        assert result.graph is not None  # it is missing only when there were many cuts
        with io.atomic_path(path) as staged:
            mc.write_dimacs(result.graph, staged)


def annotate_finished(job: Job) -> dict[str, Any] | None:
    """A skipped image's share of a batch's annotations, from the mask that it has."""
    picture = io.read_picture(job.image, job.settings.request)
    check_outputs(job.outputs, volume=picture.is_volume)
    hints, names = read_hints(job, picture)
    labels = io.read_markers(job.outputs["mask"], picture)
    if not names_several_objects(job.settings, hints):
        only = max(int(np.max(hints.get("markers", 0))), 2)
        labels = np.where(labels > 0, only, 1)
    return annotate(job, picture, labels, names)
