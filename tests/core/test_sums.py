"""The sums over terminal capacities, against Python's own numbers."""

import numpy as np
import pytest

from maxflow_core.numerics import sums

PAIRS = ["i8 i8", "i4 i4", "u8 i8", "u1 i2", "f8 f8", "f4 f4", "i4 f8"]


def drawn(rng, dtype, shape):
    if np.dtype(dtype).kind == "f":
        return (rng.integers(-999, 999, shape) / 8).astype(dtype)
    limits = np.iinfo(dtype)
    return rng.integers(max(limits.min, -(2**61)), min(limits.max, 2**61), shape, dtype)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("types", PAIRS)
def test_sums_are_exact_past_64_bits(types, order):
    rng, shape = np.random.default_rng(0), (200, 170)
    supply, demand = (np.asarray(drawn(rng, dtype, shape), order=order) for dtype in types.split())
    side = rng.random(shape) < 0.5
    nodes = list(zip(*(array.ravel().tolist() for array in (supply, demand, side)), strict=True))
    least = sum(min(given, taken) for given, taken, _ in nodes)
    paid = sum(taken if is_source else given for given, taken, is_source in nodes)
    assert sums.least_costs(supply, demand) == least
    assert sums.terminal_costs(supply, demand, side) == (paid, paid - least)
    for most in (40, 2**70):
        assert sums.preferences(supply, demand, most) == tuple(
            sum(min(max(sign * (given - taken), 0), most) for given, taken, _ in nodes)
            for sign in (1, -1)
        )
