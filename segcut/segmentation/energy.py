"""The energy of a labelling: a cost for each pixel's label, and for each pair that disagrees."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from segcut.geometry import (
    Floats,
    Labels,
    Offset,
    windows,
)
from segcut.segmentation import parameters as tuned
from segcut.segmentation.hints import FREE

NAT = 128  # Capacities are whole numbers, which solve fastest: this many to one nat.
FAR_TOO_DEAR = 1e15  # Nats that forbid a label. Unlike inf, it can be weighed and interpolated.
UNREACHED = 1e9  # A distance that stands for inf, and can be added and divided.

Capacities = NDArray[np.integer]


@dataclass(frozen=True)
class Energy:
    """A Potts energy on a grid, in whole units of 1 / NAT.

    Attributes
    ----------
    costs : ndarray of int
        What each label (first axis) costs at each pixel.
    edges : mapping
        From an offset to what each pixel pays if its neighbour there has another label.
    forbidden : int
        A cost that no minimum pays, being more than all of a pixel's edges together.
    """

    costs: Capacities
    edges: Mapping[Offset, Capacities]
    forbidden: int

    @classmethod
    def of(cls, nats: Floats, edges: Mapping[Offset, Capacities], forbidden: int) -> "Energy":
        """The energy with these costs in nats, shifted so that each pixel's cheapest is 0.

        Among several objects, costs are capped at what forbids a label.
        """
        extra = nats - nats.min(axis=0)
        if len(nats) > 2:
            np.minimum(extra, np.float32(forbidden / NAT), out=extra)
        return cls(in_units(extra, forbidden), edges, forbidden)

    def of_labels(self, labels: Labels) -> int:
        """The energy of a labelling."""
        total = int(np.take_along_axis(self.costs, labels[None], 0).sum(dtype=np.int64))
        for offset, weights in self.edges.items():
            here, there = windows(labels.shape, offset)
            total += int(weights[here][labels[here] != labels[there]].sum(dtype=np.int64))
        return total

    def pinned(self, fixed: Labels) -> "Energy":
        """The same energy, with each pixel that is not FREE bound to its label."""
        costs, bound = self.costs.copy(), fixed != FREE
        for label, cost in enumerate(costs):
            np.putmask(cost, bound, self.forbidden)
            np.putmask(cost, fixed == label, 0)
        return replace(self, costs=costs)


def in_units(nats: Floats, largest: int) -> Capacities:
    """Nats as whole capacities, of a type that holds `largest` with room to add two."""
    return (nats * NAT + 0.5).astype(np.int32 if largest < 2**30 else np.int64)


def forbid_distant(costs: Floats, distances: Floats) -> Floats:
    """Forbid all objects but a pixel's nearest few, so that each one's moves are small cuts."""
    if len(costs) > tuned.RIVALS:
        limit = np.partition(distances[1:], tuned.RIVALS - 2, axis=0)[tuned.RIVALS - 2]
        costs[1:][distances[1:] > np.minimum(limit, UNREACHED / 2)] = FAR_TOO_DEAR
    return costs
