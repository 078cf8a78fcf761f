"""The pictures that are made from a segmentation."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from segcut import io
from segcut.cutouts import cropped, cut_out, cut_out_volume
from segcut.geometry import bounds
from segcut.io.writing import ARRAY_FORMATS
from segcut.pixels import Colour, as_rgb, flatten


def write_mask(path: Path, picture: io.Picture, mask: np.ndarray) -> None:
    """0 and 255, to be looked at; but 0 and 1 in the formats whose readers count labels."""
    inside = 1 if is_for_data(io.output_format(path, picture)) else 255
    io.write_picture(path, picture.with_labels(mask * np.uint8(inside)))


def is_for_data(suffix: str) -> bool:
    """TIFF is as much for photos."""
    return suffix in ARRAY_FORMATS and ".tif" not in suffix


def write_labels(
    path: Path, picture: io.Picture, labels: np.ndarray, names: Mapping[int, str] | None = None
) -> None:
    compact = labels.astype(np.min_scalar_type(labels.max()))
    if compact.itemsize > io.widest_sample(io.output_format(path, picture)):
        raise ValueError(f"cannot write {path}: its format cannot hold the label {labels.max()}")
    io.write_picture(path, picture.with_labels(compact, names or {}))


def write_cutout(
    path: Path,
    picture: io.Picture,
    mask: np.ndarray,
    backdrop: Colour | None = None,
    *,
    crop: bool = False,
) -> None:
    """A photo gets a soft edge. Measurements keep their values, if the format can hold them."""
    suffix = io.output_format(path, picture)
    is_measured = picture.is_volume or picture.is_scientific or picture.has_bands
    if suffix in ARRAY_FORMATS and (is_measured or (is_for_data(suffix) and suffix != ".npy")):
        cut = replace(picture, pixels=cut_out_volume(picture.pixels, mask), missing=~mask)
        can_crop = crop and not picture.is_volume and not picture.headers.keys() & {"nifti"}
        io.write_picture(path, cut[bounds(mask)] if can_crop else cut)
        return
    cutout = cut_out(picture.as_photo(), mask)
    if crop:
        cutout = cropped(cutout)
    if picture.profile is None:  # RGBA is the most widely read, but a grey profile needs grey
        cutout = np.dstack([as_rgb(cutout[..., :-1]), cutout[..., -1]])
    if backdrop is not None:
        cutout = flatten(cutout, backdrop)
    io.write_picture(path, io.Picture(cutout, -1, profile=picture.profile))


def write_overlay(
    path: Path, picture: io.Picture, labels: np.ndarray, box: ArrayLike | None
) -> None:
    """Of a time-lapse of volumes, the first."""
    from segcut.overlays import photo_overlay, volume_overlay  # SciPy is slow to import

    shown = replace(picture, pixels=picture.as_photo(), missing=None, has_bands=False)
    if picture.is_volume:
        volume, regions = (
            io.as_viewed(each.at_time(0) if len(picture.shape) > 3 else each)
            for each in (shown, picture.with_labels(labels))
        )
        overlay = volume_overlay(volume.pixels, regions.pixels, volume.spacing)
    else:
        overlay = photo_overlay(shown.pixels, labels, box)
    io.write_picture(path, io.Picture(overlay, -1, profile=picture.profile))
