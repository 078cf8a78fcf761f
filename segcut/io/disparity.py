"""Disparity maps: as floats, as coloured pictures, and as ground truth."""

from pathlib import Path

import numpy as np
from PIL import Image

from segcut.io.atomic import atomic_path, is_stream
from segcut.io.limits import describe_size
from segcut.io.picture import Picture
from segcut.io.reading import read_image
from segcut.io.writing import PHOTO_FORMATS, write_picture

FLOAT_FORMATS = (".pfm", ".tif", ".tiff", ".npy")
_KITTI_SCALE = 256
# From far to near, ever lighter, so that the order survives printing in grey.
_COLOURS = np.array([(40, 10, 80), (50, 80, 160), (30, 160, 150), (140, 210, 70), (255, 240, 110)])


def check_disparity_format(path: Path) -> None:
    """Raise unless `write_disparity` can tell a format from the name."""
    if path.suffix.lower() not in (*FLOAT_FORMATS, *PHOTO_FORMATS) and not is_stream(path):
        raise ValueError(
            f"cannot write {path}: the name must end in one of {' '.join(FLOAT_FORMATS)} for "
            "the disparities, or in .png for a coloured picture"
        )


def write_disparity(path: Path, disparity: np.ndarray) -> None:
    """Write floats, or colours if the name is a photo's. A pipe gets PFM."""
    check_disparity_format(path)
    suffix = path.suffix.lower()
    if suffix in PHOTO_FORMATS:
        write_picture(path, Picture.of(_coloured(disparity)))
    elif suffix in FLOAT_FORMATS and suffix != ".pfm":
        write_picture(path, Picture.of(disparity))
    else:
        with atomic_path(path) as staged:
            Image.fromarray(disparity).save(staged, "PPM")


def check_kitti_format(path: Path) -> None:
    """Raise unless the name suits `write_kitti`."""
    if path.suffix.lower() != ".png":
        raise ValueError(f"cannot write {path}: KITTI's format is a PNG, so end the name in .png")


def write_kitti(path: Path, disparity: np.ndarray) -> int:
    """Write 256ths of a pixel as a 16-bit PNG, and return how many values it could not hold.

    Those become 0, which means unknown, so a true 0 is written as 1.
    """
    check_kitti_format(path)
    steps = np.rint(disparity * _KITTI_SCALE)
    held = (steps >= 0) & (steps < 2**16)
    with atomic_path(path) as staged:
        Image.fromarray(np.where(held, steps.clip(min=1), 0).astype(np.uint16)).save(staged, "PNG")
    return int(np.count_nonzero(~held))


def read_truth(path: Path, shape: tuple[int, ...], scale: float = 1) -> np.ndarray:
    """True disparities, with NaN for unknown, which a file writes as the integer 0 or as inf."""
    if not 0 < scale < np.inf:
        raise ValueError(f"the scale of the true disparities must be positive, not {scale:g}")
    values = _read_map(path, shape)
    known = np.isfinite(values) if values.dtype.kind == "f" else values != 0
    return np.where(known, values / scale, np.nan)


def read_scored(path: Path, shape: tuple[int, ...]) -> np.ndarray:
    """The pixels that a mask marks for scoring: the white ones, and not the grey."""
    values = _read_map(path, shape)
    return (values == values.max()) & (values > 0)


def _read_map(path: Path, shape: tuple[int, ...]) -> np.ndarray:
    values = np.atleast_3d(read_image(path))[..., 0]
    if values.shape != shape:
        sizes = describe_size(values.shape), describe_size(shape)
        raise ValueError(f"{path} is {sizes[0]}, but the left view is {sizes[1]}")
    return values


def _coloured(disparity: np.ndarray) -> np.ndarray:
    stops = np.linspace(disparity.min(), max(disparity.max(), disparity.min() + 1), len(_COLOURS))
    channels = [np.interp(disparity, stops, channel) for channel in _COLOURS.T]
    return np.dstack(channels).round().astype(np.uint8)
