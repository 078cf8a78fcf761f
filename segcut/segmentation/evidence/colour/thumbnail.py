"""The part of a scene where objects may lie, reduced to a size at which many cuts cost little."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from segcut.geometry import Floats, Shape, averaged, bounds, cell_for, grown
from segcut.segmentation import parameters as tuned
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.evidence.colour.appearance import Appearance, draw
from segcut.segmentation.hints import BACKGROUND, Hints
from segcut.segmentation.scene import Scene


@dataclass(frozen=True)
class Thumbnail:
    """A reduced scene. Its size is about the same for any image, and so are the parameters.

    Attributes
    ----------
    features : ndarray
        Channels first: each cell's mean colour, and last how rough it was before averaging.
    spacing, hints
        As in a Scene.
    origin, cell : tuple of int
        The first pixel of the scene that it covers, and the shape of the block behind each cell.
    """

    features: Floats
    spacing: tuple[float, ...]
    hints: Hints
    origin: Shape
    cell: Shape

    @classmethod
    def of(cls, scene: Scene) -> "Thumbnail":
        """Crop and reduce a scene."""
        window = bounds(scene.hints.fixed != BACKGROUND)
        shape = scene.pixels[window].shape[:-1]
        cell = cell_for(shape, scene.spacing, tuned.THUMBNAIL[len(shape)])
        margin = math.ceil(tuned.SURROUND * max(shape))
        window = grown(window, margin, scene.shape)
        part = scene[window]
        small, space = part.reduced(cell), ColourSpace.fit(part.pixels)
        texture = _texture(space(part.pixels)[0], cell)
        features = np.concatenate([space(small.pixels), texture[None]])
        return cls(features, small.spacing, small.hints, tuple(s.start for s in window), cell)

    @property
    def shape(self) -> Shape:
        """The shape of the grid of cells."""
        return self.features.shape[1:]

    @property
    def colours(self) -> Floats:
        """The features without the texture."""
        return self.features[:-1]

    def appearance_costs(self, weights: NDArray | list[NDArray], sparse: bool = False) -> Floats:
        """Each label's cost, if it looks like the cells that have weight for it.

        `sparse` cells, such as a click's, are too few to show how much a colour varies, so the
        usual step from one cell to the next stands in for that.
        """
        flat = self.features.reshape(len(self.features), -1)
        noise = np.array([tuned.NOISE] * len(self.colours) + [tuned.TEXTURE_NOISE])
        if sparse:
            noise = np.maximum(noise, np.median(np.abs(flat - np.roll(flat, 1, axis=1)), axis=1))
        drawn = (draw(self.hints.heeded(weight), len(weights)) for weight in weights)
        appearance = Appearance.fit((flat[:, cells] for cells in drawn), noise)
        return appearance.costs(self.features)

    def blurred(self, maps: Floats, width: float) -> Floats:
        """A map, or a stack of them, blurred over a width in cells."""
        widths = width * min(self.spacing) / np.array(self.spacing)
        return ndimage.gaussian_filter(maps, widths, axes=range(-len(widths), 0))


def _texture(brightness: Floats, cell: Shape) -> Floats:
    """Fur differs from grass, and what is in focus from what is not, even where colours agree."""
    roughness = averaged(np.abs(ndimage.laplace(brightness)), cell)
    return tuned.TEXTURE_GAIN * np.log(
        ndimage.gaussian_filter(roughness, tuned.TEXTURE_BLUR) + tuned.NOISE
    )
