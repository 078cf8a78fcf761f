"""The dense families, which have an edge between every two nodes."""

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.generators.parts import (
    LARGEST,
    Arcs,
    Integers,
    network,
    network_by_tail,
    random_capacities,
    require_at_least,
    require_memory_for,
)
from maxflow_core.graphs.graph import Graph


def acyclic_dense(n: int, *, seed: int = 0) -> Graph:
    """A complete acyclic graph, with an arc from each node to every later one.

    Parameters
    ----------
    n : int
        The number of nodes.
    seed : int
        Chooses the capacities, from 1 to 1,000,000.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    require_at_least(2, n=n)
    require_memory_for(n * (n - 1) // 2)
    tails, heads = np.triu_indices(n, 1)
    capacity = np.random.default_rng(seed).integers(1, 1_000_000, len(tails), endpoint=True)
    return network((tails, heads, capacity), sink=n - 1)


def connected_random(n: int, *, hard: bool, seed: int = 0) -> Graph:
    """A complete graph of wide arcs, with random capacities from the source and to the sink.

    Parameters
    ----------
    n : int
        The number of nodes, with the source and the sink.
    hard : bool
        Whether the source offers more than the sink takes (CRH), so that a push-relabel
        algorithm must send flow back, or less (CRE).
    seed : int
        Chooses the capacities, from 1 to 10,000.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    require_at_least(3, n=n)
    require_memory_for(n * n)
    rng = np.random.default_rng(seed)
    less = more = np.zeros(n - 2, np.int64)
    while less.sum() == more.sum():
        less, more = sorted(random_capacities(rng, 2, n - 2), key=np.sum)
    supply, demand = (more, less) if hard else (less, more)
    inner = np.arange(1, n - 1)
    tails, heads = np.nonzero(~np.eye(n - 2, dtype=bool))
    return network_by_tail(
        (0, inner, supply),
        (inner[tails], inner[heads], LARGEST),
        (inner, n - 1, demand),
        sink=n - 1,
    )


def connected_deterministic(k: int) -> Graph:
    """A complete graph (CD) with augmenting paths of every length, O(m log n) of them in all.

    The inner nodes stand in rows, at first one to a row. The lower half of the rows slides past
    the upper half, a column for each path length, until it has become their continuation. Each
    arc gets just the capacity that the paths along the way ask of it.

    Parameters
    ----------
    k : int
        The graph has ``2**k + 2`` nodes, and one edge between every two.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    require_at_least(1, k=k)
    n = 2**k + 2
    require_memory_for(n * n)
    source, sink = 0, n - 1
    capacity, flow = np.zeros((2, n, n), np.int64)

    def send(tails: ArrayLike, heads: ArrayLike, amount: ArrayLike) -> None:
        u, v = np.asarray(tails), np.asarray(heads)
        flow[u, v] += amount
        flow[v, u] -= amount
        capacity[u, v] = np.maximum(capacity[u, v], flow[u, v])

    send(source, sink, 1)
    rows = np.arange(1, n - 1)[:, None]
    while len(rows) > 1:
        upper, lower = np.split(rows, 2)
        for offset in range(rows.shape[1]):
            for arcs in _crossing_paths(upper, lower, offset, source, sink):
                send(*arcs)
        rows = np.hstack([upper, lower])
    send(np.append(source, rows), np.append(rows, sink), 1)
    # An edge points the way that its pair needs most; only a few pairs need both ways.
    tails, heads = np.triu_indices(n, 1)
    flipped = capacity[tails, heads] < capacity[heads, tails]
    tails, heads = np.where(flipped, heads, tails), np.where(flipped, tails, heads)
    forward, backward = capacity[tails, heads], capacity[heads, tails]
    return Graph.from_edges(tails, heads, forward, backward, source=source, sink=sink)


def _crossing_paths(
    upper: Integers, lower: Integers, offset: int, source: int, sink: int
) -> list[Arcs]:
    """One unit for each arc from an upper node to a lower node of the next column.

    A unit runs along its upper row from the source, and along its lower row to the sink.
    """
    height, width = upper.shape
    upper = np.column_stack([np.full(height, source), upper])
    lower = np.column_stack([lower, np.full(height, sink)])
    leaves = np.arange(offset, width + 1)  # the columns of `upper` that have a next column
    enters = leaves - offset
    leaving, entering = np.zeros((2, width + 1), np.int64)  # units, for one node of each column
    leaving[leaves] = np.where(enters == width, 1, height)
    entering[enters] = np.where(leaves == 0, 1, height)
    return [
        (upper[:, :-1], upper[:, 1:], np.cumsum(leaving[::-1])[::-1][1:]),
        (upper[:, None, leaves], lower[None, :, enters], 1),
        (lower[:, :-1], lower[:, 1:], np.cumsum(entering)[:-1]),
    ]
