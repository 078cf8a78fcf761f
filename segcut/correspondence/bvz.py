"""One disparity for each left pixel, by expansion moves (Boykov, Veksler and Zabih 2001)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import maxflow_core as mc
from segcut.correspondence.costs import DOUBTFUL, cost_volume
from segcut.correspondence.pair import Pair, flat_steps

# An occluded pixel has no good match, and must not pay more than this for whichever it takes.
_MOST_COST = 2 * DOUBTFUL
# What neighbours pay for differing in disparity, with each matching cost: where the left view is
# flat, and at an edge. The census makes more false matches of occluded pixels, to be smoothed over.
_PENALTIES = {"intensity": (120, 40), "census": (200, 50)}


def bvz_terms(pair: Pair) -> tuple[np.ndarray, np.ndarray, dict[tuple[int, int], np.ndarray]]:
    """The energy, as the unary, pairwise and weights of `alpha_expansion`."""
    unary = np.moveaxis(cost_volume(pair, np.int32, _MOST_COST), 0, -1)
    potts = 1 - np.eye(len(pair.disparities), dtype=np.int32)
    across, down = np.where(flat_steps(pair.left), *_PENALTIES[pair.cost])
    return unary, potts, {(0, 1): across, (1, 0): down}


def bvz_moves(pair: Pair, solver: str) -> Iterator[mc.Move]:
    """The expansions, until none helps."""
    unary, potts, weights = bvz_terms(pair)
    for move in mc.expansion_moves(unary, potts, weights=weights, solver=solver):
        assert isinstance(move.graph, mc.GridGraph)
        yield replace(move, graph=_lasting_copy(move.graph))


def _lasting_copy(grid: mc.GridGraph) -> mc.GridGraph:
    """The same cuts in arrays of their own, with no negative capacity."""
    gain = grid.source_capacity - grid.sink_capacity
    edges = {offset: tuple(map(np.copy, weights)) for offset, weights in grid.edges.items()}
    return mc.GridGraph(np.maximum(gain, 0), np.maximum(-gain, 0), edges)
