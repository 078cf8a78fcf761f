"""One augmenting path at a time: Ford and Fulkerson, capacity scaling, Edmonds and Karp."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.arcs import add_flow, degree, tail_of
from maxflow_core.graphs.arrays import Indices
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.record import Record, new_record


class Search(NamedTuple):
    """A search from the source. Each has a new number, so no marks need clearing."""

    found_in: NDArray[np.int64]  # the number of the last search that found the node
    found_by: Indices  # the arc that led to it
    frontier: Indices  # nodes found but not yet scanned
    shortest: bool  # scan the oldest of them first, or else the newest
    tally: Record


def solve(network: Network, run: Run, *, shortest: bool = False, scaling: bool = False) -> None:
    """Augment until no path is left.

    With `scaling`, a phase uses only arcs with a residual of `delta` or more, and halves `delta`.
    """
    n = len(network.excess)
    tally = new_record(searches=0, augmentations=0)
    found_by, frontier = np.empty((2, n), np.uint32)
    search = Search(np.zeros(n, np.int64), found_by, frontier, shortest, tally)
    n_phases = int(network.net.residual.max(initial=0)).bit_length() if scaling else 1
    for exponent in reversed(range(n_phases)):
        run.drive(augment_all, network, search, 1 << exponent)
    run.count(augmentations=tally.augmentations)
    if scaling:
        run.count(phases=n_phases)


@kernel
def augment_all(network: Network, search: Search, delta: int, budget: int) -> bool:
    """Augment along paths whose residual capacity is at least `delta`."""
    net, _, source, sink = network
    while budget > 0:
        budget -= find_path(net, search, source, sink, delta)
        if search.found_in[sink] != search.tally.searches:
            return True
        augment(net, search, source, sink)
    return False


@inline
def find_path(net: Residual, search: Search, source: int, sink: int, delta: int) -> int:
    """Search until the sink is found or nothing more can be. Return the arcs scanned."""
    search.tally.searches += 1
    number = search.found_in[source] = search.tally.searches
    search.frontier[0] = source
    oldest, end, work = 0, 1, 0
    while oldest < end and search.found_in[sink] != number:
        if search.shortest:
            node = search.frontier[oldest]
            oldest += 1
        else:
            end -= 1
            node = search.frontier[end]
        work += degree(net, node)
        for arc in range(net.first[node], net.first[node + 1]):
            head = net.head[arc]
            if search.found_in[head] != number and net.residual[arc] >= delta:
                search.found_in[head], search.found_by[head] = number, arc
                search.frontier[end] = head
                end += 1
    return work


@inline
def augment(net: Residual, search: Search, source: int, sink: int) -> None:
    """Fill the path that the last search found."""
    node, amount = sink, net.residual[search.found_by[sink]]
    while node != source:
        amount = min(amount, net.residual[search.found_by[node]])
        node = tail_of(net, search.found_by[node])
    node = sink
    while node != source:
        add_flow(net, search.found_by[node], amount)
        node = tail_of(net, search.found_by[node])
    search.tally.augmentations += 1
