import itertools
import tracemalloc

import numpy as np
import pytest

import maxflow_core as mc
import segcut
from segcut.bench.stereo_scenes import stereo_scenes
from segcut.correspondence.costs import features, match_rows
from segcut.correspondence.matching import fill_from_behind
from segcut.correspondence.scoring import Truth, visible
from tests.app.correspondence.scenes import FAR, NEAR, square_before_wall

LEFT, RIGHT, TRUTH = square_before_wall()
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
both_methods = pytest.mark.parametrize("method", ["kz2", "bvz"])


@both_methods
@pytest.mark.parametrize("cost", ["census", "intensity"])
def test_a_square_stands_out_from_a_wall(method, cost):
    found = segcut.stereo(LEFT, RIGHT, max_disparity=8, method=method, cost=cost)
    assert found.disparity.dtype == np.float32
    assert Truth(TRUTH).bad_pixel_rate(found.disparity) < 0.5


def test_kz2_finds_the_occlusions_and_matches_no_pixel_twice():
    found = segcut.stereo(LEFT, RIGHT, max_disparity=8)
    assert (found.occluded == visible(TRUTH)).mean() < 0.005
    assert (found.disparity != TRUTH).mean() < 0.005
    y, x = np.nonzero(~found.occluded)
    assert len(set(zip(y, x - found.disparity[y, x], strict=True))) == len(x)


@both_methods
def test_disparities_may_be_negative(method):
    mirrored = LEFT[:, ::-1], RIGHT[:, ::-1]
    found = segcut.stereo(*mirrored, min_disparity=-8, max_disparity=-1, method=method)
    assert Truth(TRUTH).bad_pixel_rate(-found.disparity[:, ::-1]) < 0.5


def test_depth_units_and_alpha_do_not_matter():
    expected = segcut.stereo(LEFT, RIGHT, max_disparity=8).disparity
    opaque = np.full(TRUTH.shape, 255, np.uint8)
    for change in (
        lambda v: v / 1e9,
        lambda v: v + np.uint16(1000),
        lambda v: np.dstack([v, opaque]),
    ):
        found = segcut.stereo(change(LEFT), change(RIGHT), max_disparity=8)
        assert np.array_equal(found.disparity, expected)
    mixed = segcut.stereo(LEFT, RIGHT @ [0.3, 0.6, 0.1] / 255, max_disparity=8)
    assert Truth(TRUTH).bad_pixel_rate(mixed.disparity) < 2


@both_methods
@pytest.mark.parametrize("shape", [(9, 12), (1, 1), (1, 7), (7, 1), (5, 6, 3)])
@pytest.mark.parametrize("max_disparity", [None, 0, 3, 10**9])
def test_a_flat_pair_has_a_result(method, shape, max_disparity):
    flat = np.full(shape, 7)
    found = segcut.stereo(flat, flat, max_disparity=max_disparity, method=method, subpixel=True)
    assert found.disparity.shape == found.occluded.shape == shape[:2]
    assert not found.disparity.any()


@both_methods
def test_the_moves_are_those_of_a_run_and_their_graphs_last(method):
    moves = list(segcut.stereo_moves(LEFT, RIGHT, max_disparity=8, method=method))
    assert moves[-1].energy == segcut.stereo(LEFT, RIGHT, max_disparity=8, method=method).energy
    assert isinstance(moves[0].graph, mc.GridGraph if method == "bvz" else mc.Graph)
    for before, move in itertools.pairwise(moves):
        saved = move.graph.source_capacity.sum() - mc.min_cut(move.graph).value
        assert before.energy - move.energy == saved >= 0


@both_methods
def test_memory_does_not_grow_with_the_moves(method):
    segcut.stereo(LEFT, RIGHT, max_disparity=8, method=method)
    tracemalloc.start()
    moves = segcut.stereo_moves(LEFT, RIGHT, max_disparity=30, method=method)
    held = [tracemalloc.get_traced_memory()[0] for _ in moves]
    tracemalloc.stop()
    assert len(held) > 30
    assert held[-1] < 1.25 * max(held[:15])


@pytest.mark.parametrize(("brighter", "cost"), [(10, 0), (14, 4**2)])
def test_only_what_half_a_pixel_cannot_explain_is_charged(brighter, cost):
    ramp, costs = 20 * np.arange(9, dtype=np.float32)[None, None], np.empty((1, 9), np.float32)
    match_rows(features(ramp), features(ramp + brighter), 0, 1, costs)
    assert (costs[:, 1:-1] == cost).all()


def test_holes_are_filled_from_the_farther_side():
    values = np.array([[-1, 5, -1, -1, 2, -1], [-1] * 6])
    assert fill_from_behind(values, values < 0).tolist() == [[5, 5, 2, 2, 2, 2]] * 2
    assert not fill_from_behind(values, values < 9).any()


def test_visibility_follows_from_the_truth():
    hidden = np.zeros(TRUTH.shape, bool)
    hidden[:, :FAR] = hidden[10:30, 20 - NEAR + FAR : 20] = True
    assert np.array_equal(visible(TRUTH), ~hidden)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"right": RIGHT[:30]}, "50x40.*50x30"),
        ({"min_disparity": 9}, "range is empty"),
        ({"min_disparity": 50, "max_disparity": 60}, "do not overlap"),
        ({"max_disparity": 2.5}, "whole numbers"),
        ({"method": "sgbm"}, "kz2 or bvz"),
        ({"cost": "sad"}, "census or intensity"),
        ({"max_disparity": None, "min_disparity": 0.5}, "whole numbers"),
        ({"solver": "quickest"}, "quickest"),
        ({"left": np.zeros((40, 50, 9))}, "left view must be a grey or colour"),
        ({"right": np.full((40, 50), np.nan)}, "right view holds NaN"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        segcut.stereo(**{"left": LEFT, "right": RIGHT, "max_disparity": 8} | change)


@pytest.mark.parametrize(("method", "published"), [("kz2", 1.25), ("bvz", 3.37)])
def test_tsukuba_is_no_worse_than_published_kz2_and_sgbm(data, method, published):
    (scene,) = stereo_scenes([data / "middlebury" / "tsukuba"])
    found = segcut.stereo(
        scene.left, scene.right, max_disparity=15, method=method, cost="intensity"
    )
    assert scene.truth.bad_pixel_rate(found.disparity) <= published
