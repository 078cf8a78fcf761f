"""Stereo instances: expansion moves of BVZ and KZ2, as edge lists."""

import functools
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import maxflow_core as mc
import segcut
from segcut import samples
from segcut.bench.forms import listed
from segcut.bench.instances import Instance, Problem, read_rgb, shrunk
from segcut.bench.stereo_scenes import MIDDLEBURY

METHODS = ("bvz", "kz2")
MOMENTS = (0.25, 0.5, 0.75, 1.25)  # in sweeps over the disparities

# The names of the two views in Middlebury's sets.
_VIEWS = (
    ("left", "right"),
    ("im2", "im6"),
    ("im0", "im1"),
    ("view1", "view5"),
    ("scene1.row3.col3", "scene1.row3.col4"),
)


class Pair(NamedTuple):
    left: Path
    right: Path
    max_disparity: int
    step: int = 1  # by which to shrink the views


SAMPLE_PAIR = Pair(*samples.STEREO_PAIR, samples.STEREO_MAX_DISPARITY)


def pair_in(folder: Path) -> Pair | None:
    """The scene in a folder laid out as Middlebury's are, if it is one."""
    files = {path.stem.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}
    for left, right in _VIEWS:
        if left in files and right in files:
            return Pair(files[left], files[right], _max_disparity(files[left]))
    return None


def move_instances(name: str, pair: Pair, moments: Sequence[float] = MOMENTS) -> Iterator[Instance]:
    n_labels = pair.max_disparity // pair.step + 1
    numbers = tuple(dict.fromkeys(int(moment * n_labels) for moment in moments))

    def load(method: str, number: int) -> Problem:
        move = _chosen_moves(pair, method, numbers)[number]
        return Problem(listed(move.graph), lambda _: _shaded(move.labels, n_labels))

    for method, number in itertools.product(METHODS, numbers):
        yield Instance(f"{name}/{method}-{number}", method, functools.partial(load, method, number))


@functools.lru_cache(maxsize=1)
def _chosen_moves(pair: Pair, method: str, numbers: tuple[int, ...]) -> dict[int, mc.Move]:
    """One run serves all of a method's instances. If it ends early, its last move stands in."""
    left, right = (shrunk(read_rgb(view), pair.step) for view in (pair.left, pair.right))
    most = pair.max_disparity // pair.step
    moves = segcut.stereo_moves(left, right, max_disparity=most, method=method, cost="intensity")
    chosen: dict[int, mc.Move] = {}
    for count, move in enumerate(itertools.islice(moves, max(numbers) + 1)):
        chosen |= {number: move for number in numbers if number >= count}
    return chosen


def _max_disparity(view: Path) -> int:
    """From the calibration file, the scene's name, or else an eighth of the width."""
    calibration = view.with_name("calib.txt")
    text = calibration.read_text(errors="replace") if calibration.is_file() else ""
    if stated := re.search(r"ndisp=(\d+)", text):
        return int(stated[1]) - 1
    if known := MIDDLEBURY.get(view.parent.resolve().name.lower()):
        return known[1]
    return max(read_rgb(view).shape[1] // 8, 1)


def _shaded(labels: NDArray, n_labels: int) -> NDArray[np.uint8]:
    """Nearer is lighter, and occluded is red."""
    grey = (255 * labels.clip(min=0).astype(int) // max(n_labels - 1, 1)).astype(np.uint8)
    return np.where(labels[..., None] < 0, np.array([200, 40, 40], np.uint8), grey[..., None])
