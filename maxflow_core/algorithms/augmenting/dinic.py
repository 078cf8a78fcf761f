"""Dinic's method (1970), and Sleator and Tarjan's form of it on link-cut trees (1983).

Each phase labels the nodes with their distance to the sink, then finds a blocking flow: one that
saturates an arc of every shortest path. So the source's distance grows with each phase.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.arcs import add_flow, tail_of
from maxflow_core.algorithms.distances import fill, is_admissible, label_from, rewind
from maxflow_core.graphs.arrays import Indices
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.arc_forest import cut_all, cut_children, cut_saturated, link_arc
from maxflow_core.structures.link_cut import (
    Forest,
    as_index,
    find_root,
    new_forest,
    path_min,
    subtract,
)
from maxflow_core.structures.record import Record, new_record


class Levels(NamedTuple):
    """The level graph, whose arcs are the admissible ones."""

    label: Indices  # the distance to the sink; n for a node that is unreached or a dead end
    current: Indices  # no earlier arc of the node is admissible
    path: Indices  # the arcs from the source to the tip of the search; also the labelling's queue
    tally: Record


def solve(network: Network, run: Run, *, trees: bool = False) -> None:
    """Add blocking flows until the source is cut off from the sink."""
    n = len(network.excess)
    tally = new_record(phases=0, augmentations=0, links=0)
    label, current, path = np.full((3, n), n, np.uint32)
    forest = new_forest(n) if trees else None
    run.drive(run_phases, network, Levels(label, current, path, tally), forest)
    run.count(phases=tally.phases, augmentations=tally.augmentations)
    if trees:
        run.count(links=tally.links)


@kernel
def run_phases(network: Network, levels: Levels, forest: Forest | None, budget: int) -> bool:
    net, source, sink = network.net, as_index(network.source), as_index(network.sink)
    n = levels.label.size
    while budget > 0:
        if levels.label[source] == n:
            build_levels(net, levels, source, sink)
            if levels.label[source] == n:
                return True
            levels.tally.phases += 1
            budget -= n + net.head.size
        if forest is None:
            budget = block_by_paths(net, levels, source, sink, budget)
        else:
            budget = block_by_trees(net, levels, forest, source, sink, budget)
    return False


@inline
def build_levels(net: Residual, levels: Levels, source: int, sink: int) -> None:
    n = levels.label.size
    fill(levels.label, n)
    levels.label[sink] = 0
    label_from(net, sink, levels.label, n, levels.path, source)
    rewind(net, levels.current)


@inline
def advance(net: Residual, levels: Levels, node: int) -> bool:
    """Move a node's current arc on to an admissible one, or mark the node as a dead end."""
    label = levels.label[node]
    for arc in range(levels.current[node], net.first[node + 1]):
        if is_admissible(net, levels.label, arc, label):
            levels.current[node] = arc
            return True
    levels.label[node] = levels.label.size
    return False


@inline
def block_by_paths(net: Residual, levels: Levels, source: int, sink: int, budget: int) -> int:
    """Search depth first until the source is a dead end. Return what is left of the budget."""
    tip, depth = source, 0
    while True:
        if tip == sink:
            budget -= depth
            depth = augment(net, levels, depth)
            if budget <= 0:
                return budget
            tip = tail_of(net, levels.path[depth])
        elif advance(net, levels, tip):
            levels.path[depth] = levels.current[tip]
            tip = net.head[levels.path[depth]]
            depth += 1
        elif tip == source:
            return budget
        else:
            depth -= 1
            tip = tail_of(net, levels.path[depth])


@inline
def augment(net: Residual, levels: Levels, length: int) -> int:
    """Fill the path, and return the position of the first arc that this saturates."""
    narrowest, amount = 0, net.residual[levels.path[0]]
    for step in range(1, length):
        if net.residual[levels.path[step]] < amount:
            narrowest, amount = step, net.residual[levels.path[step]]
    for step in range(length):
        add_flow(net, levels.path[step], amount)
    levels.tally.augmentations += 1
    return narrowest


@inline
def block_by_trees(
    net: Residual, levels: Levels, forest: Forest, source: int, sink: int, budget: int
) -> int:
    """Do as `block_by_paths`, but keep the unsaturated pieces of old paths as trees.

    The tip of the search is the root of the source's tree.
    """
    while budget > 0:
        budget -= 8  # a tree operation costs as much as several arc scans
        tip = find_root(forest, source)
        if tip == sink:
            subtract(forest, source, path_min(forest, source))
            cut_saturated(forest, net, source)
            levels.tally.augmentations += 1
        elif advance(net, levels, tip):
            link_arc(forest, net, tip, levels.current[tip])
            levels.tally.links += 1
        elif tip == source:
            cut_all(forest, net)
            break
        else:
            cut_children(forest, net, tip)
    return budget
