"""Segmenting one example by each method, with the same hints, and scoring the masks."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

from segcut.bench.measure import race
from segcut.datasets import Example, box_around, read_truth
from segcut.evaluation import grabcut
from segcut.evaluation.clicks import click_until_good
from segcut.evaluation.scores import boundary_f, iou
from segcut.io import read_picture, read_scribbles
from segcut.pixels import flatten, to_rgba8
from segcut.segmentation import segment
from segcut.segmentation.segmenter import Segmenter

OURS = "segcut"


class Score(NamedTuple):
    iou: float
    boundary_f: float
    seconds: float
    clicks: float = 0


@dataclass(frozen=True)
class Trial:
    """An example as a screen shows it, its hints, and each method's mask and score."""

    name: str
    rgb: np.ndarray
    truth: np.ndarray
    hints: dict[str, Any]
    masks: dict[str, np.ndarray]
    scores: dict[str, Score]


def run_trial(example: Example, mode: str, with_peer: bool, features: str = "auto") -> Trial:
    """Time runs from an array to a mask, without reading files or compiling."""
    if example.mask is None:
        raise FileNotFoundError(f"{example.photo} has no file of the same name in masks/")
    picture = read_picture(example.photo)
    if picture.is_volume:
        raise ValueError(f"{example.photo} is a volume, and only pictures are scored")
    photo, truth = picture.pixels, read_truth(example.mask, picture.shape)
    rgb = flatten(to_rgba8(photo), (0, 0, 0))
    if mode == "clicks":
        mask, markers, score = _clicked(Segmenter(photo, features), truth)
        return Trial(example.name, rgb, truth, {"markers": markers}, {OURS: mask}, {OURS: score})
    hints = _hints(example, mode, photo, truth)
    calls: dict[str, Callable[[], np.ndarray]] = {
        OURS: lambda: segment(photo, features=features, **hints).mask
    }
    if with_peer:
        calls[grabcut.NAME] = lambda: grabcut.grabcut(rgb, **hints)
    timings = race(calls, repeats=1)
    masks = {method: timing.result for method, timing in timings.items()}
    scores = {
        method: Score(iou(mask, truth), boundary_f(mask, truth), seconds)
        for method, (seconds, mask) in timings.items()
    }
    return Trial(example.name, rgb, truth, hints, masks, scores)


def _clicked(segmenter: Segmenter, truth: np.ndarray) -> tuple[np.ndarray, np.ndarray, Score]:
    """The last mask, the clicks, and a score whose time is that of the median click."""
    seconds = []

    def answer(markers: np.ndarray) -> np.ndarray:
        start = time.perf_counter()
        mask = segmenter.segment(markers=markers).mask
        seconds.append(time.perf_counter() - start)
        return mask

    mask, markers = click_until_good(answer, truth)
    score = Score(iou(mask, truth), boundary_f(mask, truth), median(seconds or [0]), len(seconds))
    return mask, markers, score


def mean_scores(scores: Sequence[dict[str, Score]]) -> dict[str, Score]:
    """Each method's mean over the images."""
    return {
        method: Score(*map(fmean, zip(*(each[method] for each in scores), strict=True)))
        for method in scores[0]
    }


def _hints(example: Example, mode: str, photo: np.ndarray, truth: np.ndarray) -> dict[str, Any]:
    if mode == "box":
        return {"box": box_around(truth)}
    if mode == "none":
        return {}
    if example.scribbles is None:
        raise FileNotFoundError(f"{example.photo} has no file of the same name in scribbles/")
    return {"markers": read_scribbles(example.scribbles, photo)}
