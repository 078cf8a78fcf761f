"""The sweeps for an explicit graph.

They go through the nodes by number. A vision graph numbers its nodes much as its picture does,
so this follows the same lines; on any other it is simply a greedy start.
"""

import numpy as np

from maxflow_core.algorithms.vision.forests import Forests, queue_marked, set_roots
from maxflow_core.algorithms.vision.sides import Labels, inward, push_outward
from maxflow_core.graphs.arrays import Numbers
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, kernel, uint32, uint64


@kernel
def carry(net: Residual, excess: Numbers, start: int, end: int) -> int:
    """Cancel excesses against the deficits next to them, then hand on what is left."""
    pushes = 0
    for node in range(uint64(start), uint64(end)):
        if excess[node] > 0:
            for arc in range(net.first[node], net.first[node + 1]):
                amount = min(excess[node], net.residual[arc], -excess[net.head[arc]])
                if amount > 0:
                    push_outward(net, node, arc, 1, amount)
                    excess[node] -= amount
                    excess[net.head[arc]] += amount
                    pushes += 1
    for node in range(uint64(start), uint64(end)):
        for arc in range(net.first[node], net.first[node + 1]):
            if excess[node] == 0:
                break
            ahead, behind = net.residual[arc], net.residual[net.reverse[arc]]
            if net.head[arc] > node and ahead > 0 and behind > 0:  # so that it could come back
                amount = max(min(excess[node], ahead), -behind)
                push_outward(net, node, arc, 1, amount)
                excess[node] -= amount
                excess[net.head[arc]] += amount
                pushes += 1
    return pushes


@kernel
def plant(net: Residual, forests: Forests, level: bool) -> None:
    """As `sweeps.plant`."""
    set_roots(forests)
    if not level:
        _spread(net, forests.label, forests.parent, forests.start, forests.end)
    _mark_borders(net, forests.label, forests.flags, forests.start, forests.end)
    queue_marked(forests, forests.start, forests.end, level)


@inline
def _spread(net: Residual, label: Labels, parent: Numbers, start: int, end: int) -> None:
    """Hang each free node from the neighbour nearest to a root, in rising, then falling order."""
    for turn in range(2 * (end - start)):
        node = uint32(start + turn if start + turn < end else 2 * end - start - 1 - turn)
        if label[node] == 0:
            nearest = np.iinfo(np.int32).max
            for arc in range(net.first[node], net.first[node + 1]):
                other = label[net.head[arc]]
                if 0 < abs(other) < nearest and net.residual[inward(net, node, arc, other)] > 0:
                    nearest = abs(other)
                    label[node], parent[node] = other + np.sign(other), arc


@inline
def _mark_borders(net: Residual, label: Labels, mark: Numbers, start: int, end: int) -> None:
    """Set `mark` to 1 at each node with an outward residual arc that leaves its forest."""
    for node in range(uint64(start), uint64(end)):
        if label[node] >= 0:  # every such arc has its tail outside the sink's forest
            for arc in range(net.first[node], net.first[node + 1]):
                head, is_open = net.head[arc], net.residual[arc] > 0
                mark[node] |= is_open & (label[node] > 0) & (label[head] <= 0)
                mark[head] |= is_open & (label[head] < 0)
