"""Which outputs can be written; and annotations, which several images may share."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from segcut import io
from segcut.batch.job import Job

COCO, GEOJSON = ".json", ".geojson"


def check_outputs(outputs: Mapping[str, Path], *, volume: bool = False) -> None:
    """Raise unless each name asks for a format that can hold what is to be written."""
    for kind, path in outputs.items():
        if kind == "annotations":
            check_annotations(path, volume=volume)
        elif kind != "graph":
            io.check_format(path, volume=volume and kind != "overlay", lossless=kind == "mask")


def check_annotations(path: Path, *, volume: bool = False) -> None:
    if path.suffix.lower() not in (COCO, GEOJSON) and not io.is_stream(path):
        raise ValueError(f"cannot write {path}: name it {COCO} for COCO, or {GEOJSON}")
    if volume:
        raise ValueError(f"cannot write {path}: annotations are for flat images, not volumes")


def annotate(
    job: Job, picture: io.Picture, labels: np.ndarray, names: Mapping[int, str]
) -> dict[str, Any] | None:
    """Write any annotations that a job asks for; or return them, if their file is shared."""
    path, file_name = job.outputs.get("annotations"), job.file_name or job.image.name
    if path is None:
        return None
    if path.suffix.lower() == GEOJSON:
        record = io.geojson_image(file_name, labels, names, picture.place)
    else:
        record = io.coco_image(file_name, labels, names)
    if job.shares_annotations:
        return record
    write_annotations(path, [record])
    return None


def write_annotations(path: Path, records: Iterable[dict[str, Any]]) -> None:
    (io.write_geojson if path.suffix.lower() == GEOJSON else io.write_coco)(path, records)
