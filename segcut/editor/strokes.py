"""A stroke of the brush, and the pixels that it covers at any scale."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from segcut.scribbles import BACKGROUND, OBJECT, UNMARKED

FARTHEST = 1e6  # pixels; a stroke may stray outside the photo, but not without limit


@dataclass(frozen=True, eq=False)
class Stroke:
    points: np.ndarray  # (x, y) in the photo, a row each; whole numbers are the centres of pixels
    radius: float
    marker: int  # what it writes into the markers; the eraser writes UNMARKED

    @classmethod
    def checked(cls, points: ArrayLike, radius: float, marker: int) -> "Stroke":
        try:
            path, radius = np.array(points, float, ndmin=2), float(radius)
        except (TypeError, ValueError, OverflowError):
            raise ValueError("a stroke takes (x, y) points and a radius, all numbers") from None
        if path.shape[1:] != (2,) or not path.size or not (np.abs(path) < FARTHEST).all():
            raise ValueError("a stroke is one or more (x, y) points, on or near the photo")
        if not 0 < radius < FARTHEST:
            raise ValueError(f"a stroke's radius must be a positive number of pixels, not {radius}")
        return cls(path, radius, marker)

    @classmethod
    def parsed(cls, text: str) -> "Stroke":
        """The stroke whose `text` this is."""
        marker, radius, *numbers = text.split()
        if int(marker) not in (UNMARKED, BACKGROUND, OBJECT):
            raise ValueError(f"a stroke cannot paint {marker}")
        return cls.checked(np.array(numbers, float).reshape(-1, 2), float(radius), int(marker))

    @cached_property
    def text(self) -> str:
        """The marker, the radius, and then x and y for each point."""
        return " ".join(map(str, [self.marker, self.radius, *self.points.ravel().tolist()]))

    def draw(self, canvas: np.ndarray, value: int, reduction: int = 1) -> None:
        """Set the pixels under the brush, in a canvas `reduction` times smaller than the photo."""
        centres = ((self.points + 0.5) // reduction).astype(int)
        radius = int(min(self.radius / reduction, math.hypot(*canvas.shape)))
        left, top = corner = (centres.min(axis=0) - radius).clip(0)
        right, bottom = (centres.max(axis=0) + radius + 1).clip(0)
        window = canvas[top:bottom, left:right]
        if not window.size:
            return
        layer = Image.new("L", window.shape[::-1])
        brush, path = ImageDraw.Draw(layer), [(x, y) for x, y in (centres - corner).tolist()]
        brush.line(path, 1, width=2 * radius + 1)
        brush.point(path, 1)
        for centre in path:
            brush.circle(centre, radius, 1)
        window[np.asarray(layer) > 0] = value
