"""The first stage of Cherkassky and Goldberg's codes (1997), which ends with a maximum preflow.

A node whose label reaches n cannot reach the sink, and keeps its excess.
"""

from typing import NamedTuple

from maxflow_core.algorithms.arcs import degree
from maxflow_core.algorithms.push_relabel.active import (
    Active,
    clear_active,
    count_active,
    new_active,
    put_back,
    select,
)
from maxflow_core.algorithms.push_relabel.preflow import (
    Preflow,
    activate,
    count_operations,
    push_downhill,
    relabel,
    relabel_from_sink,
    start_preflow,
)
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.buckets import (
    Layers,
    add_to_layer,
    clear_layers,
    is_layer_empty,
    new_layers,
    pop_from_layer,
    remove_from_layer,
)


class Heuristics(NamedTuple):
    """When to relabel globally, and whether to look for gaps."""

    period: int  # relabels between global relabellings
    gaps: bool
    layers: Layers  # with `gaps`, all nodes labelled below n; no layer under a full one is empty


def solve(
    network: Network, run: Run, *, selection: str, gaps: bool = False, period: str = "nodes"
) -> None:
    """Discharge nodes in the order of `selection`: "highest", "fifo" or "wave".

    A global relabelling follows every n relabels, or every m / 2 if `period` is "edges".
    """
    n, m = len(network.excess), len(network.net.head) // 2
    preflow = start_preflow(network)
    heuristics = Heuristics({"nodes": n, "edges": m // 2 + 1}[period], gaps, new_layers(n))
    run.drive(discharge_all, network.net, preflow, new_active(n, selection), heuristics)
    count_operations(preflow, run)
    if gaps:
        run.count(gaps=preflow.tally.gaps)


@kernel
def discharge_all(
    net: Residual, preflow: Preflow, active: Active, heuristics: Heuristics, budget: int
) -> bool:
    n = preflow.label.size
    while budget > 0:
        if preflow.tally.relabels >= preflow.tally.global_relabels * heuristics.period:
            relabel_globally(net, preflow, active, heuristics)
            budget -= n + net.head.size
        if count_active(active) == 0:
            return True
        node = select(active, preflow.label)
        budget -= degree(net, node)
        # A gap may have lifted the node while it waited.
        if preflow.label[node] < n and not push_downhill(net, preflow, active, node):
            rise(net, preflow, heuristics, node)
            if preflow.label[node] < n:
                put_back(active, node, preflow.label[node])
    return False


@inline
def relabel_globally(
    net: Residual, preflow: Preflow, active: Active, heuristics: Heuristics
) -> None:
    """Relabel globally, and file the nodes under their new labels."""
    clear_active(active)
    clear_layers(heuristics.layers)
    for position in range(relabel_from_sink(net, preflow)):
        node = preflow.order[position]
        if heuristics.gaps:
            add_to_layer(heuristics.layers, node, preflow.label[node])
        if preflow.excess[node] > 0:
            activate(preflow, active, node)


@inline
def rise(net: Residual, preflow: Preflow, heuristics: Heuristics, node: int) -> None:
    """Relabel a node, and see whether it leaves a gap."""
    n, layers, old_label = preflow.label.size, heuristics.layers, preflow.label[node]
    relabel(net, preflow, node, n)
    if heuristics.gaps:
        remove_from_layer(layers, node)
        if is_layer_empty(layers, old_label):
            preflow.label[node] = n
            lift_above_gap(preflow, layers, old_label)
        elif preflow.label[node] < n:
            add_to_layer(layers, node, preflow.label[node])


@inline
def lift_above_gap(preflow: Preflow, layers: Layers, gap: int) -> None:
    """Give up the nodes above an empty layer, which a path to the sink would have to cross.

    Otherwise they pass their excess to and fro until the next global relabelling.
    """
    label = gap + 1
    while not is_layer_empty(layers, label):
        while not is_layer_empty(layers, label):
            preflow.label[pop_from_layer(layers, label)] = preflow.label.size
        label += 1
    preflow.tally.gaps += 1
