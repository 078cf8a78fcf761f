"""The cut that stays alive between strokes, on the preview of the photo."""

from collections.abc import Iterable

import numpy as np

import maxflow_core as mc
from maxflow_core.graphs.grid import windows
from segcut.editor.influence import Influence
from segcut.editor.parameters import BENEFIT
from segcut.geometry import Mask
from segcut.scribbles import BACKGROUND, OBJECT
from segcut.segmentation.energy import NAT


class LiveCut:
    """The graph of a mask, whose terminals the strokes then change.

    A preference is what a pixel saves by being object: its source capacity less its sink capacity.
    """

    def __init__(self, graph: mc.GridGraph, inside: Mask, kept: Mask | None = None) -> None:
        self.unpainted = np.subtract(graph.source_capacity, graph.sink_capacity)
        if kept is not None:
            self.unpainted = holding(kept, self.unpainted, graph)
        self.preference = self.unpainted
        self.cut = mc.IncrementalCut(mc.GridGraph(*terminals(self.preference), graph.edges))
        self.excluded = ~inside if kept is None else ~(inside | kept)
        # This preference outweighs all of a pixel's edges.
        self.certain = 1 + sum(int(np.max(way)) for pair in graph.edges.values() for way in pair)

    def solve(self, influences: Iterable[Influence], markers: np.ndarray) -> Mask:
        """The mask under these strokes, from the flow so far: only what differs is touched."""
        preference = self.unpainted.copy()
        for influence in influences:
            influence.exert(preference)
        np.copyto(preference, self.unpainted, where=self.excluded)
        preference[markers == OBJECT] = self.certain
        preference[markers == BACKGROUND] = -self.certain

        changed = np.flatnonzero(preference != self.preference)
        self.cut.set_terminals(changed, *terminals(preference.ravel()[changed]))
        self.preference = preference
        return self.cut.solve().source_side


def terminals(preference: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.maximum(preference, 0), np.maximum(-preference, 0)


def holding(mask: Mask, preference: np.ndarray, graph: mc.GridGraph) -> np.ndarray:
    """The preferences, raised and lowered until `mask` is the only minimum cut.

    Each pixel prefers its own side, and by more than the edges weigh that the mask cuts at it.
    Those edges can then all be saturated at once, and leave every terminal with capacity to spare.
    """
    sign = np.where(mask, np.int8(1), np.int8(-1))
    strength = np.maximum(sign * preference, round(BENEFIT * NAT))
    for offset, (forward, backward) in graph.edges.items():
        tails, heads = windows(mask.shape, offset)
        cut = np.nonzero(mask[tails] != mask[heads])
        weights = np.maximum(forward[tails][cut], backward[tails][cut])
        strength[tails][cut] += weights
        strength[heads][cut] += weights
    return sign * strength
