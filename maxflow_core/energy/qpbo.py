"""Roof duality as a flow problem (Boros, Hammer and Sun 1991; Kolmogorov and Rother 2007).

Each variable has two nodes: v lies on the source side if the variable is 1, and its mirror
v + n if it is 0. A cut that keeps every node apart from its mirror costs twice the energy.
"""

import numpy as np

from maxflow_core.energy.normal_form import Terms, is_submodular
from maxflow_core.graphs.arrays import Mask, Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.result import Flow
from maxflow_core.residual.network import Edges, build_residual
from maxflow_core.structures.components import strong_components

# The solver saw float capacities rounded, so an arc counts as saturated at this share of its own.
_SATURATED = 1 - 1e-12


def doubled_graph(terms: Terms) -> Graph:
    """The graph of an energy in normal form. The second half of its edges mirrors the first."""
    (e0, e1), tails, heads, tables = terms
    n = len(e0)
    # Against the head's mirror, a pair that is not submodular becomes so.
    heads = np.where(is_submodular(tables), heads, heads + n)
    return Graph.from_terminals(
        np.concatenate([e0, e1]),
        np.concatenate([e1, e0]),
        np.concatenate([tails, (heads + n) % (2 * n)]),
        np.concatenate([heads, tails + n]),
        np.tile(tables[1].sum(axis=0), 2),
        np.tile(tables[0].sum(axis=0), 2),
    )


def persistent_labels(graph: Graph, flow: Flow) -> Numbers:
    """As many labels as any minimum cut of the doubled graph decides; -1 for the rest.

    The smallest source side decides what all minima share. Among the other nodes, a residual
    arc is an implication, and the strong components settle these as in 2-SAT.
    """
    is_one, is_zero = flow.source_side.reshape(2, -1)
    undecided = ~(is_one | is_zero)
    if undecided.any():
        of_node, of_mirror = _components(graph, flow, np.tile(undecided, 2)).reshape(2, -1)
        is_one = is_one | (undecided & (of_node < of_mirror))
        undecided &= of_node == of_mirror
    return np.where(undecided, -1, is_one)


def _components(graph: Graph, flow: Flow, nodes: Mask) -> Numbers:
    """The strong components of the residual network among some nodes."""
    among = nodes[graph.tails] & nodes[graph.heads]

    def is_residual(capacity: Numbers, carried: Numbers) -> Numbers:
        unsaturated = carried < (capacity * _SATURATED if capacity.dtype.kind == "f" else capacity)
        # The mean of the flow and its mirror image is as good a flow, and is symmetric.
        return np.tile(unsaturated.reshape(2, -1).any(axis=0), 2)[among].astype(np.int64)

    forward = is_residual(graph.capacity, flow.edge_flow)
    backward = is_residual(graph.reverse_capacity, -flow.edge_flow)
    edges = Edges.frozen(graph.tails[among], graph.heads[among], forward, backward)
    net, _ = build_residual(edges, np.zeros(graph.n_nodes, np.int64))
    return strong_components(net.first, net.head, net.residual > 0)
