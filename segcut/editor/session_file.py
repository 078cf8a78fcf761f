"""The session file: every hint, the settings and the masks of one picture, as JSON."""

import itertools
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from segcut import io
from segcut.editor.objects import (
    CERTAIN,
    MOST_OBJECTS,
    Basis,
    FullSize,
    Object,
    checked_colour,
    checked_name,
)
from segcut.editor.photo import checked_box, reduced_shape
from segcut.editor.runs import Runs
from segcut.editor.strokes import Stroke
from segcut.geometry import Shape
from segcut.scribbles import OBJECT

VERSION = 1
SUFFIX = ".session.json"
HEAD = 4096  # bytes, within which "saved" and "picture" are written


class Damaged(ValueError):
    """The file is not what `write` writes."""


class Record(NamedTuple):
    saved: str | None  # the checksum of the mask's file, if the outputs hold these very objects
    picture: str  # its path, from the session file's folder
    checksum: str  # of the picture
    shape: Shape
    reduction: int
    features: str
    selected: int
    objects: tuple[Object, ...]


class Heading(NamedTuple):
    is_saved: bool  # whether the outputs were saved after the last edit
    picture: str


def write(path: Path, record: Record) -> None:
    objects = [describe(each) for each in record.objects]
    write_json(path, {"version": VERSION} | record._asdict() | {"objects": objects})


def write_json(path: Path, document: dict[str, Any]) -> None:
    """Write a file that is whole, and on the disk, before it takes the place of the last one."""
    with io.atomic_path(path) as staged, staged.open("w", encoding="ascii") as file:
        file.write(json.dumps(document, indent=1) + "\n")
        file.flush()
        os.fsync(file.fileno())


def read(path: Path) -> Record:
    content = path.read_bytes()
    try:
        document = json.loads(content)
        if (version := document["version"]) <= VERSION:
            return parse(document)
    except Exception as error:  # a field may be missing, or hold anything
        raise Damaged(f"{path} is damaged") from error
    raise ValueError(f"{path} has version {version}, from a newer segcut: upgrade to open it")


def glance(path: Path) -> Heading | None:
    """The start of a file, which is quick to read. None if it is missing, or damaged there."""
    try:
        with path.open("rb") as file:
            start = file.read(HEAD).partition(b'"checksum":')[0]
        fields = json.loads(start.rstrip(b", \r\n") + b"}")
        return Heading(bool(fields["saved"]), str(fields["picture"]))
    except (OSError, ValueError, KeyError):
        return None


def set_aside(path: Path) -> Path:
    """Rename a file that must not be written over, and return its new name."""
    names = (path.with_suffix(f".old{number}.json") for number in itertools.count(1))
    return path.rename(next(name for name in names if not name.exists()))


def describe(each: Object) -> dict[str, Any]:
    basis = each.basis
    return {
        "name": each.name,
        "colour": each.colour,
        "box": basis.box,
        "smoothness": float(basis.smoothness),
        "prior": basis.prior and basis.prior.text,
        "given": each.given.text,
        "strokes": [stroke.text for stroke in each.strokes],
        "markers": each.markers.text,
        "mask": each.mask.text,
        "full_size": each.full_size and [runs.text for runs in each.full_size],
    }


def parse(document: dict[str, Any]) -> Record:
    height, width = map(int, document["shape"])
    reduction = int(document["reduction"])
    if min(height, width, reduction) < 1 or not 0 < len(document["objects"]) <= MOST_OBJECTS:
        raise ValueError("a size is out of range")
    if document["features"] not in ("auto", "learned", "colour", "color"):
        raise ValueError("there are no such features")
    shape = height, width
    objects = tuple(parse_object(each, shape, reduction) for each in document["objects"])
    picture, checksum = str(document["picture"]), document["checksum"]
    features, selected = document["features"], range(len(objects))[document.get("selected", 0)]
    return Record(
        document["saved"], picture, checksum, shape, reduction, features, selected, objects
    )


def parse_object(fields: dict[str, Any], shape: Shape, reduction: int) -> Object:
    """The object with its mask kept as it is, whatever its hints would give today."""
    small = reduced_shape(shape, reduction)
    mask = Runs.parsed(fields["mask"], small, 1)
    markers = Runs.parsed(fields["markers"], small, OBJECT)
    prior = Runs.parsed(fields["prior"], small, CERTAIN) if fields["prior"] else None
    if not 0 <= (smoothness := float(fields["smoothness"])) < float("inf"):
        raise ValueError("the smoothness is out of range")
    full_size = None
    if fields["full_size"]:
        large, preview = fields["full_size"]
        full_size = FullSize(Runs.parsed(large, shape, 1), Runs.parsed(preview, small, 1))
    return Object(
        Basis(checked_box(fields["box"], shape), smoothness, markers, prior, kept=mask),
        Runs.parsed(fields["given"], shape, OBJECT),
        markers,
        mask,
        tuple(map(Stroke.parsed, fields["strokes"])),
        full_size=full_size,
        name=checked_name(fields["name"]),
        colour=checked_colour(fields["colour"]),
    )
