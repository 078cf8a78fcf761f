"""Conversions between the channel layouts and bit depths in which pictures come."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

Colour = tuple[int, int, int]

# Okabe and Ito's colours, which stay distinct to colour-blind eyes; one for each object, in turn.
COLOURS = np.array(
    [(86, 180, 233), (230, 159, 0), (0, 158, 115), (240, 228, 66), (204, 121, 167), (213, 94, 0)],
    np.uint8,
)


def colour_of(labels: ArrayLike) -> np.ndarray:
    """The colours of objects, whose labels count from 2."""
    return COLOURS[np.subtract(labels, 2, dtype=np.int64) % len(COLOURS)]


def full_scale(dtype: DTypeLike) -> float:
    """The value that stands for white, or for opaque."""
    return np.iinfo(np.dtype(dtype).name).max if np.issubdtype(dtype, np.integer) else 1.0


def split_alpha(photo: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """A photo's colours, with one channel or three, and its alpha if it has any."""
    photo = np.atleast_3d(photo)
    return (photo[..., :-1], photo[..., -1]) if photo.shape[-1] in (2, 4) else (photo, None)


def as_rgb(colours: np.ndarray) -> np.ndarray:
    return np.broadcast_to(colours, (*colours.shape[:-1], 3))


def rescale(values: np.ndarray, low: float, high: float, dtype: DTypeLike) -> np.ndarray:
    """Map low..high onto the whole range of an unsigned type."""
    top = full_scale(dtype)
    if values.dtype == dtype and (low, high) == (0, top):
        return values
    scaled = np.subtract(values, low, dtype=np.result_type(values.dtype, np.float32))
    scaled *= top / ((high - low) or 1)
    return np.nan_to_num(scaled, copy=False).clip(0, top, out=scaled).round().astype(dtype)


def display_range(values: np.ndarray) -> tuple[float, float]:
    """The values to show as black and as white.

    A photograph spans its type's range. Measurements, such as 12 bits stored in 16, would look
    black on that scale, so they are stretched.
    """
    top = full_scale(values.dtype)
    if values.dtype == np.uint8:
        return 0, top
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    return (0, top) if low >= 0 and top / 4 <= high <= top else (low, high)


def to_depth(photo: np.ndarray, dtype: DTypeLike) -> np.ndarray:
    """A photo as uint8 or uint16, with the channels that it had."""
    if photo.dtype == dtype:
        return photo
    colours, alpha = split_alpha(photo)
    planes = [rescale(colours, *display_range(colours), dtype)]
    if alpha is not None:
        opaque = max(full_scale(alpha.dtype), float(alpha.max()))
        planes.append(rescale(alpha, 0, opaque, dtype))
    return np.dstack(planes).reshape(photo.shape)


def to_rgba8(photo: np.ndarray) -> np.ndarray:
    """A photo as a screen would show it."""
    colours, alpha = split_alpha(to_depth(photo, np.uint8))
    opaque = np.broadcast_to(np.uint8(255), colours.shape[:2])
    return np.dstack([as_rgb(colours), opaque if alpha is None else alpha])


def flatten(photo: np.ndarray, background: Colour) -> np.ndarray:
    """An unsigned photo laid over a plain colour, so that it needs no alpha."""
    colours, alpha = split_alpha(photo)
    if alpha is None:
        return photo
    top = full_scale(photo.dtype)
    behind = np.array(background, np.float32) * np.float32(top / 255)
    flat = np.where(alpha[..., None] > 0, colours, behind.round().astype(photo.dtype))
    partial = (alpha > 0) & (alpha < top)
    cover = alpha[partial, None] / top
    flat[partial] = (cover * colours[partial] + (1 - cover) * behind).round()
    return flat


def unpremultiply(photo: np.ndarray) -> np.ndarray:
    """Straight alpha from colours that were stored multiplied by it."""
    top = full_scale(photo.dtype)
    partial = (photo[..., -1] > 0) & (photo[..., -1] < top)
    colours = photo[partial, :-1] * (top / photo[partial, -1:])
    straight = photo.copy()
    straight[partial, :-1] = colours if photo.dtype.kind == "f" else colours.round().clip(0, top)
    return straight


def composite(bands: np.ndarray) -> np.ndarray:
    """The first three channels of data as RGB, each over its own range; two as magenta, green."""
    shown = [
        rescale(band, *display_range(band), np.uint8) for band in np.moveaxis(bands, -1, 0)[:3]
    ]
    return np.stack([*shown, shown[0]][:3], axis=-1)
