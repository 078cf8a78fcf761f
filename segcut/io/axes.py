"""From an array as its file stores it to a Picture: what each axis and channel means.

Axes are named T, Z, Y and X; C for channels of data; S for a colour's samples; and Q if unknown.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from segcut.io.limits import Refusal, check_size
from segcut.io.picture import Metadata, Picture, Window, ends_in_colours
from segcut.io.place import SPACE

CHANNELS = "CS"


@dataclass(frozen=True)
class Request:
    """How the user wants a file to be read."""

    axes: str | None = None
    channels: tuple[int, ...] | None = None
    series: int | None = None  # of the images in one file or folder, counting from 1
    indexed: bool = False  # give a palette's indices, not its colours
    like: Picture | None = None  # the image for which the file is a hint


@dataclass(frozen=True, eq=False)
class Stored(Metadata):
    """A file's array, of which only the header has been read.

    Attributes
    ----------
    shape, axes
        Of the array, in the file's order.
    load : callable
        Reads the array. Only a Zarr store's takes a window.
    alpha : int or None
        The channel that the file calls alpha.
    nodata : float or None
        The value that stands for no data.
    load_missing : callable or None
        Reads the file's own mask of the pixels with no data.
    """

    shape: tuple[int, ...]
    axes: str
    load: Callable[..., np.ndarray]
    alpha: int | None = None
    nodata: float | None = None
    load_missing: Callable[[], np.ndarray] | None = None


class Arrangement:
    """A stored array with its axes named and its channels chosen."""

    def __init__(self, stored: Stored, request: Request) -> None:
        self.stored, self.names = stored, name_axes(stored, request)
        self.grid = [at for at, name in enumerate(self.names) if name not in CHANNELS + "-"]
        self.axes = "".join(self.names[at] for at in self.grid)
        self.shape = tuple(stored.shape[at] for at in self.grid)
        self.channels = math.prod(stored.shape) // math.prod(self.shape)
        self.chosen = request.channels
        if self.chosen and max(self.chosen) >= self.channels:
            have = f"channels 0 to {self.channels - 1}" if self.channels > 1 else "only channel 0"
            raise Refusal(f"--channels asks for {max(self.chosen)}, but it has {have}")
        self.alpha = stored.alpha if "S" in self.names else None
        if request.axes and "S" in self.names and self.channels in (2, 4):
            self.alpha = self.channels - 1
        if self.alpha in (self.chosen or ()):
            self.alpha = None

    def outline(self) -> Picture:
        """The picture's grid and metadata, with blank pixels that take no memory."""
        blank = np.broadcast_to(np.uint8(0), self.shape)
        return Picture(blank, None, self.axes, **self.stored.metadata)

    def read(self, window: Window | None = None) -> Picture:
        """The whole picture, or a window of its grid."""
        stored, outline = self.stored, self.outline()
        if window is None:
            check_size(self.shape, self.channels)
            samples = stored.load().reshape(stored.shape)
        else:
            spans, outline = dict(zip(self.grid, window, strict=True)), outline[window]
            samples = stored.load(tuple(spans.get(at, np.s_[:]) for at in range(len(self.names))))
        bands = np.moveaxis(samples, self.grid, range(len(self.grid))).reshape(*outline.shape, -1)
        missing = np.zeros(outline.shape, bool)
        if stored.load_missing:
            missing |= stored.load_missing().reshape(outline.shape)
        is_photo = self.alpha == self.channels - 1 and self.channels in (2, 4) and not self.chosen
        if self.alpha is not None and not is_photo:
            missing |= bands[..., self.alpha] == 0
            others = tuple(channel for channel in range(self.channels) if channel != self.alpha)
            bands = bands[..., list(self.chosen or others)]
        elif self.chosen:
            bands = bands[..., list(self.chosen)]
        mark_gaps(missing, bands[..., :-1] if is_photo else bands, stored.nodata)
        count = bands.shape[-1]
        is_rgb = count == 3 and not (stored.is_scientific and "C" in self.names)
        native = bands.dtype.newbyteorder("=")
        return Picture(
            np.require(bands if count > 1 else bands[..., 0], native, ["C", "W"]),
            -1 if count > 1 else None,
            self.axes,
            has_bands=count > 1 and not (is_photo or is_rgb),
            missing=missing if missing.any() else None,
            **outline.metadata,
        )


