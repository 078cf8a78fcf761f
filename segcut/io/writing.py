"""Writing a picture in the format that its file name asks for."""

import io
import struct
import warnings
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, PngImagePlugin

from segcut.extras import import_extra
from segcut.io.atomic import atomic_path, is_stream
from segcut.io.formats import arrays, itk, nifti, tiff
from segcut.io.formats.photos import LABELS_NOTE
from segcut.io.names import STORE_SUFFIX, FileName, suffix_of
from segcut.io.picture import Picture
from segcut.io.stores import write_store
from segcut.io.units import conversion, find_unit
from segcut.pixels import colour_of, flatten, to_depth

WHITE = (255, 255, 255)
FINEST_PNG = 50_000_000  # dots to the inch; the format counts pixels to the metre in 31 bits


class PhotoFormat(NamedTuple):
    name: str
    options: dict[str, Any]
    has_alpha: bool = True
    is_lossless: bool = True


JPEG = PhotoFormat("JPEG", {"quality": 95, "subsampling": 0}, has_alpha=False, is_lossless=False)
PNM = PhotoFormat("PPM", {}, has_alpha=False)
PHOTO_FORMATS = {
    ".png": PhotoFormat("PNG", {"compress_type": zlib.Z_RLE}),  # for photos, quick and no larger
    ".jpg": JPEG,
    ".jpeg": JPEG,
    ".webp": PhotoFormat("WEBP", {"lossless": True, "quality": 25}),
    ".avif": PhotoFormat("AVIF", {"quality": 90}, is_lossless=False),
    ".bmp": PhotoFormat("BMP", {}, has_alpha=False),
    ".pgm": PNM,
    ".ppm": PNM,
}
# These hold any array as it is, volumes included.
ARRAY_FORMATS = {
    **dict.fromkeys([".tif", ".tiff", ".ome.tif", ".ome.tiff"], tiff.write_tiff),
    ".npy": arrays.write_npy,
    **dict.fromkeys([".nii", ".nii.gz"], nifti.write_nifti),
    **dict.fromkeys([".nrrd", ".seg.nrrd", ".mha", ".mhd"], itk.write_itk),
    STORE_SUFFIX: write_store,
}


def write_image(path: FileName, pixels: np.ndarray) -> None:
    """Write an array atomically, at its own depth if the format allows."""
    write_picture(Path(path), Picture.of(pixels))


def write_picture(path: Path, picture: Picture) -> None:
    check_format(path, volume=picture.is_volume)
    suffix = output_format(path, picture)
    picture = replace(picture, profile=fitting_profile(picture))
    if suffix == STORE_SUFFIX:
        write_store(path, picture)
        return
    with atomic_path(path) as staged:
        # The libraries go by the suffix, and a .mhd header names its data file after itself.
        named = staged.with_name((path.stem if suffix == ".mhd" else "picture") + suffix)
        if suffix in ARRAY_FORMATS:
            ARRAY_FORMATS[suffix](named, picture)
        else:
            write_photo(named, picture, PHOTO_FORMATS[suffix])
        named.replace(staged)
        for data_file in set(staged.parent.iterdir()) - {staged}:
            data_file.replace(path.resolve().with_name(data_file.name))


def warn_if_place_is_lost(path: Path, picture: Picture) -> None:
    writer = ARRAY_FORMATS.get(output_format(path, picture))
    if picture.world == "map" and output_format(path, picture) not in (".tif", ".tiff"):
        advice = "on the map: a .tif file would"
    elif picture.world == "patient" and writer not in (nifti.write_nifti, itk.write_itk):
        advice = "in the scanner: a .nii.gz, .nrrd or .mha file would"
    else:
        return
    warnings.warn(f"{path.name} does not keep the image's place {advice}", stacklevel=2)


