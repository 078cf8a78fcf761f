"""Sums over the nodes' terminal capacities, each in one pass. Those of integers are exact."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from maxflow_core.graphs.arrays import INT64_MAX, Mask, Numbers, exact_sum, wide_type
from maxflow_core.numerics.capacities import in_parts
from maxflow_core.runtime.jit import inline, summing_kernel

# A sum in a kernel: for integers, those of their high and low 32 bits; for floats, 0 and itself.
Total = tuple[Any, Any]


def least_costs(supply: Numbers, demand: Numbers) -> Any:
    """The sum of the smaller of each node's two capacities.

    Every solve needs it, and it is mostly zero. So numpy is quick enough, and spares a compile.
    """
    return sum(_least_cost(*part) for part in in_parts(supply, demand))


def preferences(supply: Numbers, demand: Numbers, most: Any) -> tuple[Any, Any]:
    """The sum of the positive balances, and that of the negative ones, each up to `most`."""
    if wide_type(supply, demand) is np.float64:
        return _summed(_preferences, [supply, demand], float(most))
    return _summed(_preferences, [supply, demand], math.ceil(min(most, INT64_MAX)))


def terminal_costs(supply: Numbers, demand: Numbers, side: Mask) -> tuple[Any, Any]:
    """What the nodes pay on their sides of a cut, and how much more that is than the least."""
    return _summed(_terminal_costs, [supply, demand, side])


def _least_cost(supply: Numbers, demand: Numbers) -> Any:
    unit = None if supply.dtype == demand.dtype else wide_type(supply, demand)
    paid = np.minimum(supply, demand, dtype=unit, casting="unsafe", order="C")
    return exact_sum(paid) if paid.view(np.uint8).max(initial=0) else 0


def _flat_parts(supply: Numbers, demand: Numbers, *masks: Mask) -> Iterator[list[Numbers]]:
    """The arrays as kernels take them: whole if they are flat and of 64 bits, or else in parts."""
    unit, arrays = wide_type(supply, demand), (supply, demand, *masks)
    is_wide = supply.dtype == demand.dtype == unit
    is_ready = is_wide and supply.size < 2**31 and all(one.flags.c_contiguous for one in arrays)
    for part in [arrays] if is_ready else in_parts(*arrays):
        yield list(map(_flat, part, (unit, unit, bool)))


def _summed(kernel: Callable[..., Any], arrays: list[Numbers], *rest: Any) -> Any:
    """A kernel's totals as Python numbers."""
    totals = [kernel(*part, *rest) for part in _flat_parts(*arrays)]
    return tuple(sum((high << 32) + low for high, low in one) for one in zip(*totals, strict=True))


def _flat(array: Numbers, dtype: type) -> Numbers:
    """It is made read-only, as a graph's arrays are, so that a kernel compiles once."""
    flat: Numbers = np.ascontiguousarray(array, dtype).reshape(-1)
    flat.setflags(write=False)
    return flat


@inline
def _plus(total: Total, amount: Any) -> Total:
    if isinstance(amount, float):
        return total[0], total[1] + amount
    return total[0] + (amount >> 32), total[1] + (amount & (2**32 - 1))


@summing_kernel
def _preferences(supply: Numbers, demand: Numbers, most: Any) -> tuple[Total, Total]:
    given = taken = 0, type(most)(0)
    for node in range(len(supply)):
        balance = supply[node] - demand[node]
        given = _plus(given, min(max(balance, 0), most))
        taken = _plus(taken, min(max(-balance, 0), most))
    return given, taken


@summing_kernel
def _terminal_costs(supply: Numbers, demand: Numbers, side: Mask) -> tuple[Total, Total]:
    whole = variable = 0, supply.dtype.type(0)
    for node in range(len(supply)):
        given, taken = supply[node], demand[node]
        paid, spared = (taken, given) if side[node] else (given, taken)
        whole, variable = _plus(whole, paid), _plus(variable, max(paid - spared, 0))
    return whole, variable
