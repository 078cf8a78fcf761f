"""Evidence and a boundary, which together give the energy of any part of a scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean
from typing import Protocol

import numpy as np

from segcut.geometry import Floats, Offset, Shape, bounds, interpolated
from segcut.segmentation.boundary import Boundary, strips
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.energy import FAR_TOO_DEAR, Energy
from segcut.segmentation.hints import BACKGROUND, FREE, Hints
from segcut.segmentation.islands import Tidying
from segcut.segmentation.scene import Scene


class Evidence(Protocol):
    """Anything that says what each label costs at each pixel."""

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        """The nats for each label (first axis), in a window with these colours and first pixel."""

    def scaled(self, factors: Sequence[float]) -> "Evidence":
        """The same evidence for a copy of the scene so many times as large along each axis."""


@dataclass(frozen=True)
class Maps:
    """Values (first axis) on a grid of cells laid over the scene, and interpolated between them.

    With a map for each label, this is evidence from place alone.
    """

    values: Floats
    origin: Sequence[float]  # the corner of the first cell, in the scene's pixels
    cell: Sequence[float]

    def at(self, origin: Shape, shape: Shape) -> Floats:
        """The values at each pixel of a window."""
        axes = zip(origin, shape, self.origin, self.cell, strict=True)
        places = [(np.arange(n) + at - first + 0.5) / step - 0.5 for at, n, first, step in axes]
        return interpolated(self.values, places)

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        return self.at(origin, colours.shape[1:])

    def scaled(self, factors: Sequence[float]) -> "Maps":
        origin, cell = np.multiply([self.origin, self.cell], factors).tolist()
        return Maps(self.values, origin, cell)


@dataclass(frozen=True)
class Terms:
    """What one kind of evidence makes of a scene. It holds none of the scene's pixels."""

    space: ColourSpace
    evidence: tuple[Evidence, ...]  # their costs add up
    price: float  # nats for each pixel of boundary, at smoothness 1
    tidying: Tidying
    prior_weight: float = 0

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        first, *others = (each.costs(colours, origin) for each in self.evidence)
        return sum(others, first)

    def scaled(self, factors: Sequence[float]) -> "Terms":
        """Evidence grows with area and a boundary with length, so its price keeps pace."""
        evidence = tuple(each.scaled(factors) for each in self.evidence)
        return replace(self, evidence=evidence, price=self.price * geometric_mean(factors))


@dataclass(frozen=True)
class Model:
    """The terms of a scene's energy, with the boundary fitted to the scene's contrast."""

    terms: Terms
    boundary: Boundary

    @classmethod
    def fit(cls, scene: Scene, terms: Terms, offsets: list[Offset], smoothness: float) -> "Model":
        colours = terms.space(strips(scene.pixels))
        return cls(terms, Boundary.fit(colours, scene.spacing, offsets, terms.price * smoothness))

    def energy(self, scene: Scene, origin: Shape | None = None) -> Energy:
        """The energy of the scene, or of the part of it whose first pixel is at `origin`.

        Edges that leave a part have no meaning: to get them, give it a margin of one pixel.
        """
        colours, hints = self.terms.space(scene.pixels), scene.hints
        costs = np.zeros((len(hints.names), *scene.shape), np.float32)
        window = bounds(hints.fixed == FREE)
        corner = np.add([span.start for span in window], origin or 0)
        costs[:, *window] = self.terms.costs(colours[:, *window], tuple(corner))
        if hints.prior is not None:
            costs[BACKGROUND] += self.terms.prior_weight * hints.prior_odds()
        _keep_in_boxes(costs, hints)
        edges = self.boundary.edges(colours, hints.ignored)
        return Energy.of(costs, edges, self.boundary.forbidden).pinned(hints.fixed)

    def enlarged(self, step: Shape) -> "Model":
        """The model of a scene of which this one's was a sample, one pixel to each `step`."""
        return replace(self, terms=self.terms.scaled(step))


def _keep_in_boxes(costs: Floats, hints: Hints) -> None:
    for label, cost in enumerate(costs):
        if (window := hints.box_of(label)) is not None:
            inside = cost[window].copy()
            cost[...] = FAR_TOO_DEAR
            cost[window] = inside
