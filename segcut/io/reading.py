"""Reading a file of any supported format, which its first bytes tell and its name does not."""

import io
import logging
import sys
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO

import numpy as np

from segcut.io import stores
from segcut.io.atomic import PIPE, is_stream
from segcut.io.axes import Arrangement, Request, Stored
from segcut.io.formats import arrays, dicom, itk, labelme, nifti, nrrd, photos, tiff
from segcut.io.limits import IN_CHUNKS, Refusal
from segcut.io.names import STORE_SUFFIX, FileName, is_series, is_store, starts_as_dicom
from segcut.io.picture import Picture

# For each format: how to open it, and the suffix of a mask that keeps all it says.
FORMATS = {
    "photo": (photos.open_photo, ".png"),
    "tiff": (tiff.open_tiff, ".tif"),
    "npy": (arrays.open_npy, ".npy"),
    "hdf5": (arrays.open_hdf5, ".tif"),
    "nifti": (nifti.open_nifti, ".nii.gz"),
    "dicom": (itk.open_dicom, ".nii.gz"),
    "nrrd": (nrrd.open_nrrd, ".nrrd"),
    "metaimage": (itk.open_metaimage, ".mha"),
    "labelme": (labelme.open_labelme, ".png"),
}
LOGGERS = ("tifffile", "nibabel.global")
AS_IT_IS = Request()


def read_image(path: FileName) -> np.ndarray:
    """Read a photo or a volume, upright and at its own bit depth.

    Parameters
    ----------
    path : str or path
        A PNG, JPEG, TIFF, WebP, AVIF, HEIC, GIF, BMP, PNM, NIfTI, NRRD, MetaImage, DICOM, HDF5 or
        .npy file, whatever its name; a folder of DICOM slices; or a Zarr store.

    Returns
    -------
    ndarray
        Grey has no channel axis. Otherwise the last axis holds grey and alpha, RGB, RGBA, or the
        channels of a microscope or a map. A microscope's two channels get an empty third, so that
        `segment` does not take the second for alpha; for four, give it ``alpha=False``.
        Palette and CMYK pictures become RGB, and an animation gives its first frame.

    Raises
    ------
    OSError
        If the file cannot be opened.
    ValueError
        If it is empty, damaged, ambiguous, not a picture, or over the size limit.
    """
    picture = read_picture(path)
    if picture.is_scientific and picture.has_bands and picture.channels == 2:
        return np.concatenate([picture.pixels, np.zeros_like(picture.pixels[..., :1])], axis=-1)
    return picture.pixels


def read_picture(path: FileName, request: Request = AS_IT_IS) -> Picture:
    """Read a file, with all that it says about its pixels."""
    (picture,) = readings(Path(path), [request])
    return picture


def readings(path: Path, requests: list[Request]) -> Generator[Picture, None, None]:
    """A file read in one way after another. It is opened once, as it may be a pipe."""
    is_folder = path != PIPE and path.is_dir() and (is_store(path) or is_series(path))
    with nullcontext() if is_folder else open_input(path) as file:
        for request in requests:
            with blaming(path), read_header(file or path, request) as stored:
                picture = Arrangement(stored, request).read()
            yield picture


def read_header(source: IO[bytes] | Path, request: Request) -> AbstractContextManager[Stored]:
    """Of an open file, or of a folder that stands for one picture."""
    if isinstance(source, Path):
        open_folder = stores.open_store if is_store(source) else dicom.open_series
        return nullcontext(open_folder(source, request))
    open_format, _ = FORMATS[sniff(source)]
    return open_format(source, request)


def mask_suffix(path: Path, request: Request = AS_IT_IS) -> str:
    """The format for a file's mask, from its header: PNG, unless that would lose something."""
    if is_stream(path):
        return ".png"
    if is_store(path):
        return STORE_SUFFIX
    if is_series(path):
        return FORMATS["dicom"][1]
    with suppress(OSError, ValueError, ImportError), open_input(path) as file, blaming(path):
        kind = sniff(file)
        if kind not in ("tiff", "npy", "hdf5"):
            return FORMATS[kind][1]
        with read_header(file, request) as stored:
            outline = Arrangement(stored, request).outline()
        if outline.is_volume or (outline.is_scientific and (outline.spacing or outline.place)):
            return FORMATS[kind][1]
    return ".png"  # also for a bad file, which is reported when it is read


def sniff(file: IO[bytes]) -> str:
    file.seek(0)
    start = file.read(1024)
    file.seek(0)
    if not start:
        raise Refusal("it is empty")
    signs = {
        "dicom": starts_as_dicom(start),  # first, as its preamble may be a TIFF header
        "tiff": start.startswith(tiff.SIGNATURES),
        "npy": start.startswith(arrays.NPY_SIGNATURE),
        "hdf5": start.startswith(arrays.HDF5_SIGNATURE),
        "nifti": start.startswith(nifti.GZIP_SIGNATURE) or nifti.nifti_version(start),
        "nrrd": start.startswith(nrrd.SIGNATURE),
        "metaimage": itk.METAIMAGE_START.match(start),
        "labelme": labelme.JSON_START.match(start),
    }
    unsigned = "nifti" if nifti.pair_of(file) else "photo"
    return next((kind for kind, found in signs.items() if found), unsigned)


def open_input(path: Path) -> IO[bytes]:
    """A file that can seek, even if the bytes come from a pipe."""
    if path == PIPE:
        return io.BytesIO(sys.stdin.buffer.read())
    try:
        return io.BytesIO(path.read_bytes()) if path.is_fifo() else path.open("rb")
    except FileNotFoundError:
        raise FileNotFoundError(f"cannot read {path}: no such file") from None
    except OSError as error:
        raise type(error)(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def blaming(path: FileName) -> Iterator[None]:
    """Name the file in whatever a decoder raises; on a damaged file that may be anything."""
    try:
        with unlogged():
            yield
    except Refusal as refusal:
        raise ValueError(f"cannot read {path}: {refusal}") from None
    except ImportError as error:
        raise ImportError(f"cannot read {path}: {error}") from error
    except MemoryError:
        raise MemoryError(f"cannot read {path}: there is not enough memory; {IN_CHUNKS}") from None
    except Exception as error:
        raise ValueError(f"cannot read {path}: it is truncated or damaged") from error


@contextmanager
def unlogged() -> Iterator[None]:
    """Drop the decoders' remarks on a file: what matters in them becomes a refusal."""
    nothing = logging.Filter("no logger has this name")
    for name in LOGGERS:
        logging.getLogger(name).addFilter(nothing)
    try:
        yield
    finally:
        for name in LOGGERS:
            logging.getLogger(name).removeFilter(nothing)
