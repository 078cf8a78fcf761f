"""NIfTI volumes, through nibabel. The axes i, j and k are called X, Y and Z."""

import gzip
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from segcut.extras import import_extra
from segcut.io.axes import Request, Stored
from segcut.io.limits import Refusal, check_numeric
from segcut.io.names import name_on_disk
from segcut.io.picture import Picture
from segcut.io.place import SPACE, Place
from segcut.io.units import conversion, find_unit

GZIP_SIGNATURE = b"\x1f\x8b"
AXES = "XYZTCQQ"


def nifti_version(start: bytes) -> int | None:
    return 1 if start[344:348] == b"n+1\0" else 2 if start[4:8] == b"n+2\0" else None


@contextmanager
def open_nifti(file: IO[bytes], request: Request) -> Iterator[Stored]:
    """The voxels in the file's own order, which the header's affine describes."""
    image = read_header(file)
    header, axes = image.header, AXES[: image.ndim]
    samples = len(image.get_data_dtype())  # RGB and RGBA voxels are records of bytes
    if not samples:
        check_numeric(image.get_data_dtype())
    unit, time_unit = (None if name == "unknown" else name for name in read_units(header))
    zooms = zip(axes[:4], header.get_zooms(), strict=False)
    place = None
    if header["sform_code"] or header["qform_code"]:
        to_millimetres = np.diag([conversion(unit, "mm")] * 3 + [1])
        place = Place("patient", to_millimetres @ header.get_best_affine())
    yield Stored(
        (*image.shape, samples or 1),
        axes + "S",
        lambda: read_voxels(image),
        alpha=3 if samples == 4 else None,
        steps={axis: abs(float(zoom)) or 1.0 for axis, zoom in zooms},
        unit=unit or "mm",
        time_unit=time_unit,
        place=place if place and place.is_usable else None,
        is_scientific=True,
        headers={"nifti": header},
    )


def read_voxels(image: Any) -> np.ndarray:
    voxels = np.asarray(image.dataobj)
    return voxels[..., None].view(np.uint8) if voxels.dtype.names else voxels


def pair_of(file: IO[bytes]) -> Path | None:
    """The .hdr file, if this is one or the .img file beside it, which has no signature."""
    path = name_on_disk(file)
    if path is None or path.suffix not in (".hdr", ".img"):
        return None
    header = path.with_suffix(".hdr")
    if not header.is_file():
        return None
    with header.open("rb") as opened:
        start = opened.read(348)
    return header if b"ni1\0" in start[344:] or start[4:8] == b"ni2\0" else None


def read_header(file: IO[bytes]) -> Any:
    if header := pair_of(file):
        if not (data := header.with_suffix(".img")).is_file():
            raise Refusal(f"its data file {data.name} is missing")
        return import_extra("nibabel", "volumes", "NIfTI").load(header, mmap=False)
    compressed = file.read(2) == GZIP_SIGNATURE
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file) if compressed else file
    version = nifti_version(stream.read(348))
    if version is None:
        raise Refusal("it is a gzip archive, but not of a NIfTI volume")
    stream.seek(0)
    nibabel = import_extra("nibabel", "volumes", "NIfTI")
    kind = nibabel.Nifti1Image if version == 1 else nibabel.Nifti2Image
    return kind.from_file_map(kind.make_file_map({"image": stream}), mmap=False)


def read_units(header: Any) -> tuple[str, str]:
    try:
        return header.get_xyzt_units()
    except KeyError:  # some programs leave rubbish in this field
        return "unknown", "unknown"


def write_nifti(path: Path, picture: Picture) -> None:
    """With the input's header if it had one, so that both of its transforms survive."""
    nibabel = import_extra("nibabel", "volumes", "NIfTI")
    header = picture.headers.get("nifti")
    if header is None:
        image = new_image(nibabel, picture)
    else:
        shape = header.get_data_shape()
        fits = picture.channel_axis is None and picture.pixels.size == np.prod(shape)
        voxels = picture.pixels.reshape(shape) if fits else trimmed(picture.laid_out(AXES[:5]))
        second = header["sizeof_hdr"] == nibabel.Nifti2Header.sizeof_hdr
        kind = nibabel.Nifti2Image if second else nibabel.Nifti1Image
        image = kind(voxels, None, header, dtype=voxels.dtype)
        image.header["cal_min"] = image.header["cal_max"] = 0  # the input's display window
        image.header.set_intent("none")
    if picture.channel_axis is not None:
        image.header.set_intent("vector")
    image.to_filename(path)


def new_image(nibabel: Any, picture: Picture) -> Any:
    """A scan has i along X. Any other array keeps its order, and the affine says which is X."""
    found = find_unit(picture.unit)
    unit = (
        "micron" if found and found.size < 1 else "meter" if found and found.size >= 1e3 else "mm"
    )
    if picture.place and picture.world == "patient":
        order, affine, unit = SPACE, picture.place.affine, "mm"
    else:
        order = "".join(dict.fromkeys(picture.axes.replace("T", "") + SPACE))
        scaled = Place.on_stage(picture.steps, picture.stage_origin, conversion(picture.unit, unit))
        affine = scaled.affine[:, [*map(SPACE.index, order), 3]]
    voxels = trimmed(picture.laid_out(order + "TC"), 3 if picture.place else 2)
    image = nibabel.Nifti1Image(voxels, affine, dtype=voxels.dtype)
    timed = "T" in picture.axes and "T" in picture.steps
    if timed:
        image.header["pixdim"][4] = picture.steps["T"] * conversion(picture.time_unit, "s")
    image.header.set_xyzt_units(unit if found else None, "sec" if timed else None)
    return image


def trimmed(voxels: np.ndarray, least: int = 3) -> np.ndarray:
    """Without the last axes of length 1."""
    while voxels.ndim > least and voxels.shape[-1] == 1:
        voxels = voxels[..., 0]
    return voxels
