"""The sparse families: AK, GenRmf and the Washington graphs."""

import numpy as np

from maxflow_core.generators.parts import (
    LARGEST,
    distinct_choices,
    network,
    network_by_tail,
    random_capacities,
    require_at_least,
    require_memory_for,
)
from maxflow_core.graphs.graph import Graph


def ak(k: int) -> Graph:
    """Cherkassky and Goldberg's (1997) network, on which most algorithms take quadratic time.

    Parameters
    ----------
    k : int
        The graph has ``4k + 6`` nodes, ``6k + 7`` arcs and a maximum flow of ``2k + 3``.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    require_at_least(1, k=k)
    require_memory_for(6 * k + 7)
    source, sink = 0, 1
    upper, lower, detour = np.split(np.arange(2, 4 * k + 6), [k + 1, 2 * k + 2])
    # Each node of the upper path leaks one unit to the start of the lower path.
    leaky = (
        np.repeat(upper, 2),
        np.column_stack([np.append(upper[1:], lower[-1]), np.full(k + 1, lower[0])]).ravel(),
        np.column_stack([np.arange(k + 1, 0, -1), np.ones(k + 1, int)]).ravel(),
    )
    ample = max(1_000_000, 2 * k + 3)
    return network(
        leaky,
        (lower[:-1], lower[1:], k + 1),
        (detour[:-1], detour[1:], k),
        (detour[:k], detour[::-1][:k], 1),  # nested short cuts, each good for one unit
        (source, [upper[0], detour[0]], ample),
        ([lower[-1], detour[-1]], sink, ample),
        sink=sink,
    )


def genrmf(a: int, b: int, *, seed: int = 0) -> Graph:
    """Goldfarb and Grigoriadis's (1988) stack of square grids, joined by random permutations.

    Parameters
    ----------
    a : int
        The side of a grid. Arcs within a grid are wide enough never to be cut.
    b : int
        The number of grids. Arcs from one to the next have capacities from 1 to 10,000.
    seed : int
        Chooses the permutations and capacities.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    require_at_least(1, a=a)
    require_at_least(2, b=b)
    require_memory_for(5 * a * a * b)
    rng = np.random.default_rng(seed)
    nodes = np.arange(a * a * b).reshape(b, a, a)
    frames = nodes.reshape(b, a * a)
    ample = LARGEST * a * a
    return network_by_tail(
        (frames[:-1], rng.permuted(frames[1:], axis=1), random_capacities(rng, b - 1, a * a)),
        (nodes[:, :-1], nodes[:, 1:], ample),
        (nodes[:, 1:], nodes[:, :-1], ample),
        (nodes[:, :, :-1], nodes[:, :, 1:], ample),
        (nodes[:, :, 1:], nodes[:, :, :-1], ample),
        sink=nodes.size - 1,
    )


def washington_level(width: int, levels: int, *, seed: int = 0) -> Graph:
    """A Washington random-level graph: each node has arcs to three nodes of the next level.

    Parameters
    ----------
    width, levels : int
        The graph has ``width * levels`` nodes beside the source and the sink.
    seed : int
        Chooses the arcs and their capacities, from 1 to 10,000.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    degree = 3
    require_at_least(degree, width=width)
    require_at_least(1, levels=levels)
    require_memory_for(degree * width * levels)
    rng = np.random.default_rng(seed)
    nodes = 1 + np.arange(width * levels).reshape(levels, width)
    tails = nodes[:-1].reshape(-1, 1)
    next_level = np.repeat(nodes[1:, :1], width, axis=0)
    heads = next_level + distinct_choices(rng, len(tails), degree, among=width)
    sink = nodes.size + 1
    return network_by_tail(
        (0, nodes[0], degree * LARGEST),
        (tails, heads, random_capacities(rng, *heads.shape)),
        (nodes[-1], sink, degree * LARGEST),
        sink=sink,
    )


def washington_line(length: int, width: int, degree: int, *, seed: int = 0) -> Graph:
    """A Washington line graph: nodes in a row, each with arcs to random nodes a little ahead.

    Parameters
    ----------
    length, width : int
        The row has ``length * width`` nodes. The first `width` are fed by the source and the
        last `width` feed the sink.
    degree : int
        Each node picks this many of the next ``width * degree`` places in the row.
    seed : int
        Chooses the arcs and their capacities, from 1 to 10,000.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.
    """
    require_at_least(1, length=length, width=width, degree=degree)
    require_memory_for(length * width * degree)
    rng = np.random.default_rng(seed)
    nodes = 1 + np.arange(length * width)
    heads = nodes[:, None] + 1 + distinct_choices(rng, len(nodes), degree, among=width * degree)
    sink = len(nodes) + 1
    inside = heads < sink
    return network_by_tail(
        (0, nodes[:width], degree * LARGEST),
        (np.repeat(nodes, inside.sum(axis=1)), heads[inside], random_capacities(rng, inside.sum())),
        (nodes[-width:], sink, degree * LARGEST),
        sink=sink,
    )
