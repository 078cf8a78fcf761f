"""Costs that are paid once for each label in use (Delong, Osokin, Isack and Boykov 2012).

An expansion saves a label's cost if all of that label's nodes leave it. One more node expresses
this: it gains the cost on the source side, but loses it again unless all those nodes are there too.

The cost of the label being expanded needs no node. If that label is new, every move but the empty
one pays for it, so the best move is either the minimum cut or none.
"""

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.energy.fusion import Costs, Fusion
from maxflow_core.graphs.arrays import Indices, Numbers, as_numbers, largest_magnitude, wide_type
from maxflow_core.graphs.graph import Graph
from maxflow_core.runtime.jit import kernel


def checked_label_costs(values: ArrayLike | None, n_labels: int) -> Numbers:
    """A copy in int64 or float64, with one cost for each label. None means that all are free."""
    costs = as_numbers("label_costs", 0 if values is None else values)
    if costs.shape not in ((), (n_labels,)):
        raise ValueError(f"label_costs has shape {costs.shape}, but there are {n_labels} labels")
    largest_magnitude("label_costs", costs, signed=False)
    if np.isinf(costs).all():
        raise ValueError("label_costs forbids every label")
    return np.full(n_labels, costs, wide_type(costs))


def labels_in_use(labels: Indices, n_labels: int) -> Numbers:
    return np.bincount(labels, minlength=n_labels) > 0


def labels_worth_emptying(
    costs: Costs, fusion: Fusion, label_costs: Numbers, kept: Indices, alpha: int
) -> Numbers:
    """The labels whose cost may outweigh what their nodes would lose by taking `alpha`.

    The others need no extra node. Usually that is all of them, and a grid stays a grid.
    """
    worth = np.where(labels_in_use(kept, len(label_costs)), label_costs, 0)
    worth[alpha] = 0
    _deduct_sure_losses(costs, fusion, kept, np.maximum(-fusion.gain, 0), worth)
    return np.flatnonzero(worth)


def graph_with_label_nodes(
    costs: Costs, fusion: Fusion, label_costs: Numbers, kept: Indices, emptied: Numbers
) -> Graph:
    """An expansion's graph, followed by a node for each of the labels `emptied`."""
    members = np.flatnonzero(np.isin(kept, emptied))
    label_nodes = len(kept) + np.searchsorted(emptied, kept[members])
    return Graph.from_terminals(
        np.concatenate([fusion.gain, label_costs[emptied]]),
        0,
        np.concatenate([costs.tails, label_nodes]),
        np.concatenate([costs.heads, members]),
        np.concatenate([fusion.forward, label_costs[kept[members]]]),
        np.pad(fusion.backward, (0, len(members))),
    )


@kernel
def _deduct_sure_losses(
    costs: Costs, fusion: Fusion, kept: Indices, loss: Numbers, worth: Numbers
) -> None:
    """Lower each label's `worth` by what its nodes lose in moving, even if all their neighbours do.

    `loss` starts as each node's capacity to the sink. Neither array goes below 0.
    """
    for edge in range(len(costs.tails)):
        tail, head = costs.tails[edge], costs.heads[edge]
        loss[head] = max(loss[head] - fusion.forward[edge], 0)
        loss[tail] = max(loss[tail] - fusion.backward[edge], 0)
    for node in range(len(kept)):
        worth[kept[node]] = max(worth[kept[node]] - loss[node], 0)
