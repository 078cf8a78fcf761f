"""Haeupler and Tarjan's routing (2007), which completes a flow inside the contracted components.

Supply climbs an in-tree towards a root, and demand is served from there down an out-tree. An arc
may lie in both trees. Supply is therefore held back wherever the out-tree below needs the arc,
and no arc carries more than the value of the flow.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.arcs import add_flow, tail_of
from maxflow_core.algorithms.goldberg_rao.contraction import Contraction
from maxflow_core.graphs.arrays import Capacities, Indices, Mask
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.structures.link_cut import NONE, as_index


class Tree(NamedTuple):
    """A breadth-first tree of one component."""

    order: Indices  # its nodes, parents first
    stem: Indices  # the arc to or from the parent, as the flow goes; NONE if not reached


class Needs(NamedTuple):
    """What each node has to be rid of, or to receive."""

    supply: Capacities  # negative for a demand, unless that is set aside
    demand: Capacities  # set aside while supply climbs, so that the two do not cancel
    demand_below: Capacities  # of the node's subtree in the out-tree


def augment(net: Residual, source: int, sink: int, contraction: Contraction, value: int) -> None:
    """Add the flow of the contracted network to `net`, and join it up inside each component."""
    n = len(net.first) - 1
    needs = Needs(*np.zeros((3, n), np.int64))
    needs.supply[[source, sink]] = value, -value
    _lift(net, contraction, needs.supply)
    in_tree, out_tree = (Tree(*rows) for rows in np.full((2, 2, n), NONE))
    _route_all(net, contraction.inside, in_tree, out_tree, needs, value)


@kernel
def _lift(net: Residual, contraction: Contraction, supply: Capacities) -> None:
    dag, images = contraction.dag, contraction.images
    for index, arc in enumerate(contraction.arcs):
        _carry(net, supply, arc, dag.residual[dag.reverse[images[index]]])


@kernel
def _route_all(
    net: Residual, inside: Mask, in_tree: Tree, out_tree: Tree, needs: Needs, value: int
) -> None:
    for root in range(len(needs.supply)):
        if needs.supply[root] != 0:  # then its component has not been routed yet
            size = _grow(net, inside, in_tree, root, np.bool_(True))
            _grow(net, inside, out_tree, root, np.bool_(False))
            _route(net, in_tree, out_tree, size, needs, value)


@inline
def _route(
    net: Residual, in_tree: Tree, out_tree: Tree, size: int, needs: Needs, value: int
) -> None:
    """Balance one component, in three passes from the leaves up."""
    supply, demand, demand_below = needs
    for index in range(size - 1, 0, -1):
        node = out_tree.order[index]
        demand[node] = max(-supply[node], 0)
        supply[node] += demand[node]
        demand_below[node] += demand[node]
        demand_below[tail_of(net, out_tree.stem[node])] += demand_below[node]
    for index in range(size - 1, 0, -1):
        node = in_tree.order[index]
        _carry(net, supply, in_tree.stem[node], min(supply[node], value - demand_below[node]))
    for index in range(size - 1, 0, -1):
        node = out_tree.order[index]
        supply[node] -= demand[node]
        _carry(net, supply, out_tree.stem[node], -supply[node])


@inline
def _grow(net: Residual, inside: Mask, tree: Tree, root: int, inward: np.bool_) -> int:
    """Span the root's component with admissible arcs towards or away from it; return its size."""
    tree.order[0] = root
    n_scanned, size = 0, 1
    while n_scanned < size:
        node = tree.order[n_scanned]
        n_scanned += 1
        for out in range(net.first[node], net.first[node + 1]):
            child, arc = net.head[out], net.reverse[out] if inward else as_index(out)
            if tree.stem[child] == NONE and child != root and inside[arc]:
                tree.order[size], tree.stem[child] = child, arc
                size += 1
    return size


@inline
def _carry(net: Residual, supply: Capacities, arc: int, amount: int) -> None:
    add_flow(net, arc, amount)
    supply[tail_of(net, arc)] -= amount
    supply[net.head[arc]] += amount
