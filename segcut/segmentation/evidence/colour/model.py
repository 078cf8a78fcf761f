"""What a draft teaches about a scene, which gives the energy of any part of it at full size."""

import math
from dataclasses import dataclass, replace
from statistics import geometric_mean

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from segcut.geometry import Floats, Offset, Shape, bounds, interpolated
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.energy import Boundary, Energy, boundary_price
from segcut.segmentation.evidence.colour.appearance import Appearance, draw
from segcut.segmentation.evidence.colour.draft import Draft
from segcut.segmentation.hints import BACKGROUND, FREE
from segcut.segmentation.scene import Scene

_SLOPE = 2.5  # The nats that a label costs for each cell away from where the draft has it...
_FARTHEST = 5.0  # ...up to this: less than a sure colour saves, so thin parts can grow back.
_DEAREST = 10.0  # The boundary's price per cell, which must leave the colours their say.
_PRIOR_WEIGHT = 0.25  # The draft has heeded the prior already.
_MARKED_SAMPLES = 100
_CONTRAST_PIXELS = 1_000_000

# How much a cell 0, 1, 2... cells inside a label counts as a sample of it. The outermost are mixed
# with the other side; the next are where the cut has to decide.
_WEIGHT_BY_DEPTH = np.array([0, 0.1, 8, 8, 1])


@dataclass(frozen=True)
class Location:
    """Each label's cost (first axis) at each cell of a draft: it rises away from that label."""

    costs: Floats
    origin: Shape
    cell: Shape

    def at(self, origin: Shape, shape: Shape) -> Floats:
        """The costs at each pixel of a window."""
        axes = zip(origin, shape, self.origin, self.cell, strict=True)
        places = [(np.arange(n) + at - first + 0.5) / step - 0.5 for at, n, first, step in axes]
        return interpolated(self.costs, places)


@dataclass(frozen=True)
class Model:
    """The terms of a scene's energy. It holds none of the scene's pixels."""

    space: ColourSpace
    appearance: Appearance
    location: Location
    boundary: Boundary

    @classmethod
    def fit(cls, scene: Scene, draft: Draft, offsets: list[Offset], smoothness: float) -> "Model":
        """Learn from a draft where each label lies, and from the pixels there how it looks."""
        space, away = ColourSpace.fit(scene.pixels), _distances(scene, draft)
        location = Location(np.clip(_SLOPE * (away - 0.5), 0, _FARTHEST), draft.origin, draft.cell)
        samples = (space(_sample(scene, draft, label, away)) for label in range(len(away)))
        price = min(boundary_price(draft.labels[None] > BACKGROUND) / 2, _DEAREST)
        price *= smoothness * geometric_mean(draft.cell)
        boundary = Boundary.fit(space(_strips(scene)), scene.spacing, offsets, price)
        return cls(space, Appearance.fit(samples), location, boundary)

    def energy(self, scene: Scene, origin: Shape | None = None) -> Energy:
        """The energy of the scene, or of the part of it whose first pixel is at `origin`.

        Edges that leave a part have no meaning: to get them, give it a margin of one pixel.
        """
        colours, fixed = self.space(scene.pixels), scene.hints.fixed
        costs = np.zeros((len(scene.hints.names), *scene.shape), np.float32)
        window = bounds(fixed == FREE)
        corner = np.add([span.start for span in window], origin or 0)
        undecided = costs[:, *window]
        undecided += self.appearance.costs(colours[:, *window])
        undecided += self.location.at(tuple(corner), undecided.shape[1:])
        if scene.hints.prior is not None:
            costs[BACKGROUND] += _PRIOR_WEIGHT * scene.hints.prior_odds()
        return Energy.of(costs, self.boundary.edges(colours), self.boundary.forbidden).pinned(fixed)

    def enlarged(self, step: Shape) -> "Model":
        """The model of a scene of which this one's was a sample, one pixel to each `step`."""
        origin, cell = np.multiply([self.location.origin, self.location.cell], step).tolist()
        return replace(self, location=Location(self.location.costs, tuple(origin), tuple(cell)))


def _distances(scene: Scene, draft: Draft) -> Floats:
    """How many cells lie between each cell of a draft and each label (first axis)."""
    sizes = np.multiply(draft.cell, scene.spacing)
    away = np.full((len(scene.hints.names), *draft.labels.shape), np.inf, np.float32)
    for label in np.unique(draft.labels):
        away[label] = ndimage.distance_transform_edt(draft.labels != label, sizes / sizes.min())
    return away


def _sample(scene: Scene, draft: Draft, label: int, away: Floats) -> NDArray:
    """Pixels of a label: from its cells in the draft, each at another place, and from its marks."""
    depth = np.delete(away, label, axis=0).min(axis=0).clip(max=len(_WEIGHT_BY_DEPTH) - 1)
    cells = np.unravel_index(draw(_WEIGHT_BY_DEPTH[depth.astype(np.uint8)]), depth.shape)
    within = np.unravel_index(np.arange(len(cells[0])) % math.prod(draft.cell), draft.cell)
    axes = zip(draft.origin, draft.cell, cells, within, scene.shape, strict=True)
    drawn = tuple(np.minimum(first + step * i + j, size - 1) for first, step, i, j, size in axes)
    marks = np.flatnonzero(scene.hints.marks == label)
    marked = np.unravel_index(marks[:: len(marks) // _MARKED_SAMPLES + 1], scene.shape)
    return np.concatenate([scene.pixels[drawn], scene.pixels[marked]])


def _strips(scene: Scene) -> NDArray:
    """Enough of a large scene to measure its contrast: strips, so that neighbours stay together."""
    every = math.prod(scene.shape) // _CONTRAST_PIXELS + 1
    return scene.pixels[np.arange(scene.shape[0]) // 64 % every == 0]
