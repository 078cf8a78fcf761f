"""A preflow with its labels, and the push and relabel operations of Goldberg and Tarjan (1988)."""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.arcs import add_flow
from maxflow_core.algorithms.distances import NO_GOAL, fill, is_admissible, label_from, rewind
from maxflow_core.algorithms.push_relabel.active import Active, add_active
from maxflow_core.graphs.arrays import Capacities, Indices
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline
from maxflow_core.runtime.run import Run
from maxflow_core.structures.record import Record, new_record


class Preflow(NamedTuple):
    """What the method knows of each node."""

    excess: Capacities  # never negative at an inner node
    label: Indices  # falls by at most one along a residual arc; 0 at the sink, n at the source
    current: Indices  # no earlier arc of the node is admissible
    order: Indices  # scratch for global relabelling
    source: int
    sink: int
    tally: Record


def start_preflow(network: Network) -> Preflow:
    """Saturate the arcs out of the source, and give every other node the label 0."""
    net, excess, source, sink = network
    arcs = slice(net.first[source], net.first[source + 1])
    np.add.at(excess, net.head[arcs], net.residual[arcs])
    net.residual[net.reverse[arcs]] += net.residual[arcs]
    net.residual[arcs] = 0
    label, order = np.zeros((2, len(excess)), np.uint32)
    label[source] = len(excess)
    tally = new_record(pushes=0, relabels=0, global_relabels=0, gaps=0, links=0, pulses=0)
    return Preflow(excess, label, net.first[:-1].copy(), order, source, sink, tally)


def count_operations(preflow: Preflow, run: Run) -> None:
    tally = preflow.tally
    run.count(pushes=tally.pushes, relabels=tally.relabels, global_relabels=tally.global_relabels)


@inline
def activate(preflow: Preflow, active: Active, node: int) -> None:
    """Note that a node has gained excess where it had none."""
    if node != preflow.sink and node != preflow.source:
        add_active(active, node, preflow.label[node])


@inline
def push(net: Residual, preflow: Preflow, node: int, arc: int) -> None:
    """Move as much of a node's excess as fits along an admissible arc."""
    amount = min(preflow.excess[node], net.residual[arc])
    preflow.excess[node] -= amount
    preflow.excess[net.head[arc]] += amount
    add_flow(net, arc, amount)
    preflow.tally.pushes += 1


@inline
def push_downhill(net: Residual, preflow: Preflow, active: Active, node: int) -> bool:
    """Push a node's excess away. Return whether all of it went; if not, the node must rise."""
    label = preflow.label[node]
    for arc in range(preflow.current[node], net.first[node + 1]):
        if is_admissible(net, preflow.label, arc, label):
            if preflow.excess[net.head[arc]] == 0:
                activate(preflow, active, net.head[arc])
            push(net, preflow, node, arc)
            if preflow.excess[node] == 0:
                preflow.current[node] = arc
                return True
    return False


@inline
def next_label(net: Residual, preflow: Preflow, node: int, ceiling: int) -> int:
    """Return a node's highest valid label, up to `ceiling`, and move to the arc that it admits."""
    lowest, best = ceiling - 1, net.first[node]
    for arc in range(net.first[node], net.first[node + 1]):
        label = preflow.label[net.head[arc]] if net.residual[arc] > 0 else ceiling
        if label < lowest:
            lowest, best = label, arc
    preflow.current[node] = best
    return lowest + 1


@inline
def relabel(net: Residual, preflow: Preflow, node: int, ceiling: int) -> None:
    preflow.label[node] = next_label(net, preflow, node, ceiling)
    preflow.tally.relabels += 1


@inline
def relabel_from_sink(net: Residual, preflow: Preflow) -> int:
    """Label each node with its distance to the sink, or n if it has none.

    Return how many reach the sink; `order` lists them. The source's arcs must be saturated.
    """
    n = preflow.label.size
    fill(preflow.label, n)
    preflow.label[preflow.sink] = 0
    rewind(net, preflow.current)
    preflow.tally.global_relabels += 1
    return label_from(net, preflow.sink, preflow.label, n, preflow.order, NO_GOAL)
