"""COCO's instance annotations. Masks are run-length encoded, as polygons cannot have holes."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from segcut.io.atomic import atomic_path

Record = dict[str, Any]
UNNAMED = "object"


def coco_image(
    file_name: str, labels: np.ndarray, names: Mapping[int, str] | None = None
) -> Record:
    """One image's objects as small plain data, for `write_coco`.

    Each label from 2 up is an object. Objects of one name share a category.
    """
    height, width = labels.shape
    columns = labels.ravel(order="F")  # COCO's runs go down the columns
    starts = np.flatnonzero(np.r_[True, columns[1:] != columns[:-1]])
    runs, values = np.column_stack([starts, np.r_[starts[1:], columns.size]]), columns[starts]
    objects = [
        {"category": (names or {}).get(label, UNNAMED), "label": label}
        | describe_runs(runs[values == label], height, width)
        for label in np.unique(values[values > 1]).tolist()
    ]
    return {"file_name": file_name, "height": height, "width": width, "objects": objects}


def write_coco(path: Path, images: Iterable[Record]) -> None:
    """Write one file for any number of results of `coco_image`."""
    listed: list[Record] = []
    annotations: list[Record] = []
    categories: dict[str, int] = {}
    for image_id, image in enumerate(images, start=1):
        listed.append({"id": image_id} | without(image, "objects"))
        for found in image["objects"]:
            category_id = categories.setdefault(found["category"], len(categories) + 1)
            ids = {"id": len(annotations) + 1, "image_id": image_id, "category_id": category_id}
            annotations.append(ids | without(found, "category"))
    document = {
        "info": {"description": "Masks by segcut"},
        "licenses": [],
        "images": listed,
        "categories": [{"id": number, "name": name} for name, number in categories.items()],
        "annotations": annotations,
    }
    with atomic_path(path) as staged:
        staged.write_text(json.dumps(document) + "\n")


def without(record: Record, key: str) -> Record:
    return {name: value for name, value in record.items() if name != key}


def describe_runs(runs: np.ndarray, height: int, width: int) -> Record:
    """An object's mask, area and box, from the start and end of each of its runs."""
    counts = np.trim_zeros(np.diff(np.r_[0, runs.ravel(), height * width]), "b")
    columns, rows = np.divmod(runs - (0, 1), height)  # of each run's first and last pixel
    wraps = (columns[:, 0] != columns[:, 1]).any()
    top, bottom = (0, height - 1) if wraps else (rows.min(), rows.max())
    box = columns.min(), top, np.ptp(columns) + 1, bottom - top + 1
    return {
        "segmentation": {"size": [height, width], "counts": compressed(counts.tolist())},
        "area": int(counts[1::2].sum()),
        "bbox": [int(value) for value in box],
        "iscrowd": 0,
    }


def compressed(counts: list[int]) -> str:
    """COCO's text for run lengths: signed differences, five bits to a character, lowest first."""
    characters = []
    for index, count in enumerate(counts):
        rest, more = count - counts[index - 2] if index > 2 else count, True
        while more:
            rest, bits = divmod(rest, 32)
            more = rest != (-1 if bits >= 16 else 0)
            characters.append(chr(48 + bits + 32 * more))
    return "".join(characters)
