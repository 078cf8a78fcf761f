"""The pairwise terms: what it costs to part two neighbouring pixels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from segcut.geometry import Floats, Mask, Offset, crofton_weights, squared_steps, windows
from segcut.segmentation import parameters as tuned
from segcut.segmentation.energy import NAT, Capacities, in_units


@dataclass(frozen=True)
class Boundary:
    """The price of a boundary: full through flat colour, and little along an edge in the image.

    Attributes
    ----------
    prices : mapping
        From an offset to the nats that it costs to part two pixels of one colour.
    contrasts : mapping
        From an offset to the image's mean squared step of colour, against which edges are judged.
    """

    prices: Mapping[Offset, float]
    contrasts: Mapping[Offset, float]

    @classmethod
    def fit(
        cls, colours: Floats, spacing: tuple[float, ...], offsets: list[Offset], price: float
    ) -> "Boundary":
        """The boundary that costs `price` nats per pixel of its length, or area, at most."""
        weights = crofton_weights(offsets, spacing)
        return cls(
            {offset: price * weights[offset] for offset in offsets},
            {offset: float(squared_steps(colours, offset).mean()) + 1e-12 for offset in offsets},
        )

    @property
    def forbidden(self) -> int:
        """More than the edges of any one pixel weigh together."""
        return 2 * sum(round(NAT * price) + 1 for price in self.prices.values()) + 1

    def edges(self, colours: Floats, ignored: Mask | None) -> dict[Offset, Capacities]:
        """The weight of each pixel's edge at each offset. An ignored pixel has none."""
        edges = {}
        for offset, price in self.prices.items():
            scale = 2 * self.contrasts[offset]
            likeness = (scale / (squared_steps(colours, offset) + scale)) ** 2
            nats = likeness * (price * (1 - tuned.ALONG_AN_EDGE)) + price * tuned.ALONG_AN_EDGE
            if ignored is not None:
                here, there = windows(ignored.shape, offset)
                nats[here][ignored[here] | ignored[there]] = 0
            edges[offset] = in_units(nats, self.forbidden)
        return edges


def boundary_price(objects: NDArray) -> float:
    """The price that suits objects (first axis) of the size that these masks or beliefs cover.

    Evidence grows with an object's volume and its cost with its surface, so a price in step with
    its width asks the same evidence per pixel of small and large objects alike.
    """
    ndim = objects.ndim - 1
    width = float(objects.sum() / len(objects)) ** (1 / ndim)
    return tuned.PRICE_PER_WIDTH * width / (ndim - 1)


def strips(pixels: NDArray) -> NDArray:
    """Enough of a large image to measure its contrast: strips, so that neighbours stay together."""
    every = math.prod(pixels.shape[:-1]) // tuned.CONTRAST_PIXELS + 1
    return pixels[np.arange(len(pixels)) // 64 % every == 0]
