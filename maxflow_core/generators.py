"""The graph families on which max-flow algorithms are traditionally compared.

The random ones are seeded: the same arguments give the same graph.

Examples
--------
>>> import maxflow_core as mc
>>> graph = mc.generators.generate("genrmf-long", 4096)
>>> graph.n_nodes, graph.n_edges
(4096, 18368)
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maxflow_core.graphs.graph import Graph
from maxflow_core.runtime.memory import require_memory

__all__ = [
    "FAMILIES",
    "acyclic_dense",
    "ak",
    "connected_deterministic",
    "connected_random",
    "generate",
    "genrmf",
    "washington_level",
    "washington_line",
]

Integers = NDArray[np.int64]
Arcs = tuple[ArrayLike, ArrayLike, ArrayLike]  # tails, heads and capacities, which broadcast

_LARGEST = 10_000  # of a random capacity
_BYTES_PER_ARC = 100  # at the peak of generating


def ak(k: int) -> Graph:
    """Cherkassky and Goldberg's (1997) network, on which most algorithms take quadratic time.

    Parameters
    ----------
    k : int
        The graph has ``4k + 6`` nodes, ``6k + 7`` arcs and a maximum flow of ``2k + 3``.
    """
    _require_at_least(1, k=k)
    _require_memory_for(6 * k + 7)
    source, sink = 0, 1
    upper, lower, detour = np.split(np.arange(2, 4 * k + 6), [k + 1, 2 * k + 2])
    # Each node of the upper path leaks one unit to the start of the lower path.
    leaky = (
        np.repeat(upper, 2),
        np.column_stack([np.append(upper[1:], lower[-1]), np.full(k + 1, lower[0])]).ravel(),
        np.column_stack([np.arange(k + 1, 0, -1), np.ones(k + 1, int)]).ravel(),
    )
    ample = max(1_000_000, 2 * k + 3)
    return _network(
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
    """
    _require_at_least(1, a=a)
    _require_at_least(2, b=b)
    _require_memory_for(5 * a * a * b)
    rng = np.random.default_rng(seed)
    nodes = np.arange(a * a * b).reshape(b, a, a)
    frames = nodes.reshape(b, a * a)
    ample = _LARGEST * a * a
    return _network_by_tail(
        (frames[:-1], rng.permuted(frames[1:], axis=1), _capacities(rng, b - 1, a * a)),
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
    """
    degree = 3
    _require_at_least(degree, width=width)
    _require_at_least(1, levels=levels)
    _require_memory_for(degree * width * levels)
    rng = np.random.default_rng(seed)
    nodes = 1 + np.arange(width * levels).reshape(levels, width)
    tails = nodes[:-1].reshape(-1, 1)
    next_level = np.repeat(nodes[1:, :1], width, axis=0)
    heads = next_level + _distinct_choices(rng, len(tails), degree, among=width)
    sink = nodes.size + 1
    return _network_by_tail(
        (0, nodes[0], degree * _LARGEST),
        (tails, heads, _capacities(rng, *heads.shape)),
        (nodes[-1], sink, degree * _LARGEST),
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
    """
    _require_at_least(1, length=length, width=width, degree=degree)
    _require_memory_for(length * width * degree)
    rng = np.random.default_rng(seed)
    nodes = 1 + np.arange(length * width)
    heads = nodes[:, None] + 1 + _distinct_choices(rng, len(nodes), degree, among=width * degree)
    sink = len(nodes) + 1
    inside = heads < sink
    return _network_by_tail(
        (0, nodes[:width], degree * _LARGEST),
        (np.repeat(nodes, inside.sum(axis=1)), heads[inside], _capacities(rng, inside.sum())),
        (nodes[-width:], sink, degree * _LARGEST),
        sink=sink,
    )


def acyclic_dense(n: int, *, seed: int = 0) -> Graph:
    """A complete acyclic graph, with an arc from each node to every later one.

    Parameters
    ----------
    n : int
        The number of nodes.
    seed : int
        Chooses the capacities, from 1 to 1,000,000.
    """
    _require_at_least(2, n=n)
    _require_memory_for(n * (n - 1) // 2)
    tails, heads = np.triu_indices(n, 1)
    capacity = np.random.default_rng(seed).integers(1, 1_000_000, len(tails), endpoint=True)
    return _network((tails, heads, capacity), sink=n - 1)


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
    """
    _require_at_least(3, n=n)
    _require_memory_for(n * n)
    rng = np.random.default_rng(seed)
    less = more = np.zeros(n - 2, np.int64)
    while less.sum() == more.sum():
        less, more = sorted(_capacities(rng, 2, n - 2), key=np.sum)
    supply, demand = (more, less) if hard else (less, more)
    inner = np.arange(1, n - 1)
    tails, heads = np.nonzero(~np.eye(n - 2, dtype=bool))
    return _network_by_tail(
        (0, inner, supply),
        (inner[tails], inner[heads], _LARGEST),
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
    """
    _require_at_least(1, k=k)
    n = 2**k + 2
    _require_memory_for(n * n)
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


def _genrmf_of_size(n: int, seed: int, depth: float) -> Graph:
    """About n nodes, in ``n**depth`` grids."""
    b = max(2, round(n**depth))
    side = n ** ((1 - depth) / 2)
    a = min(math.floor(side), math.ceil(side), key=lambda a: abs(a * a * b - n))
    return genrmf(a, b, seed=seed)


_OF_SIZE: dict[str, Callable[[int, int], Graph]] = {
    "ak": lambda n, _: ak(max(1, (n - 6) // 4)),
    "genrmf-long": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 2),
    "genrmf-square": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 3),
    "genrmf-wide": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 5),
    "genrmf-flat": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 5),
    "washington-long": lambda n, seed: washington_level(64, max(2, n // 64), seed=seed),
    "washington-wide": lambda n, seed: washington_level(max(3, n // 64), 64, seed=seed),
    "washington-line": lambda n, seed: washington_line(
        n // 4, 4, max(1, round(math.sqrt(n) / 4)), seed=seed
    ),
    "acyclic-dense": lambda n, seed: acyclic_dense(n, seed=seed),
    "cre": lambda n, seed: connected_random(n, hard=False, seed=seed),
    "crh": lambda n, seed: connected_random(n, hard=True, seed=seed),
    "cd": lambda n, _: connected_deterministic(round(math.log2(n - 2))),
}

FAMILIES = tuple(_OF_SIZE)
"""The names that `generate` takes."""


def generate(family: str, n_nodes: int, *, seed: int = 0) -> Graph:
    """A member of a named family, in the proportions that the literature uses.

    Parameters
    ----------
    family : str
        One of `FAMILIES`. GenRmf's "wide" and "flat" are two names for ``a = b**2``.
    n_nodes : int
        The size wanted. The graph has about as many nodes, as the family's shape allows.
    seed : int
        Chooses among the members of a random family.
    """
    if family not in _OF_SIZE:
        raise ValueError(f"unknown family {family!r}: choose from {', '.join(FAMILIES)}")
    _require_at_least(4, n_nodes=n_nodes)
    _require_at_least(0, seed=seed)
    _require_memory_for(n_nodes)
    return _OF_SIZE[family](n_nodes, seed)


def _capacities(rng: np.random.Generator, *shape: int) -> Integers:
    return rng.integers(1, _LARGEST, shape, endpoint=True)


def _distinct_choices(rng: np.random.Generator, rows: int, count: int, among: int) -> Integers:
    """In each row, `count` different numbers below `among`, by Floyd's sampling."""
    chosen = np.empty((rows, count), np.int64)
    for column, largest in enumerate(range(among - count, among)):
        draw = rng.integers(0, largest, rows, endpoint=True)
        taken = (chosen[:, :column] == draw[:, None]).any(axis=1)
        chosen[:, column] = np.where(taken, largest, draw)
    return chosen


def _joined(groups: tuple[Arcs, ...]) -> Integers:
    """Three rows: the tails, heads and capacities of all the groups."""
    return np.hstack([np.reshape(np.broadcast_arrays(*arcs), (3, -1)) for arcs in groups])


def _network(*groups: Arcs, sink: int) -> Graph:
    tails, heads, capacity = _joined(groups)
    return Graph.from_edges(tails, heads, capacity, source=0, sink=sink)


def _network_by_tail(*groups: Arcs, sink: int) -> Graph:
    """A network whose arcs are listed node by node, as the DIMACS generators list them."""
    arcs = _joined(groups)
    tails, heads, capacity = arcs[:, np.argsort(arcs[0], kind="stable")]
    return Graph.from_edges(tails, heads, capacity, source=0, sink=sink)


def _require_at_least(least: int, **arguments: int) -> None:
    for name, value in arguments.items():
        if not isinstance(value, int | np.integer) or value < least:
            raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def _require_memory_for(n_arcs: int) -> None:
    require_memory(_BYTES_PER_ARC * n_arcs, f"generating a graph of {n_arcs:,} arcs")
