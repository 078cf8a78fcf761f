import csv
import json

import numpy as np
import pytest
from PIL import Image

from segcut import read_image
from segcut.datasets import box_around, read_truth
from segcut.evaluation.clicks import click_until_good
from segcut.evaluation.scores import boundary_f, iou


def square(left, size=40):
    mask = np.zeros((100, 120), bool)
    mask[30 : 30 + size, left : left + size] = True
    return mask


@pytest.fixture
def dataset(tmp_path):
    """Two red squares on blue. The true mask of the second is only its left half."""
    rng = np.random.default_rng(0)
    photo = rng.normal(np.where(square(30)[..., None], (200, 40, 40), (40, 40, 200)), 5)
    strokes = np.zeros((100, 120, 3))
    strokes[45:50, 35:45], strokes[5:10, 5:60] = (255, 255, 207), (219, 0, 0)
    for name, truth in ("=whole", square(30)), ("half", square(30) & square(10)):
        for part, pixels in ("images", photo), ("masks", 255 * truth), ("scribbles", strokes):
            (tmp_path / "set" / part).mkdir(parents=True, exist_ok=True)
            Image.fromarray(pixels.astype(np.uint8)).save(tmp_path / "set" / part / f"{name}.PNG")
    return tmp_path / "set"


def test_iou_leaves_out_what_is_not_scored():
    truth = np.array([[0, 128, 128, 255, 255, 0]])
    assert iou(np.array([[1, 1, 0, 1, 0, 0]], bool), truth) == 1 / 3
    assert iou(np.zeros((1, 6), bool), 0 * truth) == 1


def test_boundary_f_forgives_only_small_shifts():
    truth = 255 * square(30)
    assert boundary_f(square(32), truth) == 1
    assert boundary_f(square(50), truth) == pytest.approx(1 / 3, abs=0.04)
    assert boundary_f(square(75), truth) == boundary_f(square(0, size=0), truth) == 0
    truth[square(25) & ~square(30)] = 128
    assert boundary_f(square(25) | square(30), truth) == 1


def test_the_box_is_grown_by_ten_and_clipped():
    assert box_around(square(30)) == (20, 20, 80, 80)
    assert box_around(square(4, size=68)) == (0, 20, 82, 100)


@pytest.mark.parametrize("levels", [(0, 1), (0, 128), (0, 255)])
def test_a_true_mask_may_use_any_level(tmp_path, levels):
    Image.fromarray(np.array([levels], np.uint8)).save(tmp_path / "mask.png")
    assert read_truth(tmp_path / "mask.png", (1, 2)).tolist() == [[0, 255]]


@pytest.mark.parametrize(("mode", "half"), [("box", 2 / 3), ("scribbles", 0.5), ("none", 0.5)])
def test_scores_each_image_and_the_mean(cli, dataset, tmp_path, mode, half):
    status, out, _ = cli("evaluate", dataset, "--mode", mode, "--no-peer", "--json")
    scores = {row["image"]: row["iou"] for row in map(json.loads, out.splitlines())}
    assert status == 0
    assert scores == pytest.approx({"=whole": 1, "half": half, "mean": (1 + half) / 2})
    with (tmp_path / "evaluation" / f"{mode}.csv").open() as file:
        assert [row["image"] for row in csv.DictReader(file)] == ["'=whole", "half", "mean"]
    assert read_image(tmp_path / "evaluation" / f"{mode}.worst.png").std() > 10


@pytest.mark.parametrize("mode", ["box", "scribbles", "none"])
def test_the_peer_is_scored_beside_ours(cli, dataset, mode):
    pytest.importorskip("cv2")
    status, out, _ = cli("evaluate", dataset, "--mode", mode)
    (whole,) = (line.split() for line in out.splitlines() if "=whole" in line)
    assert status == 0
    assert whole[1] == whole[4] == "1.000"
    assert "times as fast as cv2.grabCut" in out


def test_a_bad_file_is_reported_and_the_rest_are_scored(cli, dataset):
    Image.new("L", (5, 6)).save(dataset / "masks" / "half.PNG")
    status, out, err = cli("evaluate", dataset, "--no-peer")
    assert status == 1
    assert "=whole" in out
    assert "it is 5x6, but its photo is 120x100" in err
    assert "1 of 2 images" in err


@pytest.mark.parametrize("part", ["images", "masks", "scribbles"])
def test_a_missing_folder_is_named(cli, dataset, part):
    (dataset / part).rename(dataset / "other")
    status, _, err = cli("evaluate", dataset, "--mode", "scribbles")
    assert status == 1
    assert f"{part}/" in err
    assert err.count("\n") == 1


def test_clicks_go_to_the_deepest_error_until_the_mask_is_good():
    truth = 255 * square(30, size=41)
    answers = iter([square(30, size=41) | square(80, size=21), truth > 0])
    mask, markers = click_until_good(lambda markers: next(answers), truth)
    assert {(*place, markers[*place]) for place in np.argwhere(markers)} == {
        (50, 50, 2),
        (40, 90, 1),
    }
    assert np.array_equal(mask, truth > 0)


def test_clicks_are_counted(cli, dataset):
    status, out, _ = cli("evaluate", dataset, "--mode", "clicks", "--json")
    clicks = {row["image"]: row["clicks"] for row in map(json.loads, out.splitlines())}
    assert (status, clicks["=whole"]) == (0, 1) and 1 < clicks["half"] <= 20
