"""A multi-label energy, checked and put in the form that moves are built from."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.energy.fusion import Costs, Fusion, fill_fusion, total_cost
from maxflow_core.energy.neighbours import Neighbours, grid_neighbours, listed_neighbours
from maxflow_core.graphs.arrays import (
    Indices,
    Numbers,
    as_ids,
    as_numbers,
    largest_magnitude,
    place,
)
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.runtime.memory import require_memory


class MultiLabelEnergy:
    """The sum of ``unary[node, label]``, and of ``weight * pairwise[label, label]`` over edges.

    An infinite cost becomes a finite one that outweighs all others together, so that moves can
    also repair labels that start out forbidden.
    """

    def __init__(
        self, unary: ArrayLike, pairwise: ArrayLike, edges: ArrayLike | None, weights: Any
    ) -> None:
        unary, self.pairwise = as_numbers("unary", unary), as_numbers("pairwise", pairwise)
        _check_shapes(unary, self.pairwise, listed=edges is not None)
        self.shape: tuple[int, ...] = unary.shape[:-1]
        self.n_labels: int = unary.shape[-1]
        weights = 1 if weights is None else weights
        self._neighbours = (
            grid_neighbours(self.shape, weights)
            if edges is None
            else listed_neighbours(len(unary), edges, weights)
        )
        costs = _canonical_costs(unary, self.pairwise, self._neighbours)
        self._most = _finite_bound(costs)
        self._costs = _softened(costs, penalty=4 * self._most)
        self._fusion = Fusion(*map(np.empty_like, (costs.unary[0], costs.weights, costs.weights)))

    def start(self, labels: ArrayLike | None) -> Indices:
        """The labels given, flat; by default each node's cheapest."""
        if labels is None:
            return self._costs.unary.argmin(axis=0).astype(np.uint32)
        labels = as_numbers("labels", labels)
        if labels.shape != self.shape:
            raise ValueError(f"labels has shape {labels.shape}, but {self.shape} is needed")
        return as_ids("labels.flat", labels.ravel(), self.n_labels)

    def cost(self, labels: Indices) -> Any:
        """The energy, with a finite penalty for each hard constraint that is broken."""
        return total_cost(self._costs, labels)

    def energy(self, cost: Any) -> Any:
        """The true energy of labels that have this `cost`."""
        return cost if cost < 2 * self._most else math.inf

    def graph(self, kept: Indices, offered: Indices) -> Graph | GridGraph:
        """The graph whose source side is the nodes that do best to take their offered label."""
        fill_fusion(self._costs, kept, offered, self._fusion)
        return self._neighbours.graph(self._fusion)


def _check_shapes(unary: Numbers, pairwise: Numbers, *, listed: bool) -> None:
    if unary.ndim < 2 or (listed and unary.ndim > 2) or not unary.size:
        form = "(nodes, labels) when edges are given" if listed else "(*grid, labels)"
        raise ValueError(f"unary must have shape {form}, none of them 0, not {unary.shape}")
    needed = (unary.shape[-1],) * 2
    if pairwise.shape != needed:
        raise ValueError(
            f"unary has shape {unary.shape}, so pairwise must have shape {needed}, "
            f"but it has shape {pairwise.shape}"
        )


def _canonical_costs(unary: Numbers, pairwise: Numbers, neighbours: Neighbours) -> Costs:
    """The costs in the narrowest type that holds every capacity of every move."""
    tails, heads, weights = neighbours.tails, neighbours.heads, neighbours.weights
    node_cost = largest_magnitude("unary", unary, signed=True)
    pair_cost = largest_magnitude("pairwise", pairwise, signed=True)
    edge_cost = max(pair_cost, 1) * max(weights.max(initial=0).item(), 1)
    capacity = 2 * node_cost + 4 * edge_cost * max(neighbours.most_per_node(), 1)
    if any(array.dtype.kind == "f" for array in (unary, pairwise, weights)):
        dtype: np.dtype = np.dtype(np.float64)
    elif capacity < 2**63:
        dtype = np.dtype(np.int32 if capacity < 2**31 else np.int64)
    else:
        raise OverflowError("a move's capacities may not fit in 64 bits; use inf to forbid a label")
    by_label = np.moveaxis(unary, -1, 0)
    if not (by_label.dtype == dtype and by_label.flags.carray):
        require_memory(dtype.itemsize * unary.size, f"unary costs of shape {unary.shape}")
        by_label = by_label.astype(dtype, order="C")
    if node_cost == math.inf and np.any(hopeless := by_label.min(axis=0) == math.inf):
        raise ValueError(f"{place('unary', hopeless)} forbids every label")
    by_label = by_label.reshape(len(pairwise), -1)
    return Costs(by_label, pairwise.astype(dtype, order="C"), tails, heads, weights.astype(dtype))


def _finite_bound(costs: Costs) -> float:
    """A positive bound on the size of any finite energy."""
    floats = costs.unary.dtype.kind == "f"

    def largest(array: Numbers) -> Numbers:
        finite = np.isfinite(array) if floats else True
        high, low = (extreme(array, 0, initial=0, where=finite) for extreme in (np.max, np.min))
        return np.maximum(high, -low).astype(np.float64)

    with np.errstate(over="ignore"):
        weight = costs.weights.sum(dtype=np.float64, where=np.isfinite(costs.weights))
        bound = float(largest(costs.unary).sum() + weight * largest(costs.pairwise).max())
    if bound >= (2.0**960 if floats else 2.0**63 * 0.999):
        raise OverflowError("the energy may not fit in 64 bits; use inf to forbid a label")
    return bound or 1.0


def _softened(costs: Costs, penalty: float) -> Costs:
    """The costs with at least `penalty` in place of each infinity. Infinity times 0 is 0."""
    unary, pairwise, _, _, weights = costs
    if unary.dtype.kind != "f":
        return costs
    if np.isinf(weights).any() and pairwise.min() < 0:
        raise ValueError("with an infinite weight, no entry of pairwise may be negative")

    def soften(array: Numbers, factors: Numbers) -> Numbers:
        if array.max(initial=0) < math.inf:
            return array
        return np.where(np.isinf(array), penalty / factors.min(where=factors > 0, initial=1), array)

    pairwise = soften(pairwise, weights)
    return costs._replace(
        unary=soften(unary, np.ones(1)), pairwise=pairwise, weights=soften(weights, pairwise)
    )
