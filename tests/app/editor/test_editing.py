import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

import maxflow_core as mc
from segcut import Editor, read_image, samples, segment
from segcut.editor import parameters
from segcut.editor.live import LiveCut
from segcut.editor.runs import touching

ON_RIGHT_DISC = [(184, 60), (196, 60)]


def test_it_opens_on_the_automatic_mask():
    photo = read_image(samples.photo("coffee"))[::3, ::3]
    assert_array_equal(Editor(photo).mask, segment(photo).mask)


def test_a_stroke_takes_its_region_and_not_the_twin(photo, discs):
    editor = Editor(photo)
    assert_array_equal(editor.mask, discs[0] | discs[1])
    editor.paint(ON_RIGHT_DISC, 3, background=True)
    assert_array_equal(editor.mask, discs[0])
    editor.paint([(190, 50)], 3)
    assert editor.mask[45, 190] and not editor.mask[60, 190]


def test_strokes_are_hard_and_local_and_undo_exactly():
    photo = read_image(samples.photo("astronaut"))[::3, ::3]
    editor, rng = Editor(photo), np.random.default_rng(0)
    masks = [editor.mask]
    for _ in range(8):
        x, y = rng.integers(10, 160, 2)
        editor.paint([(x, y), (x + 6, y + 4)], 2, background=masks[-1][y, x])
        markers = editor.markers
        assert_array_equal(editor.mask[markers > 0], markers[markers > 0] == 2)
        rows, columns = np.nonzero(editor.mask != masks[-1])
        assert (
            0 < np.hypot(rows - y, columns - x).max() < parameters.FARTHEST_REACH * len(photo) + 15
        )
        masks.append(editor.mask)
    for mask in masks[-2::-1]:
        editor.undo()
        assert_array_equal(editor.mask, mask)
    for mask in masks[1:]:
        editor.redo()
        assert_array_equal(editor.mask, mask)


def test_a_new_stroke_ends_the_redo_history(photo):
    editor = Editor(photo)
    editor.undo()
    editor.paint([(5, 5)], 2)
    editor.undo()
    editor.paint([(9, 9)], 2)
    assert editor.can_undo and not editor.can_redo


def test_the_eraser_takes_away_strokes_and_first_markers(photo, discs):
    editor = Editor(photo)
    editor.paint(ON_RIGHT_DISC, 3, background=True)
    reopened = Editor(photo, markers=editor.markers)
    for each in editor, reopened:
        each.erase(ON_RIGHT_DISC[:1], 5)
        assert each.markers[60, [184, 196]].tolist() == [0, 1] and not each.mask[60, 196]
        each.erase(ON_RIGHT_DISC, 5)
        assert not each.markers.any()
        assert_array_equal(each.mask, discs[0] | discs[1])


def test_box_and_smoothness_keep_the_strokes_and_can_be_undone(photo, discs):
    editor = Editor(photo)
    editor.paint([(120, 10)], 1)
    before = editor.mask
    editor.box = (160, 30, 999, 90)
    editor.smoothness = 2
    assert editor.box == (160, 30, 240, 90)
    assert_array_equal(editor.mask, discs[1] | (editor.markers == 2))
    editor.undo()
    editor.undo()
    assert (editor.box, editor.smoothness) == (None, 1)
    assert_array_equal(editor.mask, before)


def test_a_large_photo_is_edited_small_and_cut_at_full_size(photo, discs, monkeypatch):
    monkeypatch.setattr(parameters, "LARGEST_PREVIEW", 4000)
    editor = Editor(photo[:-1, :-2])
    editor.paint(ON_RIGHT_DISC, 4, background=True)
    assert editor.preview.mask.shape == (40, 80)
    assert_array_equal(editor.mask, discs[0][:-1, :-2])


def test_a_click_selects_and_the_other_kind_removes(photo, discs):
    photo[discs[1]] = photo[discs[1]][:, [1, 0, 2]]  # a red disc and a green one
    editor = Editor(photo)
    editor.click((50, 60))
    assert_array_equal(editor.mask, discs[0])
    editor.click((190, 60))
    assert_array_equal(editor.mask, discs[0] | discs[1])
    editor.click((50, 50), background=True)
    editor.erase([(50, 60)], 4)
    assert_array_equal(editor.mask, discs[1])


