"""The graph of one expansion in Kolmogorov and Zabih's model of assignments (2001).

An assignment pairs a left pixel with a right pixel on its row. Each active one costs its
mismatch and saves two occlusions. Two neighbouring assignments of one disparity pay a penalty
if only one is active. No pixel is in two active assignments.

An expansion may drop any active assignment and take up any of disparity alpha. The graph has a
node for each such change, which lies on the source side if the change is made.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.runtime.jit import inline, kernel
from segcut.correspondence.costs import DOUBTFUL

OCCLUDED = -1  # the label of a left pixel with no active assignment
NO_NODE = -1

# The penalty, by whether either view has an edge between the neighbours.
AT_EDGE = DOUBTFUL // 5
WHERE_FLAT = 3 * AT_EDGE
# More than any assignment can save, so that no minimum cut crosses such an arc.
FORBIDDEN = DOUBTFUL + 4 * WHERE_FLAT + 1


class Model(NamedTuple):
    """Pixels are numbered row by row. A doubtful match costs as much as its two occlusions."""

    costs: np.ndarray  # [label, left pixel]
    left_flat: np.ndarray  # [axis, pixel], as from flat_steps
    right_flat: np.ndarray
    width: int
    min_disparity: int


class Nodes(NamedTuple):
    """Each change's node, or NO_NODE, by pixel."""

    drop: np.ndarray  # a left pixel's active assignment, unless that has disparity alpha
    take: np.ndarray  # a left pixel's assignment at alpha, unless that is active or out of view
    free: np.ndarray  # `drop` again, by the assignment's right pixel
    gain: np.ndarray  # by node: what its change saves, but for the edges


class Edges(NamedTuple):
    tails: np.ndarray
    heads: np.ndarray
    capacity: np.ndarray
    reverse_capacity: np.ndarray


@kernel
def number_nodes(model: Model, labels: np.ndarray, alpha: int, nodes: Nodes) -> int:
    """Give each change a node and its gain from the data, and return their number."""
    count = 0
    for row in range(0, len(labels), model.width):
        for pixel in range(row, row + model.width):
            nodes.drop[pixel] = nodes.take[pixel] = nodes.free[pixel] = NO_NODE
        for x in range(model.width):
            pixel, label = row + x, labels[row + x]
            if label != alpha and label != OCCLUDED:
                nodes.drop[pixel] = nodes.free[_partner(model, pixel, label)] = count
                nodes.gain[count] = model.costs[label, pixel] - DOUBTFUL
                count += 1
            if label != alpha and _in_view(model, x, alpha):
                nodes.take[pixel] = count
                nodes.gain[count] = DOUBTFUL - model.costs[alpha, pixel]
                count += 1
    return count


@kernel
def join_nodes(model: Model, labels: np.ndarray, alpha: int, nodes: Nodes, edges: Edges) -> int:
    """Add the uniqueness constraint and the penalties, and return the number of edges."""
    count = 0
    for row in range(0, len(labels), model.width):
        for x in range(model.width):
            pixel, take = row + x, nodes.take[row + x]
            if take != NO_NODE:
                count = _require(edges, count, take, nodes.drop[pixel])
                count = _require(edges, count, take, nodes.free[_partner(model, pixel, alpha)])
            if x + 1 < model.width:
                count = _smooth(model, labels, alpha, nodes, edges, count, pixel, x, 0)
            if pixel + model.width < len(labels):
                count = _smooth(model, labels, alpha, nodes, edges, count, pixel, x, 1)
    return count


@kernel
def make_changes(labels: np.ndarray, alpha: int, nodes: Nodes, source_side: np.ndarray) -> None:
    """Apply a cut to the labels that its graph was built from."""
    for pixel in range(len(labels)):
        if nodes.take[pixel] != NO_NODE and source_side[nodes.take[pixel]]:
            labels[pixel] = alpha
        elif nodes.drop[pixel] != NO_NODE and source_side[nodes.drop[pixel]]:
            labels[pixel] = OCCLUDED


@inline
def _require(edges: Edges, count: int, take: int, drop: int) -> int:
    """Forbid taking up one assignment without dropping another that shares a pixel with it."""
    return count if drop == NO_NODE else _add_edge(edges, count, take, drop, FORBIDDEN, 0)


@inline
def _smooth(
    model: Model,
    labels: np.ndarray,
    alpha: int,
    nodes: Nodes,
    edges: Edges,
    count: int,
    p: int,
    x: int,
    axis: int,
) -> int:
    """Add the penalties between pixel p, in column x, and the next along an axis."""
    q, next_x = (p + model.width, x) if axis else (p + 1, x + 1)
    if _in_view(model, x, alpha) and _in_view(model, next_x, alpha):
        penalty = _penalty(model, p, axis, alpha)
        count = _bind(nodes, edges, count, nodes.take[p], nodes.take[q], penalty)
    if nodes.drop[p] != NO_NODE and _in_view(model, next_x, labels[p]):
        alike = nodes.drop[q] if labels[q] == labels[p] else NO_NODE
        count = _bind(
            nodes, edges, count, nodes.drop[p], alike, _penalty(model, p, axis, labels[p])
        )
    if nodes.drop[q] != NO_NODE and labels[q] != labels[p] and _in_view(model, x, labels[q]):
        nodes.gain[nodes.drop[q]] += _penalty(model, p, axis, labels[q])
    return count


@inline
def _bind(nodes: Nodes, edges: Edges, count: int, u: int, v: int, penalty: int) -> int:
    """Charge for one change without the other. An assignment with no node has changed already."""
    if u != NO_NODE and v != NO_NODE:
        return _add_edge(edges, count, u, v, penalty, penalty)
    if u != NO_NODE or v != NO_NODE:
        nodes.gain[max(u, v)] += penalty
    return count


@inline
def _add_edge(edges: Edges, count: int, tail: int, head: int, forward: int, backward: int) -> int:
    edge = np.uint64(count)
    edges.tails[edge], edges.heads[edge] = tail, head
    edges.capacity[edge], edges.reverse_capacity[edge] = forward, backward
    return count + 1


@inline
def _penalty(model: Model, pixel: int, axis: int, label: int) -> int:
    left, right = np.uint64(pixel), np.uint64(_partner(model, pixel, label))
    flat = model.left_flat[axis, left] & model.right_flat[axis, right]
    return WHERE_FLAT if flat else AT_EDGE


@inline
def _partner(model: Model, pixel: int, label: int) -> int:
    return pixel - label - model.min_disparity


@inline
def _in_view(model: Model, x: int, label: int) -> bool:
    return 0 <= _partner(model, x, label) < model.width
