"""MetaImage, single DICOM files and the decoding and writing of NRRD, through SimpleITK."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import numpy as np

from segcut.extras import import_extra, silenced_stderr
from segcut.io.axes import Request, Stored
from segcut.io.formats import slicer
from segcut.io.limits import Refusal
from segcut.io.names import name_on_disk, suffix_of
from segcut.io.picture import Picture
from segcut.io.place import SPACE, Place
from segcut.io.units import conversion

METAIMAGE_START = re.compile(rb"(\w+ *=.*\n)*(ObjectType|NDims) *=")
LPS = np.diag([-1.0, -1, 1, 1])  # between ITK's world and ours, in either direction
AXES = "XYZT"  # ITK lists the fastest axis first; its arrays have it last
HEADER_BYTES = 2**16


def simpleitk() -> Any:
    return import_extra("SimpleITK", "volumes", "DICOM, NRRD or MetaImage")


@contextmanager
def open_metaimage(file: IO[bytes], request: Request) -> Iterator[Stored]:
    header = file.read(HEADER_BYTES).decode(errors="replace")
    with on_disk(file) as path:
        named = re.search(r"^ElementDataFile *= *(.+)", header, re.M)
        find_data_file(path, named[1].strip() if named else "")
        yield describe(read_header(path, "MetaImageIO"))


@contextmanager
def open_dicom(file: IO[bytes], request: Request) -> Iterator[Stored]:
    with on_disk(file) as path:
        yield describe(read_header(path, "GDCMImageIO"))


@contextmanager
def on_disk(file: IO[bytes]) -> Iterator[Path]:
    """ITK reads only by name, so what came through a pipe is saved first."""
    if path := name_on_disk(file):
        yield path
        return
    with TemporaryDirectory() as folder:
        file.seek(0)
        with Path(folder, "piped").open("wb") as copy:
            shutil.copyfileobj(file, copy)
        yield Path(copy.name)


def find_data_file(header: Path, name: str) -> Path | None:
    """The file that a header names, unless its data are attached or lie in several."""
    if not name or re.match(r"LOCAL$|LIST\b|.*%", name, re.I):
        return None
    if not (data := header.parent / name).exists():
        raise Refusal(f"its data file {name} is missing")
    return data


def read_header(path: Path, image_io: str) -> Any:
    reader = simpleitk().ImageFileReader()
    reader.SetImageIO(image_io)
    reader.SetFileName(str(path))
    with silenced_stderr():
        reader.ReadImageInformation()
    return reader


def read_voxels(reader: Any) -> np.ndarray:
    with silenced_stderr():
        return simpleitk().GetArrayFromImage(reader.Execute())


def fields_of(reader: Any) -> dict[str, str]:
    return {key: reader.GetMetaData(key).strip(" \0") for key in reader.GetMetaDataKeys()}


def describe(reader: Any, unit: str = "mm", *, placed: bool = True) -> Stored:
    axes = AXES.ljust(reader.GetDimension(), "Q")[: reader.GetDimension()]
    place = place_of(reader, conversion(unit, "mm"))
    return Stored(
        (*reader.GetSize()[::-1], reader.GetNumberOfComponents()),
        axes[::-1] + "C",
        lambda: read_voxels(reader),
        steps=dict(zip(axes, reader.GetSpacing(), strict=True)),
        unit=unit,
        place=place if placed and place.is_usable else None,
        is_scientific=True,
        headers={"itk": len(axes)},
    )


def place_of(reader: Any, millimetres: float = 1) -> Place:
    ndim, affine = reader.GetDimension(), np.eye(4)
    columns = np.reshape(reader.GetDirection(), (ndim, ndim)) * reader.GetSpacing()
    space = min(ndim, 3)
    affine[:space, :space] = columns[:space, :space] * millimetres
    affine[:space, 3] = np.multiply(reader.GetOrigin()[:space], millimetres)
    return Place("patient", LPS @ affine)


def write_itk(path: Path, picture: Picture) -> None:
    suffix, fields = suffix_of(path), dict[str, str]()
    ndim = max(AXES.index(axis) + 1 for axis in picture.axes)
    ndim = max(ndim, min(picture.headers.get("itk", 3), 3) if picture.world == "patient" else 2)
    if suffix == ".seg.nrrd":
        picture, fields = slicer.as_segments(picture)
        ndim = max(ndim, 3)
    # Only a NRRD file can name a unit, and most programs assume millimetres whatever it says.
    unit = picture.unit if "itk" in picture.headers and suffix.endswith(".nrrd") else "mm"
    image = to_image(picture, ndim, unit, fields)
    with silenced_stderr():
        simpleitk().WriteImage(image, str(path), useCompression=True)
    if conversion(unit, "mm") != 1:
        line = "\nspace units:" + f' "{unit}"' * ndim + "\nspace origin:"
        path.write_bytes(path.read_bytes().replace(b"\nspace origin:", line.encode(), 1))


def to_image(picture: Picture, ndim: int, unit: str | None, fields: Mapping[str, str]) -> Any:
    is_vector = picture.channel_axis is not None
    voxels = picture.laid_out(AXES[:ndim][::-1] + "C" * is_vector)
    image = simpleitk().GetImageFromArray(voxels, isVector=is_vector)
    if picture.place and picture.world == "patient":
        affine = LPS @ picture.place.affine * conversion("mm", unit)
    else:
        factor = conversion(picture.unit, unit)
        affine = Place.on_stage(picture.steps, picture.stage_origin, factor).affine
    columns = np.diag([1, 1, 1, picture.steps.get("T", 1.0)])
    columns[: len(SPACE), : len(SPACE)] = affine[:3, :3]
    spacing = np.linalg.norm(columns[:ndim, :ndim], axis=0)
    image.SetSpacing(spacing.tolist())
    image.SetDirection((columns[:ndim, :ndim] / spacing).ravel().tolist())
    image.SetOrigin([*affine[:3, 3].tolist(), 0.0][:ndim])
    for key, value in fields.items():
        image.SetMetaData(key, value)
    return image
