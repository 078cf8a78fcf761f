"""What the networks are shown: a window of a photo, stretched to a square, and the hints in it."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from segcut.geometry import Floats, Mask, Shape, Window

# The shapes that the networks were built and trained for.
PATCH = 14  # pixels along a patch
PATCHES = 28  # patches along a view
SIDE = PATCH * PATCHES
HINTS = 4 * PATCHES  # cells along the hints that the head reads
DETAIL = 8 * PATCHES  # pixels along the head's answer
WIDTH = 384  # numbers in a token
LAYERS = (3, 6, 9, 12)  # the backbone's layers that the head reads

_MOST_STRETCH = 2  # A view is at most this many times as long as it is wide, where it can be.
_SMALLEST = 4 * PATCH  # A view of fewer pixels across would show the backbone only blur.

Bytes = NDArray[np.uint8]


def framed(window: Window, margin: float, shape: Shape) -> Window:
    """A view around a window, with this share of its size added on each side."""
    sizes = np.array([span.stop - span.start for span in window]) * (1 + 2 * margin)
    sizes = np.maximum(sizes, max(sizes.max() / _MOST_STRETCH, _SMALLEST))
    centres = np.array([span.stop + span.start for span in window]) / 2
    starts = np.floor(centres - sizes / 2).clip(0).astype(int).tolist()
    stops = np.minimum(np.ceil(centres + sizes / 2), shape).astype(int).tolist()
    return tuple(map(slice, starts, stops))


def stretched(rgb: Bytes, side: int) -> Bytes:
    """A picture as a square."""
    square = Image.fromarray(rgb).resize((side, side), Image.Resampling.BICUBIC, reducing_gap=3)
    return np.asarray(square)


def coverage(mask: Mask) -> Bytes:
    """How much of each pixel of the head's answer a mask covers, from 0 to 255."""
    levels = Image.fromarray(mask.astype(np.uint8) * 255)
    return np.asarray(levels.resize((DETAIL, DETAIL), Image.Resampling.BILINEAR))


def touched(marked: Mask) -> Mask:
    """The cells of the head's hints that hold a marked pixel, so that no click is lost."""
    cells = np.zeros((HINTS, HINTS), bool)
    rows, columns = np.divmod(np.flatnonzero(marked), marked.shape[1])
    height, width = marked.shape
    cells[(2 * rows + 1) * HINTS // (2 * height), (2 * columns + 1) * HINTS // (2 * width)] = True
    return cells


def prompt(
    on_object: Mask, on_background: Mask, box: Mask | None, zoomed: bool
) -> dict[str, Floats]:
    """The head's inputs for hints that are already HINTS cells square.

    `zoomed` says that the view was framed around an earlier answer.
    """
    planes = [on_object, on_background, np.zeros_like(on_object) if box is None else box]
    flags = [box is not None, on_object.any(), zoomed and box is None]
    return {"hints": np.array(planes, np.float32), "flags": np.array(flags, np.float32)}
