"""Which nodes of a multi-label energy are joined, and how strongly."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.energy.fusion import Fusion
from maxflow_core.graphs.arrays import Indices, Numbers, as_ids, as_numbers, widened
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph, Offset, windows
from maxflow_core.runtime.memory import require_memory


class Neighbours(NamedTuple):
    """Weighted edges.

    A grid lists one edge for each offset and node, so that a move's capacities reshape into a
    GridGraph's. An edge that would leave the grid is a loop of weight 0.
    """

    tails: Indices
    heads: Indices
    weights: Numbers
    shape: tuple[int, ...]
    offsets: tuple[Offset, ...] | None  # None for a list of edges

    def most_per_node(self) -> int:
        """A bound on the number of edges at any node."""
        if self.offsets is not None:
            return 2 * len(self.offsets)
        return sum(int(np.bincount(ends).max(initial=0)) for ends in (self.tails, self.heads))

    def graph(self, fusion: Fusion) -> Graph | GridGraph:
        """The graph with a move's capacities on these edges."""
        gain, forward, backward = fusion
        if self.offsets is None:
            return Graph.from_terminals(gain, 0, self.tails, self.heads, forward, backward)
        pairs = zip(
            forward.reshape(-1, *self.shape), backward.reshape(-1, *self.shape), strict=True
        )
        return GridGraph(gain.reshape(self.shape), 0, dict(zip(self.offsets, pairs, strict=True)))


def listed_neighbours(n_nodes: int, edges: ArrayLike, weights: Any) -> Neighbours:
    """From an array of shape (m, 2), with one weight or m."""
    pairs = as_numbers("edges", edges)
    if np.asarray(edges).dtype == bool:
        raise ValueError("edges must hold pairs of node ids; for a boolean matrix, use np.argwhere")
    if pairs.size and pairs.shape[1:] != (2,):
        raise ValueError(f"edges must have shape (m, 2), but has shape {pairs.shape}")
    if isinstance(weights, Mapping):
        raise ValueError("with edges, weights must hold one number for each edge, not a mapping")
    pairs = pairs.reshape(-1, 2)
    tails = as_ids("edges[:, 0]", pairs[:, 0], n_nodes)
    heads = as_ids("edges[:, 1]", pairs[:, 1], n_nodes)
    weights = widened("weights", weights, len(pairs), signed=False)
    return Neighbours(tails, heads, weights, (n_nodes,), None)


def grid_neighbours(shape: tuple[int, ...], weights: Any) -> Neighbours:
    """From a mapping of offsets to weights, or from one weight for every axis."""
    if not isinstance(weights, Mapping):
        weight = as_numbers("weights", weights)
        weights = {tuple(axis): weight for axis in np.eye(len(shape), dtype=int).tolist()}
    if any(isinstance(weight, tuple) for weight in weights.values()):
        raise ValueError(
            "an edge has one weight, not (forward, backward): "
            "for costs that depend on direction, make pairwise asymmetric"
        )
    n_nodes = math.prod(shape)
    require_memory(40 * n_nodes * len(weights), f"the edges of a grid of shape {shape}")
    try:
        stencil = GridGraph(np.broadcast_to(0, shape), 0, weights).edges
    except ValueError as error:
        raise ValueError(str(error).replace("edges[", "weights[")) from None
    floats = any(weight.dtype.kind == "f" for weight, _ in stencil.values())

    ids = np.arange(n_nodes, dtype=np.uint32).reshape(shape)
    tails = np.broadcast_to(ids, (len(stencil), *shape)).copy()
    heads, spread = tails.copy(), np.zeros(tails.shape, np.float64 if floats else np.int64)
    for index, (offset, (weight, _)) in enumerate(stencil.items()):
        at_tails, at_heads = windows(shape, offset)
        heads[index][at_tails] = ids[at_heads]
        spread[index][at_tails] = weight[at_tails]
    return Neighbours(tails.ravel(), heads.ravel(), spread.ravel(), shape, tuple(stencil))
