"""A folder of DICOM slices as one volume, ordered by position and never by name."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from segcut.io.axes import Request, Stored
from segcut.io.formats import itk
from segcut.io.limits import Refusal, describe_size
from segcut.io.names import is_dicom, visible
from segcut.io.place import Place
from segcut.io.series import choose_series

SERIES, NUMBER, DESCRIPTION, MODALITY = "0020|000e", "0020|0011", "0008|103e", "0008|0060"
POSITION, INSTANCE = "0020|0032", "0020|0013"
# The classes that hold no image: directories; and presentation states, raw data, reports,
# documents, contours and plans.
NOT_AN_IMAGE = re.compile(
    rb"1\.2\.840\.10008\.(1\.3\.10|5\.1\.4\.1\.1\.(11|66|88|104|481\.[3-9]))(?!\d)"
)
TOLERANCE = 0.1  # of the gap between slices, as files round their positions


class Slice(NamedTuple):
    path: Path
    reader: Any
    fields: dict[str, str]
    affine: np.ndarray


def open_series(folder: Path, request: Request) -> Stored:
    by_series: dict[str, list[Slice]] = {}
    for each in map(read_slice, filter(holds_image, visible(folder))):
        by_series.setdefault(each.fields.get(SERIES, ""), []).append(each)
    listed = sorted(by_series.values(), key=lambda slices: number_in(slices[0], NUMBER))
    slices = listed[choose_series(list(map(summary, listed)), request.series, "DICOM series")]
    if len(slices) == 1:
        return itk.describe(slices[0].reader)
    check_alike(slices)
    placed = all(POSITION in each.fields for each in slices)
    normal = np.cross(*slices[0].affine[:3, :2].T) if placed else None
    slices.sort(
        key=lambda each: (
            number_in(each, INSTANCE) if normal is None else each.affine[:3, 3] @ normal
        )
    )
    first, affine = itk.describe(slices[0].reader), slices[0].affine.copy()
    if placed:
        affine[:3, 2] = step_between(slices)
    return replace(
        first,
        shape=(len(slices), *first.shape[1:]),
        load=lambda: np.concatenate([read_pixels(each) for each in slices]),
        steps={**first.steps, "Z": float(np.linalg.norm(affine[:3, 2]))},
        place=Place("patient", affine) if placed else None,
    )


def holds_image(path: Path) -> bool:
    if not is_dicom(path):
        return False
    with path.open("rb") as file:
        return not NOT_AN_IMAGE.search(file.read(256))


def read_slice(path: Path) -> Slice:
    try:
        reader = itk.read_header(path, "GDCMImageIO")
    except RuntimeError:
        raise Refusal(f"its slice {path.name} is truncated or damaged") from None
    return Slice(path, reader, itk.fields_of(reader), itk.place_of(reader).affine)


def read_pixels(each: Slice) -> np.ndarray:
    try:
        return itk.read_voxels(each.reader)
    except RuntimeError:
        raise Refusal(f"its slice {each.path.name} is truncated or damaged") from None


def number_in(each: Slice, tag: str) -> int:
    text = each.fields.get(tag, "")
    return int(text) if text.isdigit() else 0


def summary(slices: list[Slice]) -> str:
    fields, size = slices[0].fields, describe_size(slices[0].reader.GetSize()[1::-1])
    name = " ".join(filter(None, map(fields.get, (MODALITY, DESCRIPTION))))
    return f"{name}, {len(slices)} of {size}, {fields.get(SERIES) or 'no UID'}".lstrip(", ")


def check_alike(slices: list[Slice]) -> None:
    first = slices[0]
    for each in slices:
        if each.reader.GetSize()[2] > 1:
            raise Refusal(f"{each.path.name} is a whole volume, not a slice: name that file")
        same_plane = np.allclose(each.affine[:3, :2], first.affine[:3, :2], atol=1e-3)
        if each.reader.GetSize() != first.reader.GetSize() or not same_plane:
            names = f"{first.path.name} and {each.path.name}"
            raise Refusal(f"its slices {names} differ in size or orientation")


def step_between(slices: list[Slice]) -> np.ndarray:
    """The offset from each slice to the next, which a tilted gantry turns from their normal."""
    steps = np.diff([each.affine[:3, 3] for each in slices], axis=0)
    gaps, usual = np.linalg.norm(steps, axis=1), np.median(steps, axis=0)
    errors = np.linalg.norm(steps - usual, axis=1)
    shared = gaps.min() < 1e-4
    worst = gaps.argmin() if shared else errors.argmax()
    names = f"{slices[worst].path.name} and {slices[worst + 1].path.name}"
    if shared:
        raise Refusal(f"its slices {names} have one position: keep one echo or time point")
    if errors[worst] > TOLERANCE * np.median(gaps):
        raise Refusal(
            f"a slice is missing, or they are unevenly spaced: {names} are {gaps[worst]:.3g} mm "
            f"apart, but most are {np.median(gaps):.3g} mm"
        )
    return steps.mean(axis=0)
