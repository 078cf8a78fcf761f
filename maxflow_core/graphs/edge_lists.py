"""The arguments of a Graph, checked and copied into the types that kernels take."""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.graphs.arrays import (
    Numbers,
    as_numbers,
    checked_capacities,
    checked_ids,
    wide_type,
)
from maxflow_core.graphs.copying import plain_copies
from maxflow_core.runtime.memory import allocate


def whole_number(name: str, value: Any, limit: int) -> int:
    """A whole number in ``range(limit)``."""
    if type(value) is int and 0 <= value < limit:
        return value
    if not hasattr(value, "__index__") or isinstance(value, bool) or not 0 <= value < limit:
        raise ValueError(f"{name} is {value}, but must be a whole number from 0 to {limit - 1}")
    return operator.index(value)


def checked_terminals(supply: ArrayLike, demand: ArrayLike) -> tuple[tuple[Numbers, ...], Any]:
    """The two terminal arrays, and a bound on their difference."""
    if plain := plain_copies(supply, demand):
        return plain[0], 2 * plain[2]
    supply, demand = as_numbers("source_capacity", supply), as_numbers("sink_capacity", demand)
    shape = supply.shape or demand.shape
    if len(shape) != 1:
        raise ValueError(
            "source_capacity and sink_capacity must have one entry for each node, "
            f"but have shapes {supply.shape} and {demand.shape}"
        )
    supply, most_supply = checked_capacities("source_capacity", supply, shape[0], signed=True)
    demand, most_demand = checked_capacities("sink_capacity", demand, shape[0], signed=True)
    number = float if "f" in (supply.dtype.kind, demand.dtype.kind) else int
    return _copied(shape[0], [], [supply, demand]), number(most_supply + most_demand)


def checked_edges(
    tails: ArrayLike, heads: ArrayLike, capacity: ArrayLike, reverse: ArrayLike, limit: int
) -> tuple[tuple[Numbers, ...], int, Any]:
    """The four edge arrays, one more than the largest id, and the largest capacity."""
    if (plain := plain_copies(tails, heads, capacity, reverse)) and plain[1] < limit:
        return plain[0], plain[1] + 1, plain[2]
    tails, used_by_tails = checked_ids("tails", tails, limit)
    heads, used_by_heads = checked_ids("heads", heads, limit)
    if tails.shape != heads.shape:
        raise ValueError(f"tails has shape {tails.shape}, but heads has shape {heads.shape}")
    capacity, most = checked_capacities("capacity", capacity, len(tails), signed=False)
    reverse, most_reverse = checked_capacities(
        "reverse_capacity", reverse, len(tails), signed=False
    )
    edges = _copied(len(tails), [tails, heads], [capacity, reverse])
    number = float if "f" in (capacity.dtype.kind, reverse.dtype.kind) else int
    return edges, max(used_by_tails, used_by_heads), number(max(most, most_reverse))


def _copied(length: int, ids: list[Numbers], capacities: list[Numbers]) -> Any:
    """Read-only copies of checked arrays, in the types that kernels take."""
    types = [np.uint32] * len(ids) + [wide_type(array) for array in capacities]
    copies = allocate(*((length, dtype) for dtype in types))
    for copy, array in zip(copies, ids + capacities, strict=True):
        copy[:] = array
        copy.setflags(write=False)
    return tuple(copies)
