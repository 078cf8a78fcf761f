"""Pixels of any type and range as colours in which equal steps matter about equally."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from segcut.geometry import Floats
from segcut.segmentation import parameters as tuned

_OPPONENTS = np.array([[0.3, 0.59, 0.11], [0.5, -0.5, 0], [0.25, 0.25, -0.5]])
_FARTHEST = 8  # Beyond this, in units of the image's range, float32 loses the mixtures' precision.


@dataclass(frozen=True)
class ColourSpace:
    """A linear map from an image's channels to at most three, the first of range about 1."""

    black: float
    white: float
    axes: Floats

    @classmethod
    def fit(cls, pixels: NDArray) -> "ColourSpace":
        """The space that suits these pixels, whose last axis holds the channels."""
        sample = thinned(pixels).astype(np.float64)
        black, white = np.quantile(sample, [tuned.OUTLIERS, 1 - tuned.OUTLIERS])
        if black == white:
            black, white = pixels.min(), pixels.max()
        return cls(float(black), float(white), _axes(sample).astype(np.float32))

    def __call__(self, pixels: NDArray) -> Floats:
        """The colours of pixels, with the channels on the first axis."""
        exact = np.result_type(pixels.dtype, np.float32)
        levels = np.moveaxis(pixels, -1, 0).astype(exact, order="C")
        levels -= self.black
        levels /= self.white - self.black or 1
        np.clip(levels, -_FARTHEST, _FARTHEST, out=levels)
        return np.tensordot(self.axes, levels.astype(np.float32, copy=False), axes=1)


def thinned(pixels: NDArray, about: int = 10_000) -> NDArray:
    """An even sample of an image's pixels, one to a row."""
    ndim = pixels.ndim - 1
    step = math.ceil((math.prod(pixels.shape[:-1]) / about) ** (1 / ndim))
    return pixels[(slice(None, None, step),) * ndim].reshape(-1, pixels.shape[-1])


def _axes(sample: NDArray) -> NDArray:
    """Brightness and two opponent hues for RGB; the principal axes for many channels."""
    n_channels = sample.shape[1]
    if n_channels < 3:
        return np.eye(n_channels)
    if n_channels == 3:
        return _OPPONENTS * [[1], [tuned.CHROMA_GAIN], [tuned.CHROMA_GAIN]]
    _, directions = np.linalg.eigh(np.cov(sample.T, bias=True))
    return directions.T[:-4:-1] / math.sqrt(n_channels)
