"""Stereo beside OpenCV's SGBM: visible pixels more than 1 off, finer errors, time and memory."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from segcut.bench.measure import once_compiled, peak_memory, timed
from segcut.bench.stereo_scenes import StereoScene, stereo_scenes
from segcut.bench.studies import Row
from segcut.correspondence import stereo
from segcut.correspondence.matching import fill_from_behind
from segcut.correspondence.scoring import Truth

Matcher = Callable[[StereoScene], np.ndarray]


def run(inputs: list[Path]) -> Iterator[Row]:
    details = []
    for scene in stereo_scenes(inputs):
        if scene.truth is None:
            raise ValueError("this study needs ground truth: name a folder of Middlebury scenes")
        rows = {name: measure(scene, scene.truth, way) for name, way in matchers().items()}
        details += [{"scene": scene.name, "matcher": name, **row} for name, row in rows.items()]
        yield {"scene": scene.name} | {f"{name} %": row["over 1 %"] for name, row in rows.items()}
    yield from details


def matchers() -> dict[str, Matcher]:
    """Each is given the scene's true range, unless its name says otherwise."""
    ways: dict[str, Matcher] = {
        "kz2": _ours,
        "range found": partial(_ours, max_disparity=None),
        "subpixel": partial(_ours, subpixel=True),
        "darker": lambda scene: _ours(_darker(scene)),
        "intensity": partial(_ours, cost="intensity"),
        "bvz": partial(_ours, method="bvz"),
    }
    if find_spec("cv2"):
        ways |= {"sgbm": _sgbm, "sgbm darker": lambda scene: _sgbm(_darker(scene))}
    return ways


def measure(scene: StereoScene, truth: Truth, matcher: Matcher) -> Row:
    """The errors, time and memory of one run that compiles nothing."""

    def attempt(views: StereoScene) -> tuple[float, np.ndarray, float]:
        with peak_memory() as peak:
            seconds, disparity = timed(partial(matcher, views))
        return seconds, disparity, peak.value

    attempt(scene._replace(left=scene.left[:16], right=scene.right[:16]))  # loads most kernels
    (seconds, disparity, n_bytes), _ = once_compiled(partial(attempt, scene))
    errors = truth.errors(disparity)
    return {
        "mean error": float(errors.mean()),
        "over 0.5 %": 100 * float((errors > 0.5).mean()),
        "over 1 %": truth.bad_pixel_rate(disparity),
        "s": seconds,
        "MB": n_bytes / 1e6,
    }


def _ours(scene: StereoScene, **options: Any) -> np.ndarray:
    options = {"max_disparity": scene.max_disparity, **options}
    return stereo(scene.left, scene.right, **options).disparity


def _darker(scene: StereoScene) -> StereoScene:
    """The scene with the right view's values halved, which is about two stops less light."""
    return scene._replace(right=scene.right // 2)


def _sgbm(scene: StereoScene) -> np.ndarray:
    """Semi-global matching on all eight paths, with the penalties that OpenCV's manual advises."""
    import cv2

    block, span = 3, 16 * (scene.max_disparity // 16 + 1)
    window = np.atleast_3d(scene.left).shape[2] * block**2
    matcher = cv2.StereoSGBM.create(
        numDisparities=span,
        blockSize=block,
        P1=8 * window,
        P2=32 * window,
        disp12MaxDiff=1,
        uniquenessRatio=10,
        speckleWindowSize=100,
        speckleRange=2,
        mode=cv2.STEREO_SGBM_MODE_HH,
    )
    # It leaves the first `span` columns unmatched, so it is given that many more.
    left, right = (
        cv2.copyMakeBorder(view, 0, 0, span, 0, cv2.BORDER_REPLICATE)
        for view in (scene.left, scene.right)
    )
    sixteenths = matcher.compute(left, right)[:, span:]
    return fill_from_behind(sixteenths / 16, sixteenths < 0)
