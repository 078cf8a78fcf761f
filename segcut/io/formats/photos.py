"""The formats that Pillow decodes, with the depth and orientation that it would lose."""

import io
import math
import re
import struct
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import IO

import numpy as np
from PIL import ExifTags, Image, ImageFile, PngImagePlugin, UnidentifiedImageError

from segcut.extras import import_extra
from segcut.io.axes import Request, Stored
from segcut.io.limits import MAX_PIXELS, TOO_MANY_PIXELS, Refusal, check_size
from segcut.io.picture import Picture
from segcut.pixels import full_scale, rescale, unpremultiply

# Not every format that Pillow knows: for some it would run another program on the file.
FORMATS = ["PNG", "JPEG", "GIF", "BMP", "PPM", "TIFF", "WEBP", "AVIF", "JPEG2000", "PSD", "QOI"]
HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
LABELS_NOTE = "segcut labels"  # a PNG file with this text has a palette only to be looked at

_pillow_settings = threading.RLock()


@contextmanager
def open_photo(file: IO[bytes], request: Request) -> Iterator[Stored]:
    photo = read_photo(file, indexed=request.indexed)
    alpha = photo.channels - 1 if photo.has_alpha else None
    axes = "YXS"[: photo.pixels.ndim]
    yield Stored(photo.pixels.shape, axes, lambda: photo.pixels, alpha=alpha, **photo.metadata)


def read_photo(file: IO[bytes], *, indexed: bool = False, frame: int = 0) -> Picture:
    """Decode one frame. With `indexed`, the values are labels: a palette's indices, unscaled."""
    image = read_header(file, frame)
    profile, holds_labels = image.info.get("icc_profile"), LABELS_NOTE in image.info
    if image.format == "PPM" and image.tile[0].codec_name in ("ppm", "ppm_plain"):
        pixels = read_scaled_ppm(file, image, indexed)
    elif image.format == "JPEG2000" and image.mode in ("LA", "RGB", "RGBA") and depth_of(file) > 8:
        pixels = read_deep_jpeg2000(file)
    elif ";16" in raw_mode(image) and image.mode in ("RGB", "RGBA") and image.format != "BMP":
        pixels = read_deep_colour(file, image, frame)
    else:
        with our_limits() if image.format == "PNG" and has_late_text(file) else nullcontext():
            pixels = read_native(image, indexed or holds_labels)
    pixels = upright(pixels, orientation_of(image))
    names: dict[int, str] | None = {} if holds_labels else None
    return Picture(pixels, -1 if pixels.ndim == 3 else None, profile=profile, names=names)


def read_header(file: IO[bytes], frame: int) -> ImageFile.ImageFile:
    formats = FORMATS
    file.seek(0)
    start = file.read(32)
    if start[4:8] == b"ftyp" and start[8:12] in HEIF_BRANDS and b"avif" not in start:
        import_extra("pi_heif", "heic", "reading HEIC").register_heif_opener()
        formats = ["HEIF"]
    try:
        with our_limits():
            image = Image.open(file, formats=formats)
            if frame:
                image.seek(frame)
    except UnidentifiedImageError:
        raise Refusal("it is not an image in a known format, or its header is damaged") from None
    check_size(image.size[::-1])
    return image


@contextmanager
def our_limits() -> Iterator[None]:
    """Swap Pillow's limits, which are below what cameras and editors produce, for ours."""
    with _pillow_settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="PIL")
        theirs = Image.MAX_IMAGE_PIXELS, PngImagePlugin.MAX_TEXT_CHUNK
        # Pillow warns above this many pixels, and refuses above twice as many.
        Image.MAX_IMAGE_PIXELS = MAX_PIXELS // 2
        PngImagePlugin.MAX_TEXT_CHUNK = PngImagePlugin.MAX_TEXT_MEMORY
        try:
            yield
        except Image.DecompressionBombError:
            raise Refusal(f"it is too large: {TOO_MANY_PIXELS}") from None
        finally:
            Image.MAX_IMAGE_PIXELS, PngImagePlugin.MAX_TEXT_CHUNK = theirs


def has_late_text(file: IO[bytes]) -> bool:
    """Whether a PNG file has text after its pixels. Only then must decoding hold our limits."""
    kinds = []
    file.seek(8)
    while len(head := file.read(8)) == 8 and head[4:].isalpha():
        kinds.append(head[4:])
        file.seek(int.from_bytes(head[:4]) + 4, io.SEEK_CUR)
    return b"IDAT" in kinds and bool({b"iTXt", b"zTXt"} & set(kinds[kinds.index(b"IDAT") :]))


def orientation_of(image: ImageFile.ImageFile) -> int:
    """Pillow has already turned a TIFF file upright, and has then dropped this tag."""
    with suppress(SyntaxError, ValueError, TypeError, OSError, struct.error), our_limits():
        return image.getexif().get(ExifTags.Base.Orientation, 1)
    return 1  # viewers, too, show a picture whose EXIF is broken as it is stored


