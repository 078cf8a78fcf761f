"""What a tuned number is worth, on the photos that were held out from training.

python -m training.ablation DATA --features colour TEXTURE_GAIN=0 ROUNDS=2,SPLITS=2
"""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from unittest import mock

import numpy as np
import typer
from PIL import Image

from segcut.datasets import box_around
from segcut.evaluation.scores import iou
from segcut.geometry import Mask
from segcut.segmentation import parameters
from segcut.segmentation.evidence.learned.views import HINTS
from segcut.segmentation.segmenter import Segmenter
from training import photos, users


class Case(NamedTuple):
    column: str
    segmenter: Segmenter  # It keeps the backbone's features from one setting to the next.
    hints: dict[str, Any]
    truth: np.ndarray


def cases(data: Path, features: str) -> Iterator[Case]:
    for index, path in enumerate(photos.files(data, held_out=True)):
        photo, random = photos.read(path), np.random.default_rng(index)
        segmenter, mask = Segmenter(photo.rgb, features), photo.objects[0]
        truth, kind = 255 * mask.astype(np.uint8), "salient" if photo.salient else "objects"
        yield Case(f"box/{kind}", segmenter, {"box": box_around(truth)}, truth)
        yield Case(f"strokes/{kind}", segmenter, {"markers": _strokes(mask, random)}, truth)
        if photo.salient:
            yield Case("none/salient", segmenter, {}, truth)


def _strokes(mask: Mask, random: np.random.Generator) -> np.ndarray:
    small = np.asarray(Image.fromarray(mask).resize((HINTS, HINTS)))
    markers = users.strokes(small, False, random) * (1 + small).astype(np.uint8)
    markers = np.asarray(
        Image.fromarray(markers).resize(mask.shape[::-1], Image.Resampling.NEAREST)
    )
    return markers * (markers == 1 + mask)


def ablate(
    data: Path,
    settings: Annotated[list[str], typer.Argument(help="Each is NAME=VALUE,NAME=VALUE...")],
    features: str = "learned",
) -> None:
    """Print the mean IoU with the defaults, and with each setting."""
    scores: dict[str, dict[str, list[float]]] = {each: {} for each in ["", *settings]}
    for case in cases(data, features):
        for setting, columns in scores.items():
            changes = {k.arg: ast.literal_eval(k.value) for k in _keywords(setting)}
            with mock.patch.dict(vars(parameters), changes):
                mask = case.segmenter.segment(**case.hints, threads=1).mask
            columns.setdefault(case.column, []).append(iou(mask, case.truth))
    print(*(f"{column:>16}" for column in sorted(scores[""])), f"{'all':>7}")
    for setting, columns in scores.items():
        means = [np.mean(columns[column]) for column in sorted(columns)]
        print(*(f"{mean:16.4f}" for mean in means), f"{np.mean(means):7.4f}", setting or "defaults")


def _keywords(setting: str) -> list[ast.keyword]:
    call = ast.parse(f"dict({setting})", mode="eval").body
    assert isinstance(call, ast.Call)
    if unknown := [each.arg for each in call.keywords if not hasattr(parameters, str(each.arg))]:
        raise typer.BadParameter(f"there is no parameter named {unknown[0]}")
    return call.keywords


if __name__ == "__main__":
    typer.run(ablate)
