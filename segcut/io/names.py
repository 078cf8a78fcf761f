"""File names and folders. A name chooses an output's format, and picks a folder's pictures."""

import os
from pathlib import Path
from typing import IO

FileName = str | os.PathLike[str]

PICTURE_SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jfif", ".tif", ".tiff", ".webp", ".avif", ".heic", ".heif", ".gif"}
    | {".bmp", ".pbm", ".pgm", ".ppm", ".pnm", ".jp2", ".psd", ".qoi", ".npy", ".nii", ".nii.gz"}
    | {".ome.tif", ".ome.tiff"}
)
SCAN_SUFFIXES = frozenset({".nrrd", ".nhdr", ".mha", ".mhd"})
NAMED_FORMATS = PICTURE_SUFFIXES | SCAN_SUFFIXES
HINT_SUFFIXES = (".seg.nrrd", ".h5", ".hdf5", ".json")  # in a folder, never taken for images
STORE_SUFFIX = ".zarr"
DOUBLE_SUFFIXES = (".nii.gz", ".seg.nrrd", ".ome.tif", ".ome.tiff")


def suffix_of(path: Path) -> str:
    name = path.name.lower()
    if name.endswith(DOUBLE_SUFFIXES):
        return next(filter(name.endswith, DOUBLE_SUFFIXES))
    return path.suffix.lower()


def stem_of(path: Path) -> str:
    if path.is_dir() and not is_store(path):  # of DICOM slices, whose names often have dots
        return path.resolve().name
    return Path(path.stem).stem if suffix_of(path) in (".nii.gz", ".seg.nrrd") else path.stem


def name_on_disk(file: IO[bytes]) -> Path | None:
    """An open file's path, unless its bytes came through a pipe."""
    name = getattr(file, "name", None)
    return Path(name) if isinstance(name, str) and Path(name).is_file() else None


def is_store(path: Path) -> bool:
    """Whether it names a Zarr store, or an image in one: a folder that stands for one picture."""
    return suffix_of(path) == STORE_SUFFIX or any(
        (path / name).is_file() for name in ("zarr.json", ".zarray", ".zgroup")
    )


def starts_as_dicom(start: bytes) -> bool:
    """Old files have no preamble, and begin with one of the first elements of group 8."""
    return start[128:132] == b"DICM" or (start[:2] == b"\x08\0" and start[3:4] == b"\0")


def is_dicom(path: Path) -> bool:
    """Scanners name their files anyhow, so any name but another format's is looked into."""
    suffix = suffix_of(path)
    if suffix in PICTURE_SUFFIXES or not path.is_file() or not os.access(path, os.R_OK):
        return suffix == ".dcm"
    with path.open("rb") as file:
        return suffix == ".dcm" or starts_as_dicom(file.read(132))


def is_series(path: Path) -> bool:
    """Whether it is a folder of DICOM slices, perhaps with a few other files among them."""
    if not path.is_dir() or is_store(path):
        return False
    files = [file for file in visible(path) if file.name != "DICOMDIR"]
    unknown = [file for file in files if suffix_of(file) not in NAMED_FORMATS]
    return sum(map(is_dicom, unknown)) > len(files) - len(unknown)


def holds_pictures(path: Path) -> bool:
    return path.is_dir() and not is_store(path) and not is_series(path)


def visible(folder: Path) -> list[Path]:
    names = (entry.name for entry in os.scandir(folder))
    return [folder / name for name in sorted(names) if not name.startswith(".")]


def list_pictures(folder: Path, also: tuple[str, ...] = ()) -> list[Path]:
    """The pictures directly in a folder, and any files with the suffixes in `also`, in order."""
    suffixes = NAMED_FORMATS | {".dcm", *also}
    return [
        path
        for path in visible(folder)
        if suffix_of(path) in (suffixes if path.is_file() else {STORE_SUFFIX})
    ]