def check_format(path: Path, *, volume: bool = False, lossless: bool = False) -> None:
    """Raise unless the name asks for a format that can hold what is to be written."""
    suffix = suffix_of(path)
    allowed = [
        name
        for name, kind in PHOTO_FORMATS.items()
        if not volume and (kind.is_lossless or not lossless)
    ] + list(ARRAY_FORMATS)
    if suffix not in allowed and (suffix or not is_stream(path)):
        what = "a volume's" if volume else "a mask's" if lossless else "the"
        raise ValueError(f"cannot write {path}: {what} name must end in one of {' '.join(allowed)}")
    if suffix.startswith(".nii"):
        import_extra("nibabel", "volumes", "NIfTI")
    if ARRAY_FORMATS.get(suffix) is itk.write_itk:
        itk.simpleitk()


def widest_sample(suffix: str) -> int:
    """How many bytes a format has for each value."""
    return 8 if suffix in ARRAY_FORMATS else 2 if suffix == ".png" else 1


def output_format(path: Path, picture: Picture) -> str:
    """The suffix of the name; for a pipe, which has none, one that suits the picture."""
    if suffix := suffix_of(path):
        return suffix
    if "nifti" in picture.headers or picture.world == "patient":
        return ".nii.gz"
    return ".tif" if picture.is_volume or picture.world == "map" else ".png"


def fitting_profile(picture: Picture) -> bytes | None:
    """The picture's profile, unless it describes another colour space than the pixels are in."""
    is_grey = picture.channel_axis is None or picture.pixels.shape[-1] < 3
    space = b"GRAY" if is_grey else b"RGB "
    return picture.profile if picture.profile and picture.profile[16:20] == space else None


def write_photo(path: Path, picture: Picture, kind: PhotoFormat) -> None:
    deep = widest_sample(path.suffix) > 1 and picture.pixels.dtype.itemsize > 1
    pixels = to_depth(picture.as_photo(), np.uint16 if deep else np.uint8)
    if not kind.has_alpha:
        pixels = flatten(pixels, WHITE)
    profile = fitting_profile(replace(picture, pixels=pixels))
    if deep:
        path.write_bytes(encode_deep_png(pixels, profile))
        return
    image, options = Image.fromarray(pixels), dict(kind.options)
    if kind.name == "PNG" and picture.names is not None:
        image.putpalette(
            np.vstack([np.zeros((2, 3), np.uint8), colour_of(range(2, 256))]).tobytes()
        )
        options["pnginfo"] = PngImagePlugin.PngInfo()
        options["pnginfo"].add_text(LABELS_NOTE, "1")
    if kind.name == "PNG" and picture.spacing and find_unit(picture.unit):
        dpi = conversion("inch", picture.unit) / np.array(picture.spacing[::-1])
        options["dpi"] = tuple(dpi) if 1 <= dpi.min() <= dpi.max() <= FINEST_PNG else None
    image.save(path, kind.name, icc_profile=profile, **options)


def encode_png(picture: Picture) -> bytes:
    """An 8-bit photo as the bytes of a PNG file, made quickly."""
    file = io.BytesIO()
    profile = fitting_profile(picture)
    Image.fromarray(picture.pixels).save(file, "PNG", compress_level=1, icc_profile=profile)
    return file.getvalue()


def encode_deep_png(pixels: np.ndarray, profile: bytes | None) -> bytes:
    """A 16-bit PNG file, which Pillow cannot write in colour."""
    height, width, channels = np.atleast_3d(pixels).shape
    colour_type = {1: 0, 2: 4, 3: 2, 4: 6}[channels]
    rows = pixels.astype(">u2", order="C").reshape(height, -1).view(np.uint8)
    # Each row starts with its filter's number: 2 stores the difference from the row above.
    filtered = np.insert(np.diff(rows, axis=0, prepend=np.uint8(0)), 0, 2, axis=1)
    chunks = [
        b"IHDR" + struct.pack(">IIBB3x", width, height, 16, colour_type),
        *([b"iCCP" + b"profile\0\0" + zlib.compress(profile)] if profile else []),
        b"IDAT" + zlib.compress(filtered.tobytes(), 3),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
