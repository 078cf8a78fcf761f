"""Several objects, of which each was judged alone against everything else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean

import numpy as np

from segcut.geometry import Floats, Shape
from segcut.segmentation import parameters as tuned
from segcut.segmentation.hints import Hints
from segcut.segmentation.model import Terms


@dataclass(frozen=True)
class Rivals:
    """Each object costs what it would alone, so a pixel goes to the one that is surest of it."""

    objects: tuple[Terms, ...]
    handicaps: tuple[float, ...]  # nats that each loses where it is in favour

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        costs = np.zeros((1 + len(self.objects), *colours.shape[1:]), np.float32)
        for cost, terms, handicap in zip(costs[1:], self.objects, self.handicaps, strict=True):
            as_background, as_object = terms.costs(colours, origin)
            cost[...] = as_object - as_background
            cost += handicap * np.clip(-cost / tuned.STRONGEST_COLOUR, 0, 1)
        return costs

    def scaled(self, factors: Sequence[float]) -> "Rivals":
        return replace(self, objects=tuple(terms.scaled(factors) for terms in self.objects))


def combined(objects: list[Terms], hints: Hints) -> Terms:
    """The terms of a scene, from those of each object alone.

    A box inside another was drawn to take its object out of the larger one, so it wins a tie.
    """
    if len(objects) == 1:
        return objects[0]
    areas = np.full(len(objects), float(hints.marks.size))
    if len(hints.boxes) > 1:
        areas[: len(hints.boxes)] = (hints.boxes[:, 2:] - hints.boxes[:, :2]).prod(axis=1)
    rivals = Rivals(tuple(objects), tuple(tuned.SMALLER_BOX * (1 - areas.min() / areas)))
    price = geometric_mean(terms.price + 1e-9 for terms in objects)
    return replace(objects[0], evidence=(rivals,), price=price)