@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (31, 40)])
@pytest.mark.parametrize("density", [0, 0.3, 0.6, 1])
def test_the_parts_that_marks_touch_are_scipys(shape, density):
    regions, marks = np.random.default_rng(0).random((2, *shape)) < [[[density]], [[0.1]]]
    expected = ndimage.binary_propagation(regions & marks, mask=regions)
    assert_array_equal(touching(regions, marks), expected)


def test_a_click_leaves_the_work_elsewhere_alone(photo, discs):
    editor = Editor(photo)
    editor.paint([(20, 100), (60, 105)], 3)
    before = editor.mask
    editor.click((190, 60), background=True)
    assert_array_equal(editor.mask, before & ~discs[1])


def test_the_finer_pass_completes_a_quick_click_in_the_same_step(photo):
    at_once, quick = Editor(photo), Editor(photo)
    at_once.click((50, 60))
    quick.click((50, 60), quick=True)
    assert quick.preview.mask[60, 50] and quick.current.draft
    quick.refine()
    assert_array_equal(quick.preview.mask, at_once.mask)
    quick.undo()
    assert not quick.can_undo


def test_objects_have_their_own_hints_and_share_one_history(photo, discs):
    editor = Editor(photo)
    editor.add_object("right")
    editor.smoothness = 2
    assert not editor.mask.any()
    editor.box = (160, 30, 220, 90)
    # The smaller lies on top.
    assert_array_equal(editor.labels, 1 + discs[0] + 2 * discs[1])
    assert len({each.colour for each in editor.objects}) == 2
    editor.selected = 0
    assert editor.box is None
    editor.paint([(190, 60)], 0.5)
    assert editor.labels[60, 190] == 2
    editor.remove_object()
    assert [each.name for each in editor.objects] == ["right"]
    editor.remove_object()
    assert not editor.mask.any()
    editor.undo()
    assert_array_equal(editor.labels, 1 + discs[1])


def test_what_is_marked_as_one_object_is_a_hint_against_the_others(photo, discs):
    editor = Editor(photo)
    editor.click((50, 60))
    editor.add_object("right")
    editor.box = (20, 30, 220, 90)  # around both
    assert_array_equal(editor.mask, discs[1])
    assert not editor.markers.any()


@pytest.mark.parametrize("seed", range(5))
def test_any_kept_mask_is_the_minimum_cut(seed):
    rng = np.random.default_rng(seed)
    kept, (source, sink, *weights) = rng.random((9, 7)) < 0.5, rng.integers(0, 5000, (6, 9, 7))
    edges = {(0, 1): weights[0], (1, 0): (weights[1], weights[2]), (1, -1): weights[3]}
    live = LiveCut(mc.GridGraph(source, sink, edges), np.ones_like(kept), kept)
    assert_array_equal(live.solve([], np.zeros(kept.shape)), kept)


def test_a_stroke_covers_what_is_within_its_radius(photo):
    editor = Editor(photo)
    editor.paint([(-20, 10), (100, 10), (100, 50)], 6)
    spine = np.ones(photo.shape[:2], bool)
    spine[10, :101] = spine[10:51, 100] = False
    distance = ndimage.distance_transform_edt(spine)
    assert editor.markers[distance < 6].all() and not editor.markers[distance > 7].any()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (8, 8)])
def test_tiny_flat_photos(shape):
    editor = Editor(np.zeros(shape))
    editor.paint([(0, 0)], 50)
    assert editor.mask.all()


@pytest.mark.parametrize(
    "mistake",
    [
        lambda editor: editor.click((1, 2, 3)),
        lambda editor: editor.describe("cup", "red"),
        lambda editor: editor.add_object(7),
        lambda editor: setattr(editor, "selected", 1),
        lambda editor: editor.paint([], 3),
        lambda editor: editor.paint([(1, np.nan)], 3),
        lambda editor: editor.paint([(1, 2, 3)], 3),
        lambda editor: editor.erase([(1, 2)], -1),
        lambda editor: setattr(editor, "box", (5, 5, 5, 9)),
        lambda editor: setattr(editor, "smoothness", -1),
    ],
)
def test_a_mistake_changes_nothing(photo, mistake):
    editor = Editor(photo)
    before = editor.preview
    with pytest.raises(ValueError):
        mistake(editor)
    assert editor.preview is before and not editor.can_undo
