"""NRRD files. SimpleITK decodes them, but drops what the header says of each axis."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from segcut.io.axes import Request, Stored
from segcut.io.formats import itk, slicer
from segcut.io.limits import Refusal
from segcut.io.names import name_on_disk
from segcut.io.units import calibrated

SIGNATURE = b"NRRD000"
GRID_KINDS = ("domain", "space", "time", "???", "none")  # any other axis holds a voxel's values
COLOUR_KINDS = ("rgb-color", "rgba-color")


class Header:
    def __init__(self, file: IO[bytes]) -> None:
        start = file.read(itk.HEADER_BYTES).replace(b"\r", b"").split(b"\n\n")[0]
        self.text = start.decode(errors="surrogateescape")
        self.kinds = self.field("kinds").lower().split()

    def field(self, name: str) -> str:
        found = re.search(rf"^{name}: (.*)", self.text, re.M | re.I)
        return found[1].strip() if found else ""

    def quoted(self, name: str) -> list[str]:
        return re.findall(r'"([^"]*)"', self.field(name))

    @property
    def lists_volumes_in_time(self) -> bool:
        """Whether time has an axis beside the three of a space, which ITK takes only as a list."""
        directions = re.findall(r"none|\(.*?\)", self.field("space directions"))
        return ("time", "none") in zip(self.kinds, directions, strict=False)

    @property
    def is_sequence(self) -> bool:
        """Whether a voxel's values are its frames in time, as in Slicer's .seq.nrrd files."""
        is_indexed = re.search(r"^axis \d index type:=", self.text, re.M)
        return bool(is_indexed) or self.lists_volumes_in_time


@contextmanager
def open_nrrd(file: IO[bytes], request: Request) -> Iterator[Stored]:
    header = Header(file)
    if header.field("encoding").lower() in ("bz2", "bzip2"):
        raise Refusal("it is compressed with bzip2, which ITK does not read: save it with gzip")
    with itk.on_disk(for_itk(file, header)) as path:
        reader = itk.read_header(path, "NrrdImageIO")
        unit = next(filter(None, header.quoted("space units") + header.quoted("units")), "mm")
        stored = itk.describe(reader, unit, placed=bool(header.field("space directions")))
        yield slicer.with_segments(with_kinds(stored, header), itk.fields_of(reader))


def for_itk(file: IO[bytes], header: Header) -> IO[bytes]:
    """The file, or a copy if ITK would refuse it. Detached headers are often typed by hand."""
    path = name_on_disk(file) or Path()
    if data := itk.find_data_file(path, header.field("data ?file")):
        lines = (line.rstrip() for line in header.text.splitlines() if line.strip())
        kept = [line for line in lines if not re.match("data ?file: ", line, re.I)]
        text = "\n".join([*kept, f"data file: {data.absolute()}\n"])
        file = io.BytesIO(text.encode(errors="surrogateescape"))
    if header.lists_volumes_in_time:
        file.seek(0)
        file = io.BytesIO(re.sub(rb"(?mi)^(kinds:.*)time", rb"\1list", file.read(), count=1))
    return file


def with_kinds(stored: Stored, header: Header) -> Stored:
    """The array with the axes, and the unit of each, that the header gives it."""
    old = stored.axes[-2::-1]  # the grid's, fastest first, as in the header
    kinds = header.kinds or ["domain"] * len(old)
    grid = [at for at, kind in enumerate(kinds) if kind in GRID_KINDS]
    if header.is_sequence and "T" not in old:
        return replace(stored, axes=stored.axes.replace("C", "T"))
    if len(grid) != len(old):
        return stored
    spare = iter(old)
    new = "".join("T" if kinds[at] == "time" else next(spare) for at in grid)
    values = "S" if set(kinds) & set(COLOUR_KINDS) else "C"
    steps = {name: stored.steps[was] for name, was in zip(new, old, strict=True)}
    alpha = 3 if "rgba-color" in kinds else None
    stored = replace(stored, axes=new[::-1] + values, alpha=alpha, steps=steps)
    if stored.place is None and len(listed := header.quoted("units")) == len(kinds):
        units = {name: listed[at] for name, at in zip(new, grid, strict=True)}
        return replace(stored, **calibrated(steps, units))
    return stored
