"""The binary length function, with the distances and the canonical cuts that it gives.

An arc with a residual capacity of 2 delta or more has length 0. Other residual arcs have length 1.
"""

import numpy as np

from maxflow_core.algorithms.distances import fill
from maxflow_core.graphs.arrays import INT64_MAX, Indices, Mask
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.structures.record import Record

FAR = 2**32 - 1  # beyond the source, or unable to reach the sink


@inline
def _is_wide(net: Residual, arc: int, delta: int) -> bool:
    return net.residual[arc] - delta >= delta  # 2 delta may not fit


@inline
def _is_special(net: Residual, arc: int, delta: int) -> bool:
    """Whether flow along the reverse of an arc within one level could make the arc wide.

    Such an arc gets length 0 now. Otherwise a blocking flow might open a path that is no longer
    than those that it closed.
    """
    return 0 <= net.residual[arc] - delta < delta and _is_wide(net, net.reverse[arc], delta)


def admissible_arcs(net: Residual, delta: int, distance: Indices, tally: Record) -> Mask:
    """Mark the residual arcs whose length is the fall in distance along them."""
    admissible = np.zeros(len(net.head), np.bool_)
    tally.special_arcs += _mark_admissible(net, delta, distance, admissible)
    return admissible


@kernel
def _mark_admissible(net: Residual, delta: int, distance: Indices, admissible: Mask) -> int:
    n_special = 0
    for node in range(len(distance)):
        if distance[node] == FAR:
            continue
        for arc in range(net.first[node], net.first[node + 1]):
            if distance[net.head[arc]] == distance[node]:
                special = _is_special(net, arc, delta)
                admissible[arc] = special or _is_wide(net, arc, delta)
                n_special += special
            else:
                admissible[arc] = distance[net.head[arc]] < distance[node] and net.residual[arc] > 0
    return n_special


@kernel
def measure_distances(
    net: Residual, source: int, sink: int, delta: int, distance: Indices, order: Indices
) -> int:
    """Find the distances to the sink, up to the source's, and return the least canonical cut.

    A canonical cut parts the levels up to some k from the rest. The result is 0 if the source
    cannot reach the sink, and INT64_MAX if it is at distance 0. `order` is scratch.
    """
    fill(distance, FAR)
    distance[sink], order[0] = 0, sink
    start, end, least_cut = 0, 1, INT64_MAX
    while least_cut > 0:
        end = _close_level(net, delta, distance, order, start, end)
        if distance[source] != FAR:
            break
        cut, next_end = _open_next_level(net, distance, order, start, end)
        start, end, least_cut = end, next_end, min(least_cut, cut)
    return least_cut


@inline
def _close_level(
    net: Residual, delta: int, distance: Indices, order: Indices, start: int, end: int
) -> int:
    """Extend the level `order[start:end]` by all that reach it on wide arcs; return its end."""
    while start < end:
        node = order[start]
        start += 1
        for arc in range(net.first[node], net.first[node + 1]):
            tail = net.head[arc]
            if distance[tail] == FAR and _is_wide(net, net.reverse[arc], delta):
                distance[tail], order[end] = distance[node], tail
                end += 1
    return end


@inline
def _open_next_level(
    net: Residual, distance: Indices, order: Indices, start: int, end: int
) -> tuple[int, int]:
    """Append the tails of the arcs into a level. Return their capacity, and the new end."""
    cut = 0
    for index in range(start, end):
        node = order[index]
        for arc in range(net.first[node], net.first[node + 1]):
            tail, residual = net.head[arc], net.residual[net.reverse[arc]]
            if distance[tail] > distance[node] and residual > 0:
                cut += min(residual, INT64_MAX - cut)
                if distance[tail] == FAR:
                    distance[tail], order[end] = distance[node] + 1, tail
                    end += 1
    return cut, end
