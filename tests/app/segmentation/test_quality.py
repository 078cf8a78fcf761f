import numpy as np
import pytest

from segcut.datasets import list_examples
from segcut.evaluation.trials import OURS, run_trial


def mean_iou(examples, mode, features):
    return np.mean([run_trial(each, mode, False, features).scores[OURS].iou for each in examples])


@pytest.mark.parametrize(
    ("name", "mode", "target"),
    [("grabcut", "box", 0.89), ("grabcut", "scribbles", 0.84), ("ecssd", "none", 0.66)],
)
def test_mean_iou_of_colour_on_real_photos(data, name, mode, target):
    assert mean_iou(list_examples(data / name), mode, "colour") >= target


@pytest.mark.usefixtures("published")
@pytest.mark.parametrize(
    ("name", "mode", "target"),
    [("grabcut", "box", 0.95), ("grabcut", "scribbles", 0.92), ("ecssd", "none", 0.88)],
)
def test_mean_iou_of_the_default_on_every_tenth_photo(data, name, mode, target):
    assert mean_iou(list_examples(data / name)[::10], mode, "auto") >= target