def mark_gaps(missing: np.ndarray, bands: np.ndarray, nodata: float | None) -> None:
    """Mark the pixels that are NaN, infinite or the value for no data."""
    if bands.dtype.kind == "f":
        missing |= ~np.isfinite(bands).all(axis=-1)
    if nodata is not None:
        # In 8 bits no value is spare, and one band of a real pixel may well have this one.
        gaps: Any = bands == nodata
        missing |= gaps.all(axis=-1) if bands.dtype.itemsize == 1 else gaps.any(axis=-1)


def name_axes(stored: Stored, request: Request) -> str:
    """A name for each stored axis; "-" for one of length 1 that is dropped."""
    shape = stored.shape
    if len(shape) < 2 or min(shape) < 1:
        raise Refusal(f"its shape is {shape}, which is neither a photo nor a volume")
    kept = long_axes(shape, stored.axes)
    long, names = tuple(shape[at] for at in kept), "".join(stored.axes[at] for at in kept)
    if request.axes:
        asked = request.axes
        if len(asked) > len(kept) and len(asked) == len(shape):
            kept = long_axes(shape, asked)
            asked, names = ("".join(each[at] for at in kept) for each in (asked, stored.axes))
        if len(asked) != len(kept):
            raise Refusal(f"--axes {asked} names {len(asked)} axes, but its shape is {long}")
        names = overruled(names, asked) if stored.world == "patient" else asked
    else:
        names = named_like(request.like, long, names) or guessed(long, names)
    grid = [name for name in names if name not in CHANNELS]
    if not 2 <= len(set(grid) & set("TZYX")) == len(grid):
        example = {2: "YX", 3: "ZYX", 4: "ZCYX"}.get(len(long), "TZCYX")
        raise Refusal(f"its axes {long} are ambiguous: name them, as in --axes {example}")
    spread = dict(zip(kept, names, strict=True))
    return "".join(spread.get(at, "-") for at in range(len(shape)))


def long_axes(shape: tuple[int, ...], axes: str) -> list[int]:
    """The axes to keep: a volume one slice thick is a photo, but a photo may be one pixel wide."""
    kept = [at for at, length in enumerate(shape) if length > 1]
    spare = [at for at, length in enumerate(shape) if length == 1 and axes[at] not in CHANNELS]
    spare.sort(key=lambda at: axes[at] not in "YX")
    wanted = 2 - sum(axes[at] not in CHANNELS for at in kept)
    return sorted(kept + spare[: max(wanted, 0)])


def overruled(names: str, asked: str) -> str:
    """A scan's affine says which axis of space is which, so those cannot change places."""
    pairs = zip(names, asked, strict=True)
    return "".join(old if old in SPACE and new in SPACE else new for old, new in pairs)


def named_like(image: Picture | None, shape: tuple[int, ...], names: str) -> str | None:
    """A hint's axes, if its own are in doubt and it has the image's, with classes or not."""
    if image is None or not set(names) & set("Q" + CHANNELS):
        return None
    if shape == image.shape:
        return image.axes
    if "Q" in names and not set(names) & set(CHANNELS):
        if shape[:-1] == image.shape:
            return image.axes + "C"
        # A network's output has its classes first, and may be of any size.
        is_output = len(shape) == len(image.shape) + 1 and shape[0] < min(shape[1:])
        if is_output or shape[1:] == image.shape:
            return "C" + image.axes
    return None


def guessed(shape: tuple[int, ...], names: str) -> str:
    """The names, with those that the file leaves open filled in where the shape allows."""
    if "Q" not in names:
        return names
    if names.strip("Q") in ("", "YX"):
        has_channels = ends_in_colours(shape) or (len(shape) == 4 and shape[-1] < min(shape[:-1]))
        grid = len(shape) - has_channels
        return "ZYX"[-grid:] + "C" * has_channels if grid <= 3 else names
    return names.replace("Q", "Z")
