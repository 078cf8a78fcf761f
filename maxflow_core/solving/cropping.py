"""Leaving out the rim of a grid, where it is tied to one terminal, as it is outside a box.

A node whose balance outweighs all of its edges lies on its own side of every minimum cut. An edge
between two such nodes of one side is never cut, and so needs no place in the residual network.
"""

from typing import Any, NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import INT32_MAX, INT64_MAX, Mask, Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph, Window
from maxflow_core.numerics.capacities import balance_of, in_parts, most_through_a_node

_LEAST_NODES = 1 << 14  # on a smaller grid, finding the rim takes as long as it saves


class Crop(NamedTuple):
    """The part of a grid that holds every edge that might be cut."""

    graph: GridGraph
    window: Window
    whole_shape: tuple[int, ...]
    rim_is_source: bool

    def whole_side(self, side: Mask) -> Mask:
        """The whole grid's source side, from the part's."""
        whole = np.full(self.whole_shape, self.rim_is_source)
        whole[self.window] = side
        return whole


def crop(graph: Graph | GridGraph, extent: tuple[Any, Any]) -> Crop | None:
    """A grid without its rim, if that reaches the first or the last node."""
    if not isinstance(graph, GridGraph) or graph.n_nodes < _LEAST_NODES or any(graph.periodic):
        return None
    supply, demand = graph.source_capacity, graph.sink_capacity
    reach = most_through_a_node(graph, extent[0])
    corner = max((supply.item(node) - demand.item(node) for node in (0, -1)), key=abs)
    if supply.ndim < 2 or not reach < min(abs(corner), INT64_MAX):
        return None
    favoured, other = (supply, demand) if corner > 0 else (demand, supply)
    rows, columns = _loose_lines(favoured, other, reach, extent[1])
    ends = np.argwhere(rows), np.argwhere(columns)
    if not len(ends[1]):
        return None
    lows, highs = (np.concatenate([pick(one, axis=0) for one in ends]) for pick in (np.min, np.max))
    steps = np.abs([(0,) * supply.ndim, *graph.edges]).max(axis=0)
    window = tuple(map(slice, (lows - steps).clip(min=0).tolist(), (highs + 1 + steps).tolist()))
    return Crop(graph._within(window), window, graph.shape, corner > 0)


def _loose_lines(favoured: Numbers, other: Numbers, reach: Any, largest: Any) -> tuple[Mask, Mask]:
    """The rows along the last axis, and the places in a row, that have a node that is not tied."""
    rows, columns = np.empty(favoured.shape[:-1], bool), np.zeros(favoured.shape[-1], bool)
    is_narrow = favoured.dtype == other.dtype == np.int32 and largest <= INT32_MAX
    for given, taken, has_loose in in_parts(favoured, other, rows):
        is_loose = (given - taken if is_narrow else balance_of(given, taken)) <= reach
        is_loose.any(axis=-1, out=has_loose)
        columns |= is_loose.reshape(-1, len(columns)).any(axis=0)
    return rows, columns
