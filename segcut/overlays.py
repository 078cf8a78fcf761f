"""Overlays: pictures in which to judge a segmentation at a glance."""

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw
from scipy import ndimage

from segcut.pixels import as_rgb, colour_of, display_range, flatten, rescale, split_alpha, to_rgba8

SLICES = 5  # along each axis
SLICE_SIZE = 256  # pixels for the volume's longest side
GAP = 4


def photo_overlay(
    photo: np.ndarray, labels: np.ndarray, box: ArrayLike | None = None
) -> np.ndarray:
    """The photo with its background dimmed, each object outlined, and any box or boxes."""
    canvas = flatten(to_rgba8(photo), (128, 128, 128))
    np.floor_divide(canvas, 3, out=canvas, where=(labels <= 1)[..., None])
    width = max(1, round(max(labels.shape) / 350))
    outline(canvas, labels, width)
    if box is None:
        return canvas
    image = Image.fromarray(canvas)
    for left, top, right, bottom in np.reshape(box, (-1, 4)).tolist():
        corners = left, top, right - 1, bottom - 1
        ImageDraw.Draw(image).rectangle(corners, outline="white", width=width)
    return np.array(image)


def volume_overlay(
    volume: np.ndarray, labels: np.ndarray, spacing: tuple[float, ...] | None
) -> np.ndarray:
    """Slices through the objects, a row for each axis, in their physical proportions."""
    lengths = np.multiply(labels.shape, spacing or 1)
    sizes = np.maximum(1, lengths * SLICE_SIZE / lengths.max()).round().astype(int)
    shown = volume_as_rgb8(volume)
    rows = []
    for axis in range(3):
        height, width = np.delete(sizes, axis)
        cells = [
            slice_overlay(shown.take(index, axis), labels.take(index, axis), (width, height))
            for index in telling_slices(labels > 1, axis)
        ]
        spare = SLICE_SIZE + GAP - width
        margins = (GAP, GAP), (spare // 2, spare - spare // 2), (0, 0)
        rows.append(np.hstack([np.pad(cell, margins) for cell in cells]))
    return np.vstack(rows)


def volume_as_rgb8(volume: np.ndarray) -> np.ndarray:
    colours, _ = split_alpha(volume.reshape(*volume.shape[:3], -1))
    # A few bright voxels, such as metal in a CT scan, must not darken all the rest.
    low, high = np.percentile(colours.astype(np.float32), [0.5, 99.5])
    if low == high:
        low, high = display_range(colours)
    return as_rgb(rescale(colours, low, high, np.uint8))


def telling_slices(mask: np.ndarray, axis: int) -> np.ndarray:
    """Indices spread over the slices that the mask meets, or over all if it is empty."""
    met = np.moveaxis(mask, axis, 0).any(axis=(1, 2))
    indices = np.flatnonzero(met | ~met.any())
    return indices[((np.arange(SLICES) + 0.5) / SLICES * len(indices)).astype(int)]


def slice_overlay(colours: np.ndarray, labels: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    canvas = np.array(Image.fromarray(colours).resize(size, Image.Resampling.BILINEAR))
    enlarged = Image.fromarray(labels.astype(np.int32)).resize(size, Image.Resampling.NEAREST)
    labels = np.asarray(enlarged)
    objects = labels > 1
    canvas[objects] = 0.75 * canvas[objects] + 0.25 * colour_of(labels[objects])
    outline(canvas, labels, 1)
    return canvas


def outline(canvas: np.ndarray, labels: np.ndarray, width: int) -> None:
    """Draw each object's rim, on its inside."""
    size = 2 * width + 1
    rim = ndimage.minimum_filter(labels, size) != ndimage.maximum_filter(labels, size)
    rim &= labels > 1
    canvas[rim] = colour_of(labels[rim])
