"""Cut-outs: the object alone, with a soft edge that carries none of the old background."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from PIL import Image

from segcut.geometry import Window, bounds
from segcut.pixels import display_range, full_scale, split_alpha, to_depth

Pixels = tuple[np.ndarray, ...]  # rows and columns

TILE = 128  # the edge is matted in tiles, so that the work follows its length and not the area
LEAST_CONTRAST = 0.1  # of the full range; between closer colours, trust the mask's own shape


def cut_out(photo: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The photo with alpha, in 8 or 16 bits. Alpha is over a half exactly inside the mask."""
    depth = np.uint8 if photo.dtype.itemsize == 1 else np.uint16
    colours, own_alpha = split_alpha(to_depth(photo, depth))
    top = full_scale(depth)
    cutout = np.zeros((*mask.shape, colours.shape[-1] + 1), depth)
    for channel, plane in enumerate([*np.moveaxis(colours, -1, 0), depth(top)]):
        np.copyto(cutout[..., channel], plane, where=mask)

    radius = max(2, round(max(mask.shape) / 1000))  # lenses blur more pixels on finer sensors
    low, high = display_range(colours) if colours.dtype == photo.dtype else (0, top)
    for window, core in tiles_on_edge(mask, radius):
        planes = np.moveaxis(colours[window], -1, 0).astype(np.float32, order="C")
        band, clean, alpha = matte(planes, mask[window], radius, LEAST_CONTRAST * (high - low))
        alpha = (alpha * top).round()
        tile = cutout[window].copy()
        tile[band] = np.vstack([clean.round().clip(0, top) * (alpha > 0), alpha]).T
        cutout[window][core] = tile[core]
    if own_alpha is not None:
        np.minimum(cutout[..., -1], own_alpha, out=cutout[..., -1])
    return cutout


def matte(
    planes: np.ndarray, mask: np.ndarray, radius: int, least_contrast: float
) -> tuple[Pixels, np.ndarray, np.ndarray]:
    """The pixels within `radius` of the mask's edge, the object's own colour there, and its alpha.

    Each is taken as a mix of the colours just inside and just outside. The part that came from
    outside is then taken away, as in Forte and Pitié (2021).
    """
    inside = ~widened(~mask, radius)
    outside = ~widened(mask, radius)
    band = np.nonzero(~(inside | outside))
    colours = planes[:, band[0], band[1]]
    front = nearby_colour(planes, inside, mask, radius, band)
    back = nearby_colour(planes, outside, ~mask, radius, band)

    contrast = np.square(front - back).sum(axis=0) + 1e-12
    mix = ((colours - back) * (front - back)).sum(axis=0) / contrast
    trust = contrast / (contrast + least_contrast**2)
    cover = mask.astype(np.float32)
    # A ramp across the band bounds alpha, so that texture beside the edge leaves no specks.
    ramp = blurred(cover, radius / 2)[band]
    cover[band] = trust * mix.clip(ramp**2, 1 - (1 - ramp) ** 2) + (1 - trust) * ramp
    alpha = blurred(cover, radius / 5)[band]
    alpha = np.where(mask[band], alpha.clip(0.51, 1), alpha.clip(0, 0.49))

    unexplained = colours - alpha * front - (1 - alpha) * back
    return band, front + alpha * unexplained, alpha


def nearby_colour(
    planes: np.ndarray, sure: np.ndarray, likely: np.ndarray, radius: int, at: Pixels
) -> np.ndarray:
    """The mean of the sure pixels around; of the likely ones where a part is too thin for any."""
    weight = sure + np.float32(1e-3) * likely
    step = radius // 2  # the mean varies slowly, so a coarser grid holds it
    coarse = [Image.fromarray(plane).reduce(step) for plane in (weight, *(planes * weight))]
    sums = blurred(np.array(coarse), radius / step)[:, at[0] // step, at[1] // step]
    return sums[1:] / (sums[0] + 1e-12)


def blurred(planes: np.ndarray, sigma: float) -> np.ndarray:
    """On a tile, two matrix products are quicker than SciPy's filters, and need no import."""
    rows, columns = (gaussian(length, sigma) for length in planes.shape[-2:])
    return rows @ planes @ columns.T


def widened(mask: np.ndarray, radius: int) -> np.ndarray:
    """The blur reaches three sigmas, so this is the mask grown by a square."""
    return blurred(mask.astype(np.float32), radius / 3) > 0


@lru_cache(64)
def gaussian(length: int, sigma: float) -> np.ndarray:
    """The weight of each pixel in a line (columns) in the blurred value of each (rows)."""
    distance = np.abs(np.subtract.outer(range(length), range(length)))
    weights = np.exp(-0.5 * (distance / sigma) ** 2) * (distance <= 3 * sigma + 0.5)
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def tiles_on_edge(mask: np.ndarray, radius: int) -> Iterator[tuple[Window, Window]]:
    """Each tile near the mask's edge, with a margin for the filters; and its place within that."""
    margin = 5 * radius
    for corner in product(*(range(0, length, TILE) for length in mask.shape)):
        near = mask[tile_at(corner, radius)]
        if near.any() and not near.all():
            yield tile_at(corner, margin), tile_at([min(at, margin) for at in corner], 0)


def tile_at(corner: Sequence[int], margin: int) -> Window:
    return tuple(slice(max(at - margin, 0), at + TILE + margin) for at in corner)


def cropped(cutout: np.ndarray) -> np.ndarray:
    """The smallest part of a cut-out that holds all that is visible."""
    return cutout[bounds(cutout[..., -1] > 0)]


def cut_out_volume(volume: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """The volume with its lowest value everywhere outside the mask."""
    cutout = volume.copy()
    cutout[~mask] = np.nanmin(volume)
    return cutout
