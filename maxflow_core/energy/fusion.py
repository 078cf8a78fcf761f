"""The cut that lets each node choose between two labels. Expansions and swaps are both such cuts.

The graph has no auxiliary nodes (Kolmogorov and Zabih 2004), so on a grid it is a grid.
"""

from typing import Any, NamedTuple

from maxflow_core.graphs.arrays import Indices, Numbers
from maxflow_core.runtime.jit import kernel


class Costs(NamedTuple):
    """A multi-label energy in finite numbers of one type, wide enough for any move's capacities."""

    unary: Numbers  # [label, node], so that an expansion reads one row
    pairwise: Numbers  # [tail's label, head's label]
    tails: Indices
    heads: Indices
    weights: Numbers


class Fusion(NamedTuple):
    """A move's capacities. A node on the source side takes the label offered to it."""

    gain: Numbers  # what a node saves by taking it: its capacity from the source, signed
    forward: Numbers  # paid when only the tail takes
    backward: Numbers  # paid when only the head takes


@kernel
def fill_fusion(costs: Costs, kept: Indices, offered: Indices, fusion: Fusion) -> None:
    """Write the graph whose cuts cost, up to a constant, the energy of the labels that they mix."""
    unary, pairwise, gain = costs.unary, costs.pairwise, fusion.gain
    for node in range(len(kept)):
        gain[node] = unary[kept[node], node] - unary[offered[node], node]
    for edge in range(len(costs.weights)):
        u, v, weight = costs.tails[edge], costs.heads[edge], costs.weights[edge]
        neither = weight * pairwise[kept[u], kept[v]]
        only_tail = weight * pairwise[offered[u], kept[v]]
        only_head = weight * pairwise[kept[u], offered[v]]
        both = weight * pairwise[offered[u], offered[v]]
        # The four costs split into a charge on each end and two arcs, in many ways. Take the
        # split with the tail's charge nearest 0 that leaves both arcs non-negative, because
        # opposite charges on the two ends are flow that the solver would have to push.
        charge = min(max(both - only_head, 0), only_tail - neither)
        gain[u] -= charge
        gain[v] -= both - neither - charge
        fusion.forward[edge] = only_tail - neither - charge
        fusion.backward[edge] = max(only_head - both + charge, 0)  # below 0 only by rounding


@kernel
def total_cost(costs: Costs, labels: Indices) -> Any:
    """The energy of a labelling, summed in 64 bits."""
    total = 0
    for node in range(len(labels)):
        total += costs.unary[labels[node], node]
    for edge in range(len(costs.weights)):
        tail_label, head_label = labels[costs.tails[edge]], labels[costs.heads[edge]]
        total += costs.weights[edge] * costs.pairwise[tail_label, head_label]
    return total
