"""Nothing is lost: what a new process finds of an earlier one's work."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from segcut import read_image, read_scribbles, samples
from segcut.editor import parameters
from segcut.editor.photo import Photo
from segcut.editor.protocol import Protocol
from segcut.io import read_picture, write_image

STROKE = {"action": "background", "points": [[184, 60], [196, 60]], "radius": 3}
SAVE = {"action": "save"}
RIGHT = 160, 30, 220, 90
SESSION = Path("two.session.json")


def edited(folder, *edits):
    protocol = Protocol(folder)
    for edit in edits:
        assert not protocol.answer(edit).is_conflict
    return folder.session(0)


def test_looking_writes_nothing(folder):
    edited(folder, {"action": "look"})
    assert [path.name for path in Path().iterdir()] == ["two.png"]


def test_every_hint_and_setting_comes_back(reopen, discs):
    write_image("prior.png", 200 * discs[0].astype(np.uint8))
    left = edited(
        reopen(hints={"prior": Path("prior.png")}, boxes=[(5, 5, 230, 110)], features="colour"),
        STROKE,
        {"action": "smoothness", "value": 2.5},
        {"action": "describe", "name": "левый", "colour": "#102030"},
        {"action": "add"},
        {"action": "select", "point": [190, 50]},
        {"action": "refine"},
    ).editor
    Path("prior.png").unlink()
    found = reopen().session(0).editor
    assert found.selected == 1
    left.selected = found.selected = 0
    assert_array_equal(found.labels, left.labels)
    assert_array_equal(found.markers, left.markers)
    assert_array_equal(found.current.basis.prior.array(), 200 * discs[0])
    assert (found.box, found.smoothness) == ((5, 5, 230, 110), 2.5)
    assert (found.current.name, found.current.colour) == ("левый", "#102030")
    assert json.loads(SESSION.read_text())["features"] == "colour"


def test_the_mask_outlives_new_outputs_and_new_models(reopen, cli, discs, monkeypatch):
    edited(reopen(), STROKE, SAVE)
    assert cli("segment", "two.png").status == 0
    segment = Photo.segment

    def wrong(photo, box, markers, prior, *rest, **options):
        return segment(photo, box, markers, ~discs[0], *rest, **options)

    monkeypatch.setattr(Photo, "segment", wrong)
    session = reopen().session(0)
    assert_array_equal(session.editor.mask, discs[0])
    assert "no longer holds this mask" in session.notices[0]
    session.editor.paint([(230, 110)], 1)
    assert_array_equal(session.editor.mask[:, :200], discs[0][:, :200])


def test_a_large_photo_keeps_its_saved_mask_away_from_new_strokes(reopen, discs, monkeypatch):
    monkeypatch.setattr(parameters, "LARGEST_PREVIEW", 4000)
    ragged = discs[0] & (np.indices((120, 240)).sum(axis=0) % 7 > 0) | discs[1]
    write_image("two.mask.png", 255 * ragged.astype(np.uint8))
    assert_array_equal(reopen().session(0).editor.mask, ragged)
    shown = edited(reopen(), STROKE).editor.preview.mask
    monkeypatch.setattr(parameters, "LARGEST_PREVIEW", 9000)  # as a later version might
    editor = reopen().session(0).editor
    assert_array_equal(editor.preview.mask, shown)
    assert_array_equal(editor.mask, ragged & discs[0])


def test_what_the_released_editor_saved_opens_unchanged(reopen):
    for file in (Path(__file__).parent / "released").iterdir():  # the strokes are model-labelled
        shutil.copy(file, ".")
    rocket, mask = samples.photo("rocket"), read_image("rocket.mask.png")
    strokes = read_scribbles("rocket.scribbles.png", read_image(rocket))
    for hints in {}, {"scribbles": Path("rocket.scribbles.png")}:
        editor = reopen(rocket, hints=hints).session(0).editor
        assert_array_equal(editor.mask, mask > 0)
        assert_array_equal(editor.markers, strokes)
    edited(reopen(rocket), SAVE)
    assert_array_equal(read_image("rocket.mask.png"), mask)


def test_a_mask_from_segment_is_opened_unless_there_are_new_hints(reopen, discs):
    labels = (1 + discs[0] + 2 * discs[1]).astype(np.uint8)
    write_image("two.mask.png", labels)
    assert_array_equal(reopen().session(0).editor.labels, labels)
    assert_array_equal(reopen(boxes=[RIGHT]).session(0).editor.labels, 1 + discs[1])


def test_each_box_is_an_object(reopen, discs):
    with pytest.warns(UserWarning, match="another size"):
        editor = reopen(boxes=[(20, 30, 80, 900), RIGHT]).session(0).editor
    assert_array_equal(editor.labels, 1 + discs[0] + 2 * discs[1])


@pytest.mark.parametrize("channels", [2, 5])
def test_a_microscopes_channels_are_not_alpha_and_its_mask_keeps_the_scale(reopen, discs, channels):
    stains = np.random.default_rng(0).normal(100, 3, (channels, 120, 240)).astype(np.float32)
    stains[1] -= 90 * discs[1]
    stains[:, :9, :9] = np.nan
    tifffile.imwrite("a.tif", stains, imagej=True, resolution=(4, 4), metadata={"unit": "um"})
    edited(reopen("a.tif", boxes=[RIGHT]), SAVE)
    assert read_picture("a.mask.tif").spacing == (0.25, 0.25)
    assert_array_equal(read_image("a.mask.tif") > 0, discs[1])


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: "[]",
        lambda text: text[: len(text) // 2],
        lambda text: text.replace('"mask": "eA', '"mask": "eAAAAA'),
        lambda text: text.replace("120", "121"),
        lambda text: text.replace('"box": null', '"box": 3'),
    ],
)
def test_a_damaged_file_is_kept_aside_and_reported(reopen, discs, damage, caplog):
    edited(reopen(), STROKE, SAVE)
    SESSION.write_text(damaged := damage(SESSION.read_text()))
    session = reopen().session(0)
    assert Path("two.session.old1.json").read_text() == damaged
    assert "two.session.old1.json" in session.notices[0] and "is damaged" in caplog.text
    assert_array_equal(session.editor.mask, discs[0])  # from the saved mask


def test_a_newer_version_is_left_alone(reopen):
    SESSION.write_text('{"version": 2}')
    with pytest.raises(ValueError, match="newer segcut"):
        reopen().session(0)
    assert SESSION.exists()


def test_another_picture_of_the_same_name_does_not_take_the_session(reopen, photo):
    edited(reopen(), STROKE)
    write_image("two.tif", photo[::-1])
    with pytest.raises(ValueError, match="another picture"):
        reopen("two.tif").session(0)
    write_image("two.png", photo[::-1])
    assert "has changed" in reopen().session(0).notices[0]
    write_image("two.png", photo[:50])
    assert "kept as" in reopen().session(0).notices[0]


def test_two_processes_do_not_overwrite_each_other(reopen, discs):
    late = Protocol(reopen())
    late.answer({"action": "look"})
    edited(reopen(), STROKE)
    assert late.answer({"action": "add", "revision": 0}).is_conflict
    assert_array_equal(late.folder.session(0).editor.mask, discs[0])
