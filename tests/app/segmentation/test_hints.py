"""Each kind of hint, alone and combined, on pictures whose right mask is known."""

import numpy as np
import pytest
from scipy import ndimage

from segcut import segment


def marks(shape, points):
    markers = np.zeros(shape, int)
    for point, value in points.items():
        markers[point] = value
    return markers


@pytest.fixture
def twins():
    rows, columns = np.indices((60, 120))
    return np.hypot(rows - 30, columns - 32) < 16, np.hypot(rows - 30, columns - 88) < 16


@pytest.mark.parametrize("noise", [0, 8])
@pytest.mark.parametrize(
    "hints",
    [
        {},
        {"box": (20, 8, 64, 52)},
        {"box": (0, 0, 80, 64)},
        {"box": (-30, -5, 500, 64.5)},
        {"markers": {(30, 42): 2}},
        {"markers": {(3, 3): 1}},
        {"markers": {(30, 42): 2, (3, 3): 1}},
        {"markers": {(30, 42): 2, (3, 3): 1}, "box": (20, 8, 64, 52)},
        {"markers": {}},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*another size")
def test_finds_a_disc(disc, paint, hints, noise):
    if "markers" in hints:
        hints = {**hints, "markers": marks(disc.shape, hints["markers"])}
    result = segment(paint(disc, noise), **hints)
    np.testing.assert_array_equal(result.mask, disc)
    np.testing.assert_array_equal(result.labels, 1 + disc)


@pytest.mark.parametrize("box", [(0, 0, 96, 96), (8, 4, 90, 92)])
def test_a_loose_box_is_not_flooded(box):
    rows, columns = np.indices((96, 96))
    small = np.hypot(rows - 44, columns - 50) < 13
    grey = np.random.default_rng(0).normal(100 * small, 12)
    np.testing.assert_array_equal(segment(grey, box=box).mask, small)


@pytest.mark.parametrize("noise", [0, 8])
def test_each_hint_picks_one_of_two_like_discs(twins, paint, noise):
    left, right = twins
    image = paint(left | right, noise)
    for hints in (
        {"box": (10, 8, 54, 52)},
        {"prior": ndimage.gaussian_filter(left * 1.0, 4)},
        {"markers": marks(left.shape, {(30, 32): 2, (30, 88): 1, (2, 60): 1})},
    ):
        np.testing.assert_array_equal(segment(image, **hints).mask, left, str(list(hints)))


def test_an_object_is_connected_to_its_strokes(twins, paint):
    left, right = twins
    markers = marks(left.shape, {(30, 32): 2, (2, 60): 1})
    np.testing.assert_array_equal(segment(paint(left | right), markers=markers).mask, left)


def test_a_hole_stays_and_a_pinhole_closes_unless_it_is_marked(paint):
    rows, columns = np.indices((120, 120))
    ring = np.abs(np.hypot(rows - 60, columns - 60) - 35) < 15
    pierced = ring & ((rows // 2 != 12) | (columns // 2 != 30))
    image, box = paint(pierced), (5, 5, 115, 115)
    np.testing.assert_array_equal(segment(image, box=box).mask, ring)
    assert not segment(image, box=box, markers=marks(ring.shape, {(24, 60): 1})).mask[24, 60]


def test_a_box_may_hold_two_things(twins, paint):
    both = np.logical_or(*twins)
    np.testing.assert_array_equal(segment(paint(both), box=(10, 8, 110, 52)).mask, both)


def test_a_stroke_removes_a_part_of_what_a_box_or_a_prior_finds(twins, paint):
    left, right = twins
    markers = np.zeros(left.shape, int)
    markers[29:32, 80:96] = 1
    for hints in {"box": (10, 8, 110, 52)}, {"prior": 0.2 + 0.6 * (left | right)}:
        result = segment(paint(left | right), markers=markers, **hints)
        np.testing.assert_array_equal(result.mask, left, str(list(hints)))


@pytest.mark.parametrize("sure", [0.6, 0.9, 1])
def test_a_blocky_misplaced_prior_is_sharpened(disc, paint, sure):
    blocks = np.roll(disc, 3, axis=1)[4::8, 4::8].repeat(8, axis=0).repeat(8, axis=1)
    result = segment(paint(disc), prior=np.where(blocks, sure, 1 - sure))
    np.testing.assert_array_equal(result.mask, disc)


@pytest.mark.parametrize("smoothness", [0, 1, 1e4])
def test_marks_are_kept_against_colour_box_and_prior(disc, paint, smoothness):
    rng = np.random.default_rng(1)
    markers = rng.choice(3, disc.shape, p=[0.98, 0.01, 0.01])
    box = (20, 8, 64, 52)
    result = segment(paint(disc), markers=markers, box=box, prior=disc, smoothness=smoothness)
    np.testing.assert_array_equal(result.labels[markers > 0], markers[markers > 0])
    assert not (result.mask & (markers == 0))[:, :20].any()


@pytest.mark.parametrize("background", [{}, {(1, 1): 1}], ids=["border", "stroke"])
@pytest.mark.parametrize("box", [None, (5, 5, 115, 58)])
def test_several_objects_keep_their_markers_numbers(twins, paint, background, box):
    truth = twins[0] + 2 * twins[1]
    truth[24:37, 46:75] = 3
    markers = marks(truth.shape, {(30, 32): 2, (30, 88): 300, (30, 60): 7, **background})
    result = segment(paint(truth), markers=markers, box=box)
    np.testing.assert_array_equal(result.labels, np.array([1, 2, 300, 7])[truth])
    np.testing.assert_array_equal(result.mask, truth > 0)


def test_a_patch_of_one_objects_colour_in_another_belongs_to_the_other(twins, paint):
    truth = twins[0] + 2 * twins[1]
    patched = truth.copy()
    patched[22:30, 88:96] = 1
    markers = marks(truth.shape, {(30, 32): 2, (36, 84): 3, (2, 60): 1})
    np.testing.assert_array_equal(segment(paint(patched), markers=markers).labels, 1 + truth)


def test_objects_of_one_colour_are_told_apart_by_their_marks(twins, paint):
    left, right = twins
    markers = marks(left.shape, {(30, 32): 2, (30, 88): 3, (2, 60): 1})
    result = segment(paint(left | right), markers=markers)
    np.testing.assert_array_equal(result.labels, 1 + left + 2 * right)


def test_a_marked_object_may_run_off_the_picture(paint):
    right = np.indices((50, 70))[1] >= 30
    markers = marks(right.shape, {(25, 10): 1, (25, 50): 2})
    np.testing.assert_array_equal(segment(paint(right), markers=markers).mask, right)


def test_a_marked_speck_in_a_large_picture(paint):
    rows, columns = np.indices((600, 700))
    speck = np.hypot(rows - 203, columns - 411) < 4
    markers = marks(speck.shape, {(203, 411): 2, (500, 100): 1})
    np.testing.assert_array_equal(segment(paint(speck), markers=markers).mask, speck)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"box": (5, 5, 5, 9)}, "no area"),
        ({"box": (9, 9, 5, 5)}, "no area"),
        ({"box": (30, 0, 40, 9)}, "outside the picture, which is 30x20"),
        ({"box": (1, 2, 3)}, "four numbers"),
        ({"box": (0, 0, np.nan, 5)}, "four numbers"),
        ({"markers": np.ones((30, 20), int)}, r"\(30, 20\).*\(20, 30\)"),
        ({"markers": np.full((20, 30), -1)}, "0 unmarked"),
        ({"markers": np.full((20, 30), 1.5)}, "whole numbers"),
        ({"markers": np.ones((20, 30), bool)}, "whole numbers"),
        ({"prior": np.ones((5, 5))}, r"\(5, 5\).*\(20, 30\)"),
        ({"prior": np.full((20, 30), 255)}, "from 0 to 1.*255"),
        ({"prior": np.full((20, 30), np.nan)}, "nan"),
        ({"spacing": (1, 1, 1)}, "2 positive numbers"),
        ({"spacing": (1, 0)}, "2 positive numbers"),
        ({"smoothness": -1}, "smoothness"),
        ({"smoothness": np.nan}, "smoothness"),
        ({"connectivity": 6}, "4 or 8"),
        ({"channel_axis": 3}, "channel_axis"),
        ({"solver": "nonesuch"}, "nonesuch"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        segment(np.zeros((20, 30, 3)), **arguments)


@pytest.mark.parametrize("noise", [0, 8, 40])
def test_each_box_is_an_object(twins, paint, noise):
    left, right = twins
    result = segment(paint(left | right, noise), box=[(66, 8, 110, 52), (10, 8, 54, 52)])
    assert np.mean(result.labels == 1 + right + 2 * left) > 0.998
    assert result.graph is None


def test_a_list_of_one_box_is_that_box(twins, paint):
    image = paint(np.logical_or(*twins))
    np.testing.assert_array_equal(segment(image, box=np.array([(10, 8, 54, 52)])).mask, twins[0])


def test_a_box_inside_another_takes_its_object_out(twins, paint):
    left, right = twins
    labels = segment(paint(left | right), box=[(10, 8, 110, 52), (66, 8, 110, 52)]).labels
    np.testing.assert_array_equal(labels, 1 + left + 2 * right)


def test_a_box_for_another_size_warns(disc, paint, recwarn):
    segment(paint(disc), box=(10, 8, 85, 70))
    assert not recwarn
    with pytest.warns(UserWarning, match="another size.*80x64"):
        assert segment(paint(disc), box=(10, 8, 400, 300)).mask.any()


@pytest.mark.parametrize("noise", [8, 60])
@pytest.mark.parametrize("hints", [{}, {"box": (20, 8, 64, 52)}], ids=str)
def test_ignored_pixels_are_background_and_change_nothing(disc, paint, hints, noise):
    ignore = np.indices(disc.shape).sum(axis=0) > 85
    image = paint(disc, noise).astype(float)
    first = segment(image, ignore=ignore, **hints)
    assert np.mean(first.mask == disc & ~ignore) > 0.99
    for junk in np.nan, 1e6:
        image[ignore] = junk
        again = segment(image, ignore=ignore, markers=2 * ignore, **hints)
        assert again.energy == first.energy
        assert not again.mask[ignore].any()
    assert not segment(image, ignore=np.ones(disc.shape, bool), **hints).mask.any()


def test_a_fourth_channel_may_be_data(disc):
    bands = np.random.default_rng(0).normal(100, 3, (*disc.shape, 4))
    bands[disc, 3] = 10
    np.testing.assert_array_equal(segment(bands, alpha=False).mask, disc)
