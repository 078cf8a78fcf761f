"""Merging the nodes that arcs too wide to cut tie together.

Hard constraints are often written as huge capacities, as are the grids of a GenRmf graph. If the
minimum cut costs less than such an arc, it never parts the nodes of a cycle of them. So each
strong component of the wide arcs can be one node. The smaller graph's cut shows whether it does.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices
from maxflow_core.residual.arc_lists import Arcs, as_arcs
from maxflow_core.residual.network import Edges
from maxflow_core.solving.auto import thresholds
from maxflow_core.structures.components import strong_components

_SAMPLE = 509  # capacities that stand for all; a prime, so as not to fall in step with a pattern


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
    sample = edges.capacity[(np.arange(_SAMPLE) * 0.6180339887 % 1 * len(edges.tails)).astype(int)]
    width = int(sample.max())
    others = sample[sample < width]
    has_many = 0 < len(others) <= (1 - thresholds.WIDE_SHARE) * len(sample)
    return width if has_many and width >= thresholds.WIDE_RATIO * max(int(others.max()), 1) else 0


def _components(arcs: Arcs, n_nodes: int, width: int) -> Indices:
    """Each node's strong component among the wide arcs."""
    tails, heads, capacity = arcs
    first = np.zeros(n_nodes + 1, np.uint32)
    first[1:] = np.bincount(tails, minlength=n_nodes).cumsum()
    order = np.argsort(tails, kind="stable")
    return strong_components(first, heads.take(order), (capacity >= width).take(order))
