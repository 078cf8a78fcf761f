"""An edge list with terminals everywhere and some one-way edges, as in a KZ2 move.

Most of its excesses cancel within an arc or two, and pseudoflow has little left to do. The time
goes on passes over the edges, so one pass both places the arcs and sweeps flow along them.
"""

import numpy as np

from maxflow_core.algorithms.vision.search import SAMPLE, terminal_share
from maxflow_core.graphs.arrays import Capacities
from maxflow_core.residual.network import Edges, Residual
from maxflow_core.runtime.jit import inline, kernel, uint32, uint64
from maxflow_core.runtime.memory import allocate
from maxflow_core.solving.auto import thresholds


def is_crowded(edges: Edges, balance: Capacities) -> bool:
    """Whether the graph is of this kind, going by a sample."""
    is_mixed = thresholds.ONE_WAY_SHARE <= one_way_share(edges) < thresholds.LISTED_SHARE
    return is_mixed and terminal_share(balance) > thresholds.TERMINAL_SHARE


def one_way_share(edges: Edges) -> float:
    """The share of a sample of the edges that have capacity in just one direction."""
    sample = slice(None, None, 1 + len(edges.tails) // SAMPLE)
    is_one_way = (edges.capacity[sample] > 0) != (edges.reverse_capacity[sample] > 0)
    return int(np.count_nonzero(is_one_way)) / max(len(is_one_way), 1)


def swept_residual(edges: Edges, excess: Capacities, unit: type) -> Residual:
    """The residual network after a sweep along the list, which changes `excess`."""
    n_arcs = 2 * len(edges.tails)
    first, *arrays = allocate(
        (len(excess) + 2, np.uint32), (n_arcs, np.uint32), (n_arcs, np.uint32), (n_arcs, unit)
    )
    first[:] = 0
    _place_and_sweep(edges, Residual(first, *arrays), excess)
    return Residual(first[:-1], *(array[: first[-1]] for array in arrays))


@kernel
def _place_and_sweep(edges: Edges, net: Residual, excess: Capacities) -> None:
    """Counting sort, in which first[v + 1] runs from the start of v's arcs to their end."""
    first, one, two = net.first, uint64(1), uint64(2)
    for edge in range(uint64(len(edges.tails))):
        tail, head = edges.tails[edge], edges.heads[edge]
        first[tail + two] += tail != head
        first[head + two] += tail != head
    for node in range(two, uint64(len(first))):
        first[node] += first[node - one]
    for edge in range(uint64(len(edges.tails))):
        tail, head = edges.tails[edge], edges.heads[edge]
        if tail != head:
            arc, back = first[tail + one], first[head + one]
            first[tail + one], first[head + one] = uint32(arc + 1), uint32(back + 1)
            net.head[arc], net.head[back] = head, tail
            net.reverse[arc], net.reverse[back] = back, arc
            forward, backward = edges.capacity[edge], edges.reverse_capacity[edge]
            flow = _sweep(excess, tail, head, forward, backward)
            net.residual[arc], net.residual[back] = forward - flow, backward + flow


@inline
def _sweep(excess: Capacities, tail: int, head: int, forward: int, backward: int) -> int:
    """Hand on the earlier node's excess or deficit, and return the flow from tail to head.

    Along a one-way edge it could not come back, so only what cancels is sent.
    """
    given, taken = excess[tail], -excess[head]
    if forward > 0 and backward > 0:
        wanted = given if tail < head else taken
    else:
        wanted = max(min(given, taken), 0) + min(max(given, taken), 0)
    flow = max(min(wanted, forward), -backward)
    excess[tail], excess[head] = given - flow, flow - taken
    return flow
