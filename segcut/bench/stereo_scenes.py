"""Stereo scenes for the studies: Middlebury's, from folders, or the bundled pair."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from segcut import samples
from segcut.correspondence.scoring import Truth
from segcut.io import read_image
from segcut.io.disparity import read_scored, read_truth

# The divisor of a scene's true disparities, and the largest disparity that the benchmark allows.
MIDDLEBURY = {
    "tsukuba": (16, 15),
    **dict.fromkeys(["barn1", "barn2", "bull", "poster", "sawtooth", "venus"], (8, 19)),
    **dict.fromkeys(["cones", "teddy"], (4, 59)),
    "motorcycle": (1, 63),  # at a quarter of its full size
}


class StereoScene(NamedTuple):
    name: str
    left: np.ndarray
    right: np.ndarray
    max_disparity: int
    truth: Truth | None


def stereo_scenes(folders: list[Path]) -> Iterator[StereoScene]:
    """The scenes that the folders are or hold; with no folder, the sample, which has no truth.

    A scene's folder has its Middlebury name, left.png, right.png, disparity.png or
    disparity.pfm, and perhaps nonocc.png.
    """
    if not folders:
        left, right = map(read_image, samples.STEREO_PAIR)
        yield StereoScene("sample", left, right, samples.STEREO_MAX_DISPARITY, None)
    for folder in folders:
        found = [path for path in (folder, *sorted(folder.glob("*"))) if path.name in MIDDLEBURY]
        if not found:
            raise ValueError(f"{folder} has no folder named any of {', '.join(MIDDLEBURY)}")
        yield from map(_read_scene, found)


def _read_scene(folder: Path) -> StereoScene:
    scale, max_disparity = MIDDLEBURY[folder.name]
    left, right = read_image(folder / "left.png"), read_image(folder / "right.png")
    shape, mask = left.shape[:2], folder / "nonocc.png"
    scored = read_scored(mask, shape) if mask.exists() else None
    floats = folder / "disparity.pfm"
    path, scale = (floats, 1) if floats.exists() else (folder / "disparity.png", scale)
    truth = Truth(read_truth(path, shape, scale), scored)
    return StereoScene(folder.name, left, right, max_disparity, truth)
