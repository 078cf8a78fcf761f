"""The napari widget: an image layer and a layer of strokes go to `segment`, on another thread."""

from functools import partial
from typing import Any

import napari
import numpy as np
from magicgui.widgets import (
    CheckBox,
    ComboBox,
    Container,
    FloatSpinBox,
    Label,
    PushButton,
    create_widget,
)
from napari.layers import Image, Labels
from napari.qt.threading import create_worker
from napari.utils.notifications import show_error

import segcut

ADVICE = "Paint 1 on the background,\nand 2, 3, … on the objects."
PLACEMENT = "scale", "translate", "rotate", "shear", "affine", "units", "axis_labels"


class Widget(Container):
    """Adds a labels layer in the image's place, and renews that layer on later runs."""

    def __init__(self, viewer: napari.Viewer) -> None:
        self._viewer = viewer
        self._results: dict[int, Labels] = {}  # by the id of the image's layer
        super().__init__(
            widgets=[
                Label(value=ADVICE),
                create_widget(name="image", annotation=Image),
                create_widget(name="strokes", annotation=Labels),
                FloatSpinBox(name="smoothness", value=1, min=0, max=100, step=0.1),
                ComboBox(name="features", choices=["auto", "learned", "colour"]),
                CheckBox(name="find_similar", text="find similar objects"),
                PushButton(name="run", text="Segment"),
            ]
        )
        self.run.changed.connect(self._start)

    def _start(self) -> None:
        image, strokes = self.image.value, self.strokes.value
        if image is None or strokes is None:
            show_error("segcut needs an image layer, and a labels layer of strokes.")
            return
        if strokes in self._results.values():
            show_error(f"{strokes.name} is a result: choose the layer of strokes.")
            return
        self.run.enabled = False
        create_worker(
            labels_of,
            finest(image),
            np.array(finest(strokes)),  # a copy, as the user may go on painting
            spacing=np.abs(image.scale).tolist(),
            channel_axis=-1 if image.rgb else None,
            smoothness=self.smoothness.value,
            features=self.features.value,
            find_similar=self.find_similar.value,
            _connect={
                "returned": partial(self._show, image),
                "errored": lambda error: show_error(f"segcut: {error}"),
                "finished": lambda: setattr(self.run, "enabled", True),
            },
        )

    def _show(self, image: Image, labels: np.ndarray) -> None:
        result = self._results.get(id(image))
        placement = {name: getattr(image, name) for name in PLACEMENT}
        if result is None or result not in self._viewer.layers:
            selected = set(self._viewer.layers.selection)
            result = self._viewer.add_labels(labels, name=f"{image.name} segcut", **placement)
            self._results[id(image)] = result
            self._viewer.layers.selection = selected  # so that the brush stays on the strokes
        else:
            result.data = labels


def finest(layer: Image | Labels) -> Any:
    return layer.data[0] if layer.multiscale else layer.data


def labels_of(image: Any, markers: np.ndarray, **options: Any) -> np.ndarray:
    """The objects under their strokes' numbers, and 0 for the background, which napari hides."""
    found = segcut.segment(np.asarray(image), markers=markers, **options)
    return found.labels * found.mask
