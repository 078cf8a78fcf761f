"""Exact distance labels, by breadth-first search against the residual arcs."""

import numpy as np

from maxflow_core.graphs.arrays import Indices
from maxflow_core.residual.network import Residual
from maxflow_core.residual.slots import Net, arc_at, back_slot, end_slot, first_slot, neighbour
from maxflow_core.runtime.jit import inline, routine

NO_GOAL = -1


@routine
def spread_labels(
    net: Net, label: Indices, unlabelled: int, order: Indices, n_roots: int, goal: int
) -> int:
    """Label each unlabelled node that can reach `order[:n_roots]`, one above its next hop.

    The roots share one label. The nodes are appended to `order`, nearest first, and the length of
    that list is returned. The search ends early when it labels `goal`.
    """
    start, end = 0, n_roots
    while start < end and (goal == NO_GOAL or label[goal] == unlabelled):
        if 2 * (end - start) > label.size - end:
            start, end = end, gather_level(net, label, unlabelled, order, end)
        else:
            start, end = end, scatter_level(net, label, unlabelled, order, start, end)
    return end


@inline
def scatter_level(
    net: Net, label: Indices, unlabelled: int, order: Indices, start: int, end: int
) -> int:
    """Append the level after `order[start:end]`, by looking along every arc into that one."""
    above, n_found = label[order[start]] + 1, end
    for position in range(np.uint32(start), np.uint32(end)):
        node = order[position]
        for slot in range(first_slot(net, node), end_slot(net, node)):
            tail = neighbour(net, node, slot)
            if (
                label[tail] == unlabelled
                and net.residual[arc_at(net, tail, back_slot(net, slot))] > 0
            ):
                label[tail], order[n_found] = above, tail
                n_found += 1
    return n_found


@inline
def gather_level(net: Net, label: Indices, unlabelled: int, order: Indices, end: int) -> int:
    """Append the next level by asking each unlabelled node for one arc into the last.

    This skips most arcs when the last level is large beside what is left, as in a dense graph.
    """
    above = label[order[end - 1]] + 1
    for node in range(np.uint32(label.size)):
        if label[node] == unlabelled:
            for slot in range(first_slot(net, node), end_slot(net, node)):
                # Test this first: a node in a lattice's margin has no neighbours to look at.
                has_capacity = net.residual[arc_at(net, node, slot)] > 0
                if has_capacity and label[neighbour(net, node, slot)] + 1 == above:
                    label[node], order[end] = above, node
                    end += 1
                    break
    return end


@inline
def label_from(
    net: Residual, root: int, label: Indices, unlabelled: int, order: Indices, goal: int
) -> int:
    """Spread labels from one root, which has its label already."""
    order[0] = root
    return spread_labels(net, label, unlabelled, order, 1, goal)


@inline
def fill(label: Indices, value: int) -> None:
    """Give every node the same label."""
    for node in range(label.size):
        label[node] = value


@inline
def is_admissible(net: Residual, label: Indices, arc: int, tail_label: int) -> bool:
    """Whether an arc has residual capacity and leads one label down."""
    return label[net.head[arc]] + 1 == tail_label and net.residual[arc] > 0


@inline
def rewind(net: Net, current: Indices) -> None:
    """Make each node's first arc its current arc, as new labels require."""
    for node in range(current.size):
        current[node] = first_slot(net, node)
