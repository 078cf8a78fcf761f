"""What the generators share: random choices, checks on arguments, and arcs joined into a graph."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maxflow_core.graphs.graph import Graph
from maxflow_core.runtime.memory import require_memory

Integers = NDArray[np.int64]
Arcs = tuple[ArrayLike, ArrayLike, ArrayLike]  # tails, heads and capacities, which broadcast

LARGEST = 10_000  # of a random capacity
_BYTES_PER_ARC = 100  # at the peak of generating


def random_capacities(rng: np.random.Generator, *shape: int) -> Integers:
    return rng.integers(1, LARGEST, shape, endpoint=True)


def distinct_choices(rng: np.random.Generator, rows: int, count: int, among: int) -> Integers:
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


def network(*groups: Arcs, sink: int) -> Graph:
    tails, heads, capacity = _joined(groups)
    return Graph.from_edges(tails, heads, capacity, source=0, sink=sink)


def network_by_tail(*groups: Arcs, sink: int) -> Graph:
    """A network whose arcs are listed node by node, as the DIMACS generators list them."""
    arcs = _joined(groups)
    tails, heads, capacity = arcs[:, np.argsort(arcs[0], kind="stable")]
    return Graph.from_edges(tails, heads, capacity, source=0, sink=sink)


def require_at_least(least: int, **arguments: int) -> None:
    for name, value in arguments.items():
        if not isinstance(value, int | np.integer) or value < least:
            raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def require_memory_for(n_arcs: int) -> None:
    require_memory(_BYTES_PER_ARC * n_arcs, f"generating a graph of {n_arcs:,} arcs")
