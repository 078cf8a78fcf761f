"""The census cost, changes of exposure, and fractions of a pixel."""

import itertools

import numpy as np
import pytest
from scipy import ndimage

import segcut
from segcut.bench.stereo_scenes import stereo_scenes
from segcut.correspondence import census
from segcut.correspondence.scoring import Truth
from segcut.correspondence.subpixel import refined
from tests.app.correspondence.scenes import slanted_wall, square_before_wall

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_census_is_the_weighted_share_of_ranks_that_differ():
    views = np.random.default_rng(0).uniform(0, 20, (2, 3, 5, 9)).astype(np.float32)
    volume = np.zeros((5, 5, 9), np.int32)
    census.add_census(*views, -2, 10_000, volume)

    def describe(view, y, x):
        window = np.pad(view, ((0, 0), (3, 3), (3, 3)), "edge")[:, y : y + 7, x : x + 7]
        steps = np.delete(window.reshape(3, -1), 24, axis=1) - view[:, y, x, None]
        return (steps.mean(axis=0) / 6).clip(-0.5, 0.5), np.exp(-abs(steps).mean(axis=0) / 12)

    for disparity, y, x in itertools.product(range(-2, 3), range(5), range(2, 7)):
        ours, theirs = describe(views[0], y, x), describe(views[1], y, x - disparity)
        share = np.average(abs(ours[0] - theirs[0]), weights=ours[1] * theirs[1])
        assert volume[disparity + 2, y, x] == pytest.approx(20_000 * min(share, 0.5), abs=1)


@pytest.mark.parametrize(
    "expose",
    [
        lambda view: view / 4,
        lambda view: np.minimum(1.6 * view, 255),
        lambda view: 255 * (view.clip(0) / 255) ** 2.2,
        lambda view: view * np.linspace(0.5, 1, view.shape[1]),
    ],
    ids=["darker", "burnt out", "gamma", "shaded"],
)
def test_a_change_of_exposure_in_either_view_does_little_harm(expose):
    left, right, truth = slanted_wall(3, 10)
    for views in ((left, expose(right)), (expose(left), right)):
        found = segcut.stereo(*views, subpixel=True)
        assert Truth(truth).bad_pixel_rate(found.disparity) < 1
        assert Truth(truth).errors(found.disparity).mean() < 0.1


def test_a_sensors_stripes_do_not_favour_even_disparities():
    wall = ndimage.gaussian_filter(np.random.default_rng(0).normal(128, 12, (40, 65)), 2)
    wall[0, 30:40], wall[-1, 30:40] = 0, 255
    stripes = np.resize([2, -2], 60)
    found = segcut.stereo(wall[:, :60] + stripes, wall[:, 5:] + stripes, max_disparity=8)
    assert (found.disparity == 5).mean() > 0.95


@pytest.mark.parametrize("method", ["kz2", "bvz"])
def test_subpixel_turns_terraces_into_a_slope(method):
    left, right, truth = slanted_wall(3, 10)
    whole, fine = (segcut.stereo(left, right, method=method, subpixel=on) for on in (False, True))
    assert fine.disparity.dtype == np.float32
    assert np.array_equal(whole.occluded, fine.occluded)
    assert Truth(truth).errors(whole.disparity).mean() > 0.24
    assert Truth(truth).errors(fine.disparity).mean() < 0.05


def test_subpixel_smooths_a_floor_across_terraces_two_disparities_tall():
    y, x = np.indices((60, 120))
    truth, whole = 2 + y / 5, 3.0 + 2 * (y // 10)
    right = ndimage.gaussian_filter(np.random.default_rng(0).normal(128, 10, y.shape), 1)
    left = ndimage.map_coordinates(right, (y, x - truth), mode="nearest")
    fine = refined(left[None], right[None], whole, occluded=x < truth)
    assert abs(whole - truth).mean() > 0.45
    assert abs(fine - truth).mean() < 0.2


def test_subpixel_keeps_a_jump_in_depth_sharp():
    left, right, truth = square_before_wall()
    found = segcut.stereo(left, right, max_disparity=8, subpixel=True)
    assert (Truth(truth).errors(found.disparity) > 0.1).mean() < 0.01


def test_tsukuba_with_no_range_beats_the_intensity_cost(data):
    (scene,) = stereo_scenes([data / "middlebury" / "tsukuba"])
    assert scene.truth.bad_pixel_rate(segcut.stereo(scene.left, scene.right).disparity) <= 1.21


def test_teddy_has_under_8_percent_of_bad_pixels(data):
    (scene,) = stereo_scenes([data / "middlebury" / "teddy"])
    assert scene.truth.bad_pixel_rate(segcut.stereo(scene.left, scene.right).disparity) <= 8


def test_a_planar_scene_is_right_to_a_sixth_of_a_pixel(data):
    (scene,) = stereo_scenes([data / "middlebury" / "sawtooth"])
    found = segcut.stereo(scene.left, scene.right, max_disparity=19, subpixel=True)
    errors = scene.truth.errors(found.disparity)
    assert errors.mean() <= 0.17
    assert (errors > 0.5).mean() <= 0.035
    assert (errors > 1).mean() <= 0.0072
