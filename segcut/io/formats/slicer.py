"""3D Slicer's segmentations: NRRD files whose header lists segments, in one layer or several."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import count, takewhile

import numpy as np

from segcut.io.axes import Stored
from segcut.io.picture import Picture
from segcut.pixels import colour_of


def with_segments(stored: Stored, fields: Mapping[str, str]) -> Stored:
    """A segmentation as one layer of named labels; any other NRRD file as it is."""
    numbers = list(takewhile(lambda number: f"Segment{number}_ID" in fields, count()))
    if not numbers:
        return stored
    # Before Slicer 4.11 each segment had a layer of its own, and the value 1.
    layers = [int(fields.get(f"Segment{number}_Layer", number)) for number in numbers]
    values = [int(fields.get(f"Segment{number}_LabelValue", 1)) for number in numbers]
    labels = values if len(set(values)) == len(values) else [number + 1 for number in numbers]
    names = [fields.get(f"Segment{number}_Name", "") for number in numbers]
    return replace(
        stored,
        shape=(*stored.shape[:-1], 1),
        load=partial(merge_layers, stored, list(zip(layers, values, labels, strict=True))),
        names=dict(zip(labels, names, strict=True)),
    )


def merge_layers(stored: Stored, segments: list[tuple[int, int, int]]) -> np.ndarray:
    """Where segments overlap, the later one wins."""
    layers = stored.load().reshape(stored.shape)
    merged = np.zeros(layers.shape[:-1], np.min_scalar_type(max(label for *_, label in segments)))
    for layer, value, label in segments:
        merged[layers[..., layer] == value] = label
    return merged


def as_segments(picture: Picture) -> tuple[Picture, dict[str, str]]:
    """Labels with 0 for the background, and the header's fields that describe them."""
    if picture.channel_axis is not None or picture.pixels.dtype.kind != "u":
        raise ValueError("a .seg.nrrd file holds only masks: name it .nrrd")
    labels = picture.pixels if picture.names is None else picture.pixels * (picture.pixels > 1)
    lengths = map(picture.length_of, "XYZ")
    extent = " ".join(f"0 {length - 1}" for length in lengths)
    fields = {
        "Segmentation_MasterRepresentation": "Binary labelmap",
        "Segmentation_ContainedRepresentationNames": "Binary labelmap|",
        "Segmentation_ReferenceImageExtentOffset": "0 0 0",
    }
    for number, label in enumerate(np.unique(labels[labels > 0]).tolist()):
        segment = {
            "ID": f"Segment_{label}",
            "Name": (picture.names or {}).get(label, f"Segment_{label}"),
            "Color": " ".join(f"{level / 255:.3f}" for level in colour_of(max(label, 2))),
            "LabelValue": str(label),
            "Layer": "0",
            "Extent": extent,
        }
        fields |= {f"Segment{number}_{key}": value for key, value in segment.items()}
    return replace(picture, pixels=labels), fields
