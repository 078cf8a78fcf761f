"""What a TIFF page's samples mean: palettes, inks, alpha and orientation."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np
import tifffile
from tifffile import EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG

from segcut.extras import silenced_stderr
from segcut.io.axes import Stored
from segcut.io.formats.photos import cmyk_to_rgb, our_limits, read_photo, upright
from segcut.io.limits import Refusal
from segcut.pixels import unpremultiply

GREYS = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)
PLAIN_COLOURS = (*GREYS, PHOTOMETRIC.RGB, PHOTOMETRIC.PALETTE, PHOTOMETRIC.SEPARATED)
ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
ORIENTATION, NODATA = 274, 42113  # tags
NEEDS_CODECS = "its compression needs imagecodecs: pip install 'segcut[tiff]'"


class Layout(NamedTuple):
    """The pages that make up a file's picture, and how their samples are arranged."""

    series: list[Any]
    shape: tuple[int, ...]
    axes: str

    @property
    def page(self) -> Any:
        return self.series[0].keyframe

    @property
    def is_flat(self) -> bool:
        return self.axes.replace("S", "") == "YX"

    @property
    def orientation(self) -> int:
        return self.page.tags.valueof(ORIENTATION, 1) if self.is_flat else 1


def describe(file: IO[bytes], layout: Layout, indexed: bool, metadata: dict[str, Any]) -> Stored:
    """The array as it is once palettes, inks and the orientation have been applied."""
    page, axes, shape = layout.page, layout.axes, list(layout.shape)
    # To ImageJ and OME a colour table, or white for zero, is only a way to show the values.
    raw = indexed or (metadata["is_scientific"] and not is_quantised_photo(layout))
    if page.photometric == PHOTOMETRIC.PALETTE and not raw:
        axes, shape = axes + "S", [*shape, 3]
    elif page.photometric == PHOTOMETRIC.SEPARATED and "S" in axes:
        shape[axes.index("S")] = 3
    if tifffile_decodes(page):
        decode = partial(read_with_tifffile, layout, raw)
    else:
        decode = partial(read_with_pillow, file, layout, raw)
    stored = Stored(
        tuple(shape),
        axes,
        decode,
        alpha=None if metadata["is_scientific"] else find_alpha(page),
        nodata=float(page.tags[NODATA].value) if NODATA in page.tags else None,
        profile=page.iccprofile,
        **metadata,
    )
    stored = transposed(stored) if layout.orientation in (5, 6, 7, 8) else stored
    return replace(stored, load=partial(in_stored_order, decode, stored))


def is_quantised_photo(layout: Layout) -> bool:
    """Whether the palette jumps from colour to colour, as no display table does."""
    if layout.page.photometric != PHOTOMETRIC.PALETTE or "C" in layout.axes:
        return False
    jumps = np.diff(palette_colours(layout.page.colormap).astype(int), axis=0)
    return bool(np.abs(jumps).mean() > 8)


def find_alpha(page: Any) -> int | None:
    extras = page.extrasamples
    alphas = [at - len(extras) for at, kind in enumerate(extras) if kind in ALPHAS]
    if not alphas or page.photometric == PHOTOMETRIC.SEPARATED:
        return None
    return page.samplesperpixel + alphas[0]


def transposed(stored: Stored) -> Stored:
    swap = str.maketrans("XY", "YX")
    lengths = dict(zip(stored.axes.translate(swap), stored.shape, strict=True))
    steps = {axis.translate(swap): step for axis, step in stored.steps.items()}
    return replace(stored, shape=tuple(lengths[axis] for axis in stored.axes), steps=steps)


def in_stored_order(decode: Callable[[], np.ndarray], stored: Stored) -> np.ndarray:
    """Either decoder puts the samples last, wherever the file has them."""
    pixels, at = decode(), stored.axes.find("S")
    if pixels.size != math.prod(stored.shape):  # Pillow has dropped samples that it does not know
        raise Refusal(NEEDS_CODECS)
    if at < 0:
        return pixels
    return np.moveaxis(pixels.reshape(*stored.shape[:at], *stored.shape[at + 1 :], -1), -1, at)


def tifffile_decodes(page: Any) -> bool:
    """Most compressions, LZW among them, need the optional imagecodecs package."""
    return (
        page.photometric in PLAIN_COLOURS
        and page.compression in tifffile.TIFF.DECOMPRESSORS
        and page.predictor in tifffile.TIFF.UNPREDICTORS
        and page.bitspersample in (1, 8, 16, 32, 64)
    )


def read_with_tifffile(layout: Layout, raw: bool) -> np.ndarray:
    parts = [series.asarray() for series in layout.series]
    samples = (np.stack(parts) if len(parts) > 1 else parts[0]).reshape(layout.shape)
    if "S" in layout.axes:
        samples = np.moveaxis(samples, layout.axes.index("S"), -1)
    return upright(interpret(samples, layout.page, raw), layout.orientation)


def interpret(samples: np.ndarray, page: Any, raw: bool) -> np.ndarray:
    """Stored samples as grey or RGB, with straight alpha."""
    if page.photometric == PHOTOMETRIC.PALETTE and not raw:
        return palette_colours(page.colormap)[samples.astype(np.uint16)]
    if page.photometric == PHOTOMETRIC.SEPARATED and page.samplesperpixel > 1:
        return cmyk_to_rgb(samples, page.iccprofile)
    if page.extrasamples == (EXTRASAMPLE.ASSOCALPHA,):
        samples = unpremultiply(samples)
    if page.photometric == PHOTOMETRIC.MINISWHITE and not raw:
        grey = samples[..., 0] if page.extrasamples else samples
        grey[...] = -grey if grey.dtype.kind == "f" else ~grey
    return samples * np.uint8(255) if samples.dtype == bool else samples


def palette_colours(colormap: np.ndarray) -> np.ndarray:
    """The format asks for 16-bit entries, but some programs write 8-bit ones."""
    return (colormap.T >> 8 if colormap.max() > 255 else colormap.T).astype(np.uint8)


def read_with_pillow(file: IO[bytes], layout: Layout, raw: bool) -> np.ndarray:
    """Pillow brings its own codecs, but knows fewer kinds of sample."""
    page = layout.page
    planes = page.samplesperpixel > 1 and page.planarconfig == PLANARCONFIG.SEPARATE
    deep_planes = planes and page.bitspersample > 8
    deep_colour = page.samplesperpixel > 1 and page.dtype not in (np.uint8, np.uint16)
    swapped = page.parent.byteorder == ">" and page.dtype not in (bool, np.uint8, np.uint16)
    pages = [each for series in layout.series for each in series.pages]
    spread = any(each.parent is not page.parent for each in pages)
    if deep_planes or deep_colour or swapped or spread or page.bitspersample > 32:
        raise Refusal(NEEDS_CODECS)
    with our_limits(), silenced_stderr():  # Pillow checks a TIFF file's size again as it decodes
        slices = [read_photo(file, indexed=raw, frame=each.index).pixels for each in pages]
    pixels = np.stack(slices) if len(slices) > 1 else slices[0]
    return pixels.astype(page.dtype) if page.dtype.kind == "i" or page.dtype == "u4" else pixels
