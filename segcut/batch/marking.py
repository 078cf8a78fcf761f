"""From a job's hint files, clicks and boxes to the hints that `segment` takes."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from segcut import io
from segcut.batch.job import Job, Point, Settings
from segcut.io.hints import read_onto

BACKGROUND, OBJECT = 1, 2


def read_hints(job: Job, picture: io.Picture) -> tuple[dict[str, Any], Mapping[int, str]]:
    """Keywords of `segment`, and the names of any labels that have one."""
    settings, hints = job.settings, dict[str, Any]()
    names: Mapping[int, str] = {}
    if path := job.hints.get("markers"):
        hints["markers"], names = read_onto(path, "markers", picture)
    if path := job.hints.get("scribbles"):
        if picture.is_volume:
            raise ValueError(f"{job.image} is a volume: give it --markers, not --scribbles")
        strokes = io.read_scribbles(
            path,
            picture.as_photo(),
            object_colours=settings.object_colours,
            background_colours=settings.background_colours,
        )
        if len(settings.boxes) > 1:
            rows, columns = np.nonzero(strokes == OBJECT)
            strokes = strokes.astype(np.min_scalar_type(len(settings.boxes) + 1))
            strokes[rows, columns] = object_at(columns, rows, settings.boxes)
        markers = hints.get("markers", strokes)
        hints["markers"] = np.where(markers > 0, markers, strokes)
    if path := job.hints.get("prior"):
        hints["prior"], _ = read_onto(path, "prior", picture, settings.prior_class)
    if path := job.hints.get("ignore"):
        hints["ignore"], _ = read_onto(path, "ignore", picture)
    clicks = clicked_labels(job, picture)
    hints = completed(hints, picture, clicks)
    on_objects = [index for index, label in clicks.items() if label != BACKGROUND]
    if "ignore" in hints and any(hints["ignore"][index] for index in on_objects):
        lost = "a --click has no effect, as its pixel is ignored or holds no data"
        warnings.warn(f"{job.image}: {lost}", stacklevel=2)
    return hints, names


def completed(
    hints: dict[str, Any], picture: io.Picture, clicks: Mapping[Point, int]
) -> dict[str, Any]:
    """The hints with the clicks among the markers, and the pixels with no data ignored."""
    hints = dict(hints)
    if clicks:
        markers = hints.get("markers", np.zeros(picture.shape, np.uint8))
        hints["markers"] = markers.astype(
            np.result_type(markers, np.min_scalar_type(max(clicks.values())))
        )
        hints["markers"][*np.transpose(list(clicks))] = list(clicks.values())
    if picture.missing is not None:
        hints["ignore"] = hints.get("ignore", False) | picture.missing
    return hints


def clicked_labels(job: Job, picture: io.Picture) -> dict[Point, int]:
    """The label that a click gives to the pixel at each index."""
    settings = job.settings
    labels = {index_of(job, click, picture): BACKGROUND for click in settings.background_clicks}
    for click in settings.clicks:
        index = index_of(job, click, picture)
        labels[index] = int(object_at(click[0], click[1], settings.boxes))
    return labels


def index_of(job: Job, click: Point, picture: io.Picture) -> Point:
    """In a flat picture X is the column, whatever its file calls that axis."""
    axes = picture.axes if picture.is_volume else "YX"
    order = [axis for axis in "XYZT" if axis in axes]
    lengths = [picture.shape[axes.index(axis)] for axis in order]
    text = ",".join(map(str, click))
    if len(click) != len(order):
        raise ValueError(f"{job.image}: a click on it is {','.join(order)}, not {text}")
    if not all(0 <= at < length for at, length in zip(click, lengths, strict=True)):
        size = "x".join(map(str, lengths))
        raise ValueError(f"{job.image}: the click {text} lies outside the picture, which is {size}")
    return tuple(click[order.index(axis)] for axis in axes)


def object_at(x: Any, y: Any, boxes: tuple[Point, ...]) -> np.ndarray:
    """For each point, the label of the smallest box that holds it, or else the first object's."""
    labels = np.full(np.shape(x), OBJECT)
    areas = [(x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in boxes]
    for number in np.argsort(areas, kind="stable")[::-1]:
        x0, y0, x1, y1 = boxes[number]
        labels[(x0 <= x) & (x < x1) & (y0 <= y) & (y < y1)] = OBJECT + number
    return labels


def names_several_objects(settings: Settings, hints: Mapping[str, Any]) -> bool:
    markers = hints.get("markers", np.zeros(0, int))
    return len(settings.boxes) > 1 or count_objects(markers) > 1


def count_objects(labels: np.ndarray) -> int:
    return len(np.unique(labels[labels > BACKGROUND]))
