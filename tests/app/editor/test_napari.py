"""The widget, found through its manifest and run on napari's own viewer model."""

import os
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import segcut

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
npe2 = pytest.importorskip("npe2")
pytest.importorskip("pytestqt")
components = pytest.importorskip("napari.components")
notifications = pytest.importorskip("napari.utils.notifications").notification_manager

MANIFEST = Path(segcut.__file__).parent / "editor" / "napari.yaml"


@pytest.fixture
def viewer():
    return components.ViewerModel()


@pytest.fixture
def widget(viewer, qtbot):
    manifest = npe2.PluginManifest.from_file(MANIFEST)
    manifest.validate_imports()
    (contribution,) = manifest.contributions.widgets
    (command,) = (
        each for each in manifest.contributions.commands if each.id == contribution.command
    )
    widget = npe2.manifest.utils.import_python_name(command.python_name)(viewer)
    qtbot.addWidget(widget.native)
    return widget


def start(widget, image, strokes):
    widget.image.choices, widget.strokes.choices = [image], [strokes]  # as docking does
    widget.run.native.click()


def finish(widget, qtbot):
    qtbot.waitUntil(lambda: widget.run.enabled, timeout=120_000)


def test_a_photo_with_two_objects_and_a_second_run(viewer, widget, qtbot, photo, discs):
    image, strokes = viewer.add_image(photo), viewer.add_labels(np.zeros((120, 240), np.uint8))
    strokes.brush_size = 9
    for place, label in ((10, 120), 1), ((60, 50), 2), ((60, 190), 5):
        strokes.paint(place, label)
    start(widget, image, strokes)
    finish(widget, qtbot)
    assert_array_equal(viewer.layers[-1].data, 2 * discs[0] + 5 * discs[1])
    assert viewer.layers.selection.active is strokes
    strokes.fill((60, 190), 3)
    start(widget, image, strokes)
    finish(widget, qtbot)
    assert len(viewer.layers) == 3 and viewer.layers[-1].data[60, 190] == 3


def test_similar_objects_need_no_strokes(viewer, widget, qtbot, photo, discs):
    markers = np.zeros((120, 240), np.uint8)
    markers[10, 110:130], markers[60, 45:55] = 1, 2
    widget.find_similar.value = True
    start(widget, viewer.add_image(photo), viewer.add_labels(markers))
    finish(widget, qtbot)
    assert_array_equal(viewer.layers[-1].data, 2 * (discs[0] | discs[1]))


def test_a_volume_is_cut_with_its_scale_on_another_thread(viewer, widget, qtbot, monkeypatch):
    z, y, _ = np.indices((10, 40, 3))  # three wide, and not RGB
    ball = np.hypot(4 * (z - 5), y - 20) < 12
    markers = np.zeros(ball.shape, np.uint8)
    markers[0], markers[5, 18:22] = 1, 2
    place = {"scale": (4, 1, 1), "translate": (7, 8, 9)}
    calls, go, segment = [], threading.Event(), segcut.segment

    def held(*arguments, **options):
        calls.append((go.wait(60), options["spacing"]))
        return segment(*arguments, **options)

    monkeypatch.setattr(segcut, "segment", held)
    image = viewer.add_image(ball * 900.0, rgb=False, **place)
    start(widget, image, viewer.add_labels(markers, **place))
    assert len(viewer.layers) == 2  # the button has returned, and the cut has not
    go.set()
    finish(widget, qtbot)
    assert calls == [(True, [4, 1, 1])]
    assert_array_equal(viewer.layers[-1].data, 2 * ball)
    assert_array_equal(viewer.layers[-1].extent.world, image.extent.world)


def test_a_mistake_is_a_notification(viewer, widget, qtbot, photo):
    start(widget, viewer.add_image(photo), viewer.add_labels(np.ones((5, 5), int)))
    finish(widget, qtbot)
    assert "(5, 5)" in notifications.records[-1].message and len(viewer.layers) == 2
