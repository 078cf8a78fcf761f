"""Finding the range, and warning of mistakes."""

import numpy as np
import pytest

import segcut
from segcut.correspondence.matching import prepared_pair
from segcut.correspondence.scoring import Truth
from tests.app.correspondence.scenes import slanted_wall

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LEFT, RIGHT, TRUTH = slanted_wall(4, 20)


@pytest.mark.parametrize(("far", "near"), [(0, 0), (4, 20), (40, 50), (-6, 12)])
def test_the_range_found_holds_the_scene_with_little_to_spare(far, near):
    left, right, truth = slanted_wall(far, near)
    found = segcut.stereo(left, right)
    assert 1.3 * min(far, 0) - 3 <= found.searched[0] <= far
    assert near <= found.searched[-1] <= 1.3 * near + 3
    assert Truth(truth).bad_pixel_rate(found.disparity) < 2


def test_a_small_near_object_is_within_the_range():
    left, right, _ = slanted_wall(10, 12)
    left[30:44, 80:94] = right[30:44, 58:72] = np.random.default_rng(0).uniform(0, 255, (14, 14))
    assert segcut.stereo(left, right).disparity[37, 87] == 22


def test_an_end_that_is_given_is_kept():
    assert prepared_pair(LEFT, RIGHT, 3, None, "census")[0].disparities[0] == 3
    assert prepared_pair(LEFT, RIGHT, None, 25, "census")[0].disparities == range(26)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"left": RIGHT, "right": LEFT}, "swapped"),
        ({"left": RIGHT, "right": LEFT, "max_disparity": 24}, "swapped"),
        ({"max_disparity": 10}, "stops at 10; raise --max-disparity"),
        ({"min_disparity": 12}, "starts at 12; lower --min-disparity"),
        ({"right": np.roll(RIGHT, 9, axis=0), "max_disparity": 5}, "rectified"),
    ],
)
def test_a_mistake_gets_a_warning_and_a_result(change, message):
    with pytest.warns(UserWarning, match=message):
        found = segcut.stereo(**{"left": LEFT, "right": RIGHT} | change)
    assert found.disparity.shape == TRUTH.shape


def test_negative_disparities_that_were_asked_for_are_no_mistake():
    assert segcut.stereo(RIGHT, LEFT, min_disparity=-24).disparity.mean() < -8


def test_the_motorcycle_warns_of_each_mistake_and_of_nothing_else(data):
    views = [segcut.read_image(data / "motorcycle" / f"{side}.png") for side in ("left", "right")]
    assert "swapped" in prepared_pair(*views[::-1], None, 64, "census")[1]
    assert "--max-disparity" in prepared_pair(*views, None, 30, "census")[1]
    assert prepared_pair(*views, None, 64, "census")[1] is None
    pair, doubt = prepared_pair(*views, None, None, "census")
    assert (doubt, pair.disparities[0]) == (None, 0)
    assert 60 <= pair.disparities[-1] <= 80
