"""The head's answers as evidence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from segcut.geometry import Floats, Shape, Window
from segcut.segmentation import parameters as tuned
from segcut.segmentation.hints import BACKGROUND
from segcut.segmentation.model import Maps


@dataclass(frozen=True)
class Odds:
    """The log odds of one object: from a first look and, within a part of it, a closer one."""

    first: Maps
    closer: Maps | None = None

    @property
    def finest(self) -> Maps:
        return self.closer or self.first

    def at(self, origin: Shape, shape: Shape) -> Floats:
        (odds,) = self.first.at(origin, shape)
        if self.closer is not None:
            spans = zip(extent(self.closer), origin, strict=True)
            part = odds[tuple(slice(max(s.start - at, 0), max(s.stop - at, 0)) for s, at in spans)]
            corner = np.maximum([span.start for span in extent(self.closer)], origin)
            (closer,) = self.closer.at(tuple(corner), part.shape)
            part += np.float32(tuned.ZOOM_WEIGHT) * (closer - part)
        return odds

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        costs = np.zeros((2, *colours.shape[1:]), np.float32)
        costs[BACKGROUND] = self.at(origin, colours.shape[1:])
        return costs

    def scaled(self, factors: Sequence[float]) -> "Odds":
        return Odds(self.first.scaled(factors), self.closer and self.closer.scaled(factors))


def extent(maps: Maps, cells: Window | None = None) -> Window:
    """The pixels under some cells of a map, or under all of them."""
    axes = zip(
        cells or map(slice, (0, 0), maps.values.shape[1:]), maps.origin, maps.cell, strict=True
    )
    return tuple(slice(round(at + s.start * n), round(at + s.stop * n)) for s, at, n in axes)
