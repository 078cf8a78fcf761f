"""The augmenting path, kept from one augmentation of BK to the next.

Most of a path is also on the one before it. So flow is not sent down the path arc by arc: it is
added to one total, `tally.sent`, and an arc is brought up to date only when it leaves the path.
Until then its residual capacity is out of date, but is positive, as the true one is.

Each forest has half of the path, a stack with the root at the bottom. A node on it has its exact
depth in its label, and `path[label]` is its step; so the sink's half runs from the end.
"""

from maxflow_core.algorithms.vision.forests import ON_PATH, Forests, orphan
from maxflow_core.algorithms.vision.sides import inward, outward
from maxflow_core.residual.slots import Net, neighbour
from maxflow_core.runtime.jit import inline, int64, uint32, uint64


@inline
def lead_to(net: Net, forests: Forests, node: int, side: int) -> int:
    """Make one half of the path end at a node, and return how much it can carry."""
    path, sent = forests.path, uint64(forests.tally.sent)
    node, length = _climb(net, forests, node)
    label = int64(forests.label[node]) if forests.checked[node] == ON_PATH else 0
    shorten(net, forests, side, label)
    if label == 0:
        label, least = side, side * forests.excess[node]
        _add_step(forests, node, label, least, least)
    least = int64(path[label].first_full - sent)
    while length:
        length, label = length - uint64(1), label + side
        node = forests.branch[length]
        residual = net.residual[inward(net, node, uint32(forests.parent[node]), side)]
        least = min(least, residual)
        _add_step(forests, node, label, residual, least)
    forests.path_ends[side] = label
    return least


@inline
def _climb(net: Net, forests: Forests, node: int) -> tuple[int, int]:
    """List in `branch` the way up to the path or to a root. Return that node, and the length."""
    length = uint64(0)
    while forests.checked[node] != ON_PATH and forests.parent[node] != forests.no_parent:
        forests.branch[length] = node
        node, length = neighbour(net, node, uint32(forests.parent[node])), length + uint64(1)
    return node, length


@inline
def _add_step(forests: Forests, node: int, label: int, residual: int, least: int) -> None:
    step, sent = forests.path[label], uint64(forests.tally.sent)
    step.node, step.full, step.first_full = node, sent + uint64(residual), sent + uint64(least)
    forests.label[node], forests.checked[node] = label, ON_PATH


@inline
def last_open(forests: Forests, side: int) -> int:
    """The label of the last step above all saturated ones; 0 if the root has no more to give."""
    label = forests.path_ends[side]
    while label != 0 and forests.path[label].first_full == uint64(forests.tally.sent):
        label -= side
    return label


@inline
def shorten(net: Net, forests: Forests, side: int, last: int) -> None:
    """Drop the steps below the label `last`, and orphan the nodes below saturated arcs."""
    sent, time = uint64(forests.tally.sent), forests.tally.time
    label, end = last, forests.path_ends[side]
    while label != end:
        label += side
        node, left = forests.path[label].node, int64(forests.path[label].full - sent)
        forests.checked[node] = time
        if label == side:
            forests.excess[node] = side * left
        else:
            slot = uint32(forests.parent[node])
            arc, reverse = inward(net, node, slot, side), outward(net, node, slot, side)
            net.residual[reverse] += net.residual[arc] - left
            net.residual[arc] = left
        if left == 0:
            orphan(forests, node)
    forests.path_ends[side] = last
