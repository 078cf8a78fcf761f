"""What sort of image a scene is, whatever its hints, which decides the evidence that suits it."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from segcut.geometry import Floats, Mask, cell_for, squared_steps
from segcut.segmentation import parameters as tuned
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.evidence.backdrop import Field
from segcut.segmentation.scene import Scene

_THINNEST = 8  # A thumbnail of fewer cells across has no inside to tell from its border.


class Survey:
    """Tests on a thumbnail of a scene. Each is made when it is first needed."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._space = scene, ColourSpace.fit(scene.pixels)
        self._cell = cell_for(scene.shape, scene.spacing, tuned.THUMBNAIL[len(scene.shape)])
        self._thumbnail = scene.reduced(self._cell)

    @property
    def is_photograph(self) -> bool:
        """Whether the head has seen its like. 16-bit grey and oblong pixels mean an instrument."""
        scene, dtype = self._scene, self._scene.pixels.dtype
        if not is_picture(scene) or min(scene.shape) < tuned.SMALLEST_PHOTO:
            return False
        measured = scene.pixels.shape[-1] == 1 and dtype.kind in "iu" and dtype.itemsize == 2
        return not (measured or max(scene.spacing) > 1.5 or self.is_artwork)

    @cached_property
    def field(self) -> Field | None:
        """The backdrop and the ink on it, if the scene has a plain backdrop."""
        if min(self._thumbnail.shape) < _THINNEST or not self._scene.hints.inside.any():
            return None
        return Field.of(self._thumbnail, self._cell, self._space, self.is_artwork)

    @property
    def crowd(self) -> Mask | None:
        """The cells of a crowd on a plain backdrop, if the scene is one."""
        return self.field.ink if self.field and self.field.is_crowd else None

    @cached_property
    def is_artwork(self) -> bool:
        """Whether a picture is flat between its edges, but for noise. Real things are shaded."""
        if len(self._scene.shape) != 2 or min(self._thumbnail.shape) < _THINNEST:
            return False
        # The median removes noise and a JPEG's ringing, and leaves edges sharp.
        colours = _median(_median(self._even(self._thumbnail.pixels), 1), 2)
        squares = [
            squared_steps(one[None], (0, 2)) + squared_steps(one[None], (2, 0)) for one in colours
        ]
        noise = tuned.NOISY_STEP * self._noise() / np.sqrt(np.prod(self._cell))
        faintest, strongest = np.maximum(tuned.SHADING, noise)
        # Shading is a change of brightness, but an edge may be one of hue alone.
        flat, edges = squares[0] <= faintest**2, np.sum(squares, axis=0) > strongest**2
        shaded = ~flat & ~ndimage.maximum_filter(edges, 5)
        n_cells, n_flat, n_shaded, n_edges = (
            self._thumbnail.hints.heeded(cells).sum()
            for cells in (np.ones_like(flat), flat, shaded, edges)
        )
        plain = n_flat >= tuned.LEAST_FLAT * n_cells
        return bool(plain and n_shaded <= tuned.MOST_SHADING * n_edges)

    def _even(self, pixels: np.ndarray) -> Floats:
        """Colours without the gain on hue, which is where a JPEG's artefacts are strongest."""
        colours = self._space(pixels)
        if pixels.shape[-1] == 3:
            colours[1:] /= tuned.CHROMA_GAIN
        return colours

    def _noise(self) -> float:
        """The deviation of white noise, from diagonal Haar details (Donoho).

        Noise is everywhere and texture is not, so it is that of the quietest of 16 parts.
        """
        rows, columns = (np.linspace(0, size - 2, 64).astype(int) for size in self._scene.shape)
        a, b, c, d = (
            self._even(self._scene.pixels[np.ix_(rows + down, columns + across)])
            for down in (0, 1)
            for across in (0, 1)
        )
        details = np.linalg.norm(a - b - c + d, axis=0) / 2
        if (ignored := self._scene.hints.ignored) is not None:
            details[ignored[np.ix_(rows, columns)]] = np.inf
        quietest = float(np.median(details.reshape(4, 16, 4, 16), axis=(1, 3)).min())
        return quietest / 0.6745 if np.isfinite(quietest) else 0


def _median(values: Floats, axis: int) -> Floats:
    """The median of five along an axis, ten times as fast as SciPy's filter finds it."""
    places = np.arange(values.shape[axis])
    a, b, c, d, e = (values.take(places + shift, axis, mode="clip") for shift in range(-2, 3))
    low = np.maximum(np.minimum(a, b), np.minimum(c, d))
    high = np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.clip(e, np.minimum(low, high), np.maximum(low, high))


def is_picture(scene: Scene) -> bool:
    """Whether a scene is flat, and grey or RGB, so that the backbone can be shown it."""
    return len(scene.shape) == 2 and scene.pixels.shape[-1] in (1, 3)
