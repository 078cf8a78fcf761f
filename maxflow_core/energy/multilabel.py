"""A multi-label energy, checked and put in the form that moves are built from."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.energy.fusion import Costs, Fusion, fill_fusion, total_cost
from maxflow_core.energy.label_costs import (
    checked_label_costs,
    graph_with_label_nodes,
    labels_in_use,
    labels_worth_emptying,
)
from maxflow_core.energy.neighbours import Neighbours, grid_neighbours, listed_neighbours
from maxflow_core.graphs.arrays import (
    Indices,
    Numbers,
    as_ids,
    as_numbers,
    exact_sum,
    largest_magnitude,
    place,
    wide_type,
)
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.runtime.memory import require_memory


class MultiLabelEnergy:
    """The sum of ``unary[node, label]``, and of ``weight * pairwise[label, label]`` over edges.

    Each label in use adds its entry of `label_costs`, which only expansions can take into account.
    An infinite cost becomes a finite one that outweighs all others together, so that moves can
    also repair labels that start out forbidden.
    """

    def __init__(
        self,
        unary: ArrayLike,
        pairwise: ArrayLike,
        edges: ArrayLike | None,
        weights: Any,
        label_costs: ArrayLike | None = None,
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
        label_costs = checked_label_costs(label_costs, self.n_labels)
        costs = _canonical_costs(unary, self.pairwise, self._neighbours, label_costs)
        finite = np.where(np.isinf(label_costs), 0, label_costs)
        self._label_costs: Numbers = finite.astype(wide_type(costs.unary))
        self._most = _finite_bound(costs, self._label_costs)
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
        cost = total_cost(self._costs, labels)
        if self._label_costs.any():
            cost += exact_sum(self._label_costs[labels_in_use(labels, self.n_labels)])
        return cost

    def energy(self, cost: Any) -> Any:
        """The true energy of labels that have this `cost`."""
        return cost if cost < 2 * self._most else math.inf

    def graph(self, kept: Indices, offered: Indices) -> Graph | GridGraph:
        """The graph whose source side is the nodes that do best to take their offered label.

        Any nodes that stand for label costs come last.
        """
        fill_fusion(self._costs, kept, offered, self._fusion)
        if self._label_costs.any():
            move = self._costs, self._fusion, self._label_costs, kept
            if len(emptied := labels_worth_emptying(*move, alpha=offered[0])):
                return graph_with_label_nodes(*move, emptied)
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


def _canonical_costs(
    unary: Numbers, pairwise: Numbers, neighbours: Neighbours, label_costs: Numbers
) -> Costs:
    """The costs in the narrowest type that holds every capacity of every move.

    A label of infinite cost is forbidden at every node, so that nodes can leave it one by one.
    """
    tails, heads, weights = neighbours.tails, neighbours.heads, neighbours.weights
    node_cost = largest_magnitude("unary", unary, signed=True)
    pair_cost = largest_magnitude("pairwise", pairwise, signed=True)
    edge_cost = max(pair_cost, 1) * max(weights.max(initial=0).item(), 1)
    capacity = 2 * node_cost + 4 * edge_cost * max(neighbours.most_per_node(), 1)
    if any(array.dtype.kind == "f" for array in (unary, pairwise, weights, label_costs)):
        dtype: np.dtype = np.dtype(np.float64)
    elif capacity < 2**63:
        dtype = np.dtype(np.int32 if capacity < 2**31 else np.int64)
    else:
        raise OverflowError("a move's capacities may not fit in 64 bits; use inf to forbid a label")
    by_label = np.moveaxis(unary, -1, 0)
    if not (by_label.dtype == dtype and by_label.flags.carray):
        require_memory(dtype.itemsize * unary.size, f"unary costs of shape {unary.shape}")
        by_label = by_label.astype(dtype, order="C")
    if (barred := np.isinf(label_costs)).any():
        by_label, node_cost = by_label.copy(), math.inf
        by_label[barred] = math.inf
    if node_cost == math.inf and np.any(hopeless := by_label.min(axis=0) == math.inf):
        raise ValueError(f"{place('unary', hopeless)} forbids every label")
    by_label = by_label.reshape(len(pairwise), -1)
    return Costs(by_label, pairwise.astype(dtype, order="C"), tails, heads, weights.astype(dtype))


def _finite_bound(costs: Costs, label_costs: Numbers) -> float:
    """A positive bound on the size of any finite energy."""
    floats = costs.unary.dtype.kind == "f"

    def largest(array: Numbers) -> Numbers:
        finite = np.isfinite(array) if floats else True
        high, low = (extreme(array, 0, initial=0, where=finite) for extreme in (np.max, np.min))
        return np.maximum(high, -low).astype(np.float64)

    with np.errstate(over="ignore"):
        weight = costs.weights.sum(dtype=np.float64, where=np.isfinite(costs.weights))
        bound = float(largest(costs.unary).sum() + weight * largest(costs.pairwise).max())
        bound += float(label_costs.sum(dtype=np.float64))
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
