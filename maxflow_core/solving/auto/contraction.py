"""Merging the nodes that arcs too wide to cut tie together.

Hard constraints are often written as huge capacities, as are the grids of a GenRmf graph. If the
minimum cut costs less than such an arc, it never parts the nodes of a cycle of them. So each
strong component of the wide arcs can be one node. The smaller graph's cut shows whether it does.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices, spread_sample
from maxflow_core.residual.arc_lists import Arcs, as_arcs
from maxflow_core.residual.network import Edges
from maxflow_core.solving.auto import thresholds
from maxflow_core.structures.components import strong_components

_SAMPLE = 512  # edges from which the wide ones are guessed


class Contraction(NamedTuple):
    """A smaller graph, which has the same minimum cuts if they cost less than `width`."""

    edges: Edges
    image: Indices  # of each node, in the smaller graph
    n_nodes: int
    width: int


def contract(edges: Edges, n_nodes: int) -> Contraction | None:
    """The graph with its wide cycles merged, or None if that would gain little."""
    if not (width := _width_of_wide_arcs(edges)):
        return None
    arcs = as_arcs(edges)
    image = _components(arcs, n_nodes, width)
    n_images = int(image.max()) + 1
    if n_images > thresholds.CONTRACTED_SHARE * n_nodes:
        return None
    tails, heads = image.take(arcs.tails), image.take(arcs.heads)
    kept = np.flatnonzero(tails != heads)
    tails, heads, capacity = tails.take(kept), heads.take(kept), arcs.capacity.take(kept)
    # Solvers count on each node's total capacity fitting 64 bits.
    if any(np.bincount(ends, capacity).max(initial=0) >= 2**62 for ends in (tails, heads)):
        return None
    merged = Edges.frozen(tails, heads, capacity, np.zeros_like(capacity))
    return Contraction(merged, image, n_images, width)


def _width_of_wide_arcs(edges: Edges) -> int:
    """The capacity that many arcs have, going by a sample, if it dwarfs all others; or else 0."""
    if len(edges.capacity) < thresholds.LEAST_CONTRACTED_EDGES:
        return 0
    places = spread_sample(len(edges.tails), _SAMPLE)
    sample = edges.capacity.take(places)
    width = sample.item(sample.argmax())
    is_wide = sample == width
    if not thresholds.WIDE_SHARE * len(sample) <= np.count_nonzero(is_wide) < len(sample):
        return 0
    wide, next_widest = places[is_wide], max(sample[~is_wide].max().item(), 1)
    # A cycle has arcs to higher nodes and to lower ones. Orders of precedence often do not.
    rising = edges.tails[wide] < edges.heads[wide]
    may_cycle = (rising.any() and not rising.all()) or edges.reverse_capacity[wide].max() >= width
    return width if may_cycle and width >= thresholds.WIDE_RATIO * next_widest else 0


def _components(arcs: Arcs, n_nodes: int, width: int) -> Indices:
    """Each node's strong component among the wide arcs."""
    tails, heads, capacity = arcs
    first = np.zeros(n_nodes + 1, np.uint32)
    first[1:] = np.bincount(tails, minlength=n_nodes).cumsum()
    order = np.argsort(tails, kind="stable")
    return strong_components(first, heads.take(order), (capacity >= width).take(order))