def read_native(image: ImageFile.ImageFile, indexed: bool) -> np.ndarray:
    """The pixels of a picture that Pillow holds at full depth."""
    stored = raw_mode(image)
    if image.mode == "P" and indexed:
        return np.array(image)
    if image.mode == "CMYK":
        return cmyk_to_rgb(np.array(image), image.info.get("icc_profile"))
    if image.mode in ("P", "PA", "LAB", "YCbCr"):
        return np.array(image.convert("RGBA" if image.has_transparency_data else "RGB"))
    pixels = np.array(image.convert("L") if image.mode == "1" else image)
    if image.format == "PPM" and image.mode == "I":
        pixels = pixels.astype(np.uint16)
    # Pillow stretches 2-bit and 4-bit greys to 8 bits, but not the grey that means transparent.
    return with_colour_key(pixels, image, stretch={"L;2": 85, "L;4": 17}.get(stored, 1))


def read_deep_colour(file: IO[bytes], image: ImageFile.ImageFile, frame: int) -> np.ndarray:
    """16-bit colour, of which Pillow keeps only the high bytes.

    Told that the byte order is the opposite one, it keeps the low bytes; so decode twice.
    """
    layout, order = raw_mode(image).split(";16")
    if layout == "LA":  # its four bytes fit one 8-bit RGBA pixel
        return decode_as(image, "RGBA").view(">u2")
    straight = layout.replace("a", "A")
    big = order == "B" or (order == "N" and not np.little_endian)
    high, low = "BL" if big else "LB"
    pixels = decode_as(image, f"{straight};16{high}").astype(np.uint16) << 8
    pixels |= decode_as(read_header(file, frame), f"{straight};16{low}")
    return with_colour_key(pixels, image) if layout == straight else unpremultiply(pixels)


def raw_mode(image: ImageFile.ImageFile) -> str:
    """Pillow's name for the layout of the samples in the file."""
    arguments = image.tile[0].args if image.tile else ""
    return str(arguments[0] if isinstance(arguments, tuple) else arguments)


def decode_as(image: ImageFile.ImageFile, mode: str) -> np.ndarray:
    image.tile = [
        tile._replace(args=(mode, *tile.args[1:]) if isinstance(tile.args, tuple) else mode)
        for tile in image.tile
    ]
    return np.array(image)


def read_scaled_ppm(file: IO[bytes], image: ImageFile.ImageFile, indexed: bool) -> np.ndarray:
    """A PNM file whose white may be any value, or whose values are text."""
    codec, _, offset, arguments = image.tile[0]
    if not isinstance(arguments, tuple) or image.mode == "1":
        return read_native(image, indexed)
    white, shape = arguments[-1], (*image.size[::-1], *[3] * (image.mode == "RGB"))
    depth = np.dtype(np.uint16 if white > 255 else np.uint8)
    file.seek(offset)
    if codec == "ppm":
        values = np.frombuffer(file.read(), depth.newbyteorder(">"), count=math.prod(shape))
    else:
        values = np.array(re.sub(rb"#.*", b"", file.read()).split()[: math.prod(shape)], depth)
    values = values.astype(depth).reshape(shape)
    return values if indexed else rescale(values, 0, white, depth)


def depth_of(file: IO[bytes]) -> int:
    """The bits in a JPEG 2000 file's first component, from the start of its codestream."""
    file.seek(0)
    data = file.read()
    return (data[data.index(b"\xff\x4f\xff\x51") + 42] & 0x7F) + 1


def read_deep_jpeg2000(file: IO[bytes]) -> np.ndarray:
    """Pillow rounds deep colour to 8 bits, in which white overflows to black."""
    codecs = import_extra("imagecodecs", "tiff", "JPEG 2000 with more than 8 bits of colour")
    white = 2 ** depth_of(file) - 1
    file.seek(0)
    return rescale(codecs.jpeg2k_decode(file.read()), 0, white, np.uint16)


def with_colour_key(pixels: np.ndarray, image: Image.Image, stretch: int = 1) -> np.ndarray:
    """Add alpha if the file names one colour as transparent."""
    key = image.info.get("transparency")
    if key is None or image.mode in ("LA", "RGBA"):
        return pixels
    opaque = (np.atleast_3d(pixels) != np.multiply(key, stretch)).any(axis=-1)
    return np.dstack([pixels, opaque * pixels.dtype.type(full_scale(pixels.dtype))])


def cmyk_to_rgb(inks: np.ndarray, profile: bytes | None) -> np.ndarray:
    """sRGB through the press's profile if there is one; otherwise treat the inks as ideal."""
    top = full_scale(inks.dtype)
    if profile and profile[16:20] == b"CMYK" and inks.ndim == 3:
        from PIL import ImageCms

        samples = rescale(inks[..., :4], 0, top, np.uint8).tobytes()
        printed = Image.frombytes("CMYK", inks.shape[1::-1], samples)
        press, screen = io.BytesIO(profile), ImageCms.createProfile("sRGB")
        return np.array(ImageCms.profileToProfile(printed, press, screen, outputMode="RGB"))
    light = (top - inks[..., :3]) * ((top - inks[..., 3:4]) / np.float32(top))
    return (light if inks.dtype.kind == "f" else light.round()).astype(inks.dtype)


def upright(pixels: np.ndarray, orientation: int) -> np.ndarray:
    """Apply an EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return pixels
