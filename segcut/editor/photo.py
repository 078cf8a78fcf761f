"""The photo that is being edited, at full size and as the preview on which the work is done."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from segcut.editor import parameters
from segcut.geometry import Mask, Shape, averaged, pooled
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.hints import check_box
from segcut.segmentation.scene import Scene
from segcut.segmentation.segmenter import Segmentation, Segmenter

Box = tuple[int, int, int, int]


class Photo:
    """What all the objects in a photo share."""

    def __init__(self, image: ArrayLike, features: str = "auto", reduction: int = 0) -> None:
        self.image = np.array(image)
        self.shape = Scene.checked(self.image).shape
        if len(self.shape) != 2:
            raise ValueError(f"the editor is for photos, and shape {self.shape} is a volume's")
        # How many of the photo's pixels make the side of one of the preview's.
        self.reduction = reduction or reduction_for(self.shape)
        self.cell = self.reduction, self.reduction
        self.preview = self.reduced(self.image)
        self.preview_shape = reduced_shape(self.shape, self.reduction)
        pixels = Scene.checked(self.preview).pixels
        self.colours = ColourSpace.fit(pixels)(pixels)
        self.segmenter = Segmenter(self.preview, features)

    def reduced(self, pixels: np.ndarray) -> np.ndarray:
        """Pixels at the preview's size, in the type that they had."""
        if self.reduction == 1:
            return pixels
        means = averaged(pixels, self.cell)
        return (means if pixels.dtype.kind == "f" else means.round()).astype(pixels.dtype)

    def reduced_markers(self, markers: np.ndarray) -> np.ndarray:
        return pooled(markers, self.cell, np.maximum)

    def inside(self, box: Box | None) -> Mask:
        """Where an unmarked pixel of the preview may be an object."""
        return Scene.checked(self.preview, box=self._reduced_box(box)).hints.inside

    def segment(
        self,
        box: Box | None,
        markers: np.ndarray,
        prior: np.ndarray | None,
        smoothness: float,
        *,
        quick: bool = False,
    ) -> Segmentation:
        """Cut the preview. The box is in the photo's pixels, and the arrays in the preview's."""
        return self.segmenter.segment(
            box=self._reduced_box(box),
            markers=markers,
            prior=prior,
            smoothness=smoothness,
            exact=True,
            quick=quick,
        )

    def _reduced_box(self, box: Box | None) -> list[float] | None:
        return None if box is None else np.divide(box, self.reduction).tolist()


def reduction_for(shape: Shape) -> int:
    return math.ceil(math.sqrt(math.prod(shape) / parameters.LARGEST_PREVIEW))


def reduced_shape(shape: Shape, reduction: int) -> Shape:
    return tuple(math.ceil(length / reduction) for length in shape)


def checked_box(box: Sequence[float] | None, shape: Shape) -> Box | None:
    """The box in whole pixels, within the photo."""
    if box is None:
        return None
    height, width = shape
    rows, columns = check_box(box, shape)
    return columns.start, rows.start, min(columns.stop, width), min(rows.stop, height)
