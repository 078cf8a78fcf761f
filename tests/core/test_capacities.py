"""Huge, tiny and infinite capacities, against exact enumeration."""

import math
from fractions import Fraction

import numpy as np
import pytest

import maxflow_core as mc
from tests.core.oracles import enumerated_value, network, random_grid, random_network

DRAWS = {
    "uniform": lambda rng, size: rng.random(size),
    "sixty decades": lambda rng, size: 10 ** rng.uniform(-30, 30, size),
    "every decade": lambda rng, size: 10 ** rng.uniform(-320, 305, size),
    "mixed": lambda rng, size: rng.choice([0, 1e-3, 0.1, 1e18, np.inf], size),
    "whole": lambda rng, size: rng.choice([0, 1, 3, 1e9, 1e18, 1e30, np.inf], size),
    "large integers": lambda rng, size: rng.choice([0, 1, 5, 2**31, 2**54 + 1], size),
}


@pytest.mark.parametrize("make", [random_network, random_grid])
@pytest.mark.parametrize("kind", DRAWS)
def test_against_enumeration(make, kind):
    rng = np.random.default_rng(0)
    for _ in range(60):
        graph = make(rng, 7, lambda size: DRAWS[kind](rng, size))
        least = enumerated_value(graph)
        if least == math.inf:
            with pytest.raises(ValueError, match="unbounded"):
                mc.min_cut(graph)
            continue
        flow = mc.max_flow(graph)
        mc.verify(graph, flow)
        error = 0 if kind == "large integers" else Fraction(1, 10**9)
        listed = graph.to_graph() if make is random_grid else graph
        for result in (flow, mc.min_cut(listed)):
            assert abs(Fraction(result.value) - least) <= error * least


def test_a_flow_past_64_bits_is_refused():
    with pytest.raises(OverflowError, match="64 bits"):
        mc.min_cut(network(f"s>t:{2**62} " * 3))


def test_terminal_costs_may_be_negative_and_sum_past_64_bits():
    graph = mc.Graph.from_terminals([-(2**62)] * 5, [5 - 2**62] * 4 + [-(2**62) - 1], [4], [0], 9)
    assert mc.min_cut(graph).value == -5 * 2**62


def test_terminal_costs_whose_difference_would_wrap_are_refused():
    with pytest.raises(OverflowError, match=r"source_capacity\[1\]"):
        mc.min_cut(mc.Graph.from_terminals([0, 2**62], [0, -(2**62)], [], [], []))


def test_tiny_costs_decide_labels():
    cut = mc.min_cut(mc.GridGraph([2e-6, 1e-6], [1e-6, 2e-6], {}))
    assert cut.source_side.tolist() == [True, False]
    assert cut.value == pytest.approx(2e-6, rel=1e-12)


@pytest.mark.parametrize("make", [random_network, random_grid])
def test_any_integer_flow_that_fits_64_bits_is_exact(make):
    rng, palette = np.random.default_rng(0), [0, 1, 7, 2**61 - 1, 2**61 + 3]
    palette += [2**62, 2**62 + 5, 2**63 - 1] if make is random_network else [2**61 + 2**59]
    n_large = 0
    for _ in range(150):
        graph = make(rng, 6, lambda size: rng.choice(palette, size))
        least = enumerated_value(graph)
        if least >= 2**63:
            continue
        n_large += least > 2**62
        flow = mc.max_flow(graph)
        mc.verify(graph, flow)
        for cut in (flow, mc.min_cut(graph, "bk"), mc.IncrementalCut(graph).solve()):
            assert cut.value == least
            assert np.array_equal(cut.source_side, flow.source_side)
    assert n_large > 5


def test_the_largest_flow_is_exact_and_one_more_is_refused():
    assert mc.min_cut(network(f"s>t:{2**62} s>t:{2**62 - 1} t>s:{2**62}")).value == 2**63 - 1
    with pytest.raises(OverflowError, match="64 bits"):
        mc.min_cut(network(f"s>t:{2**62 + 1} s>t:{2**62 - 1}"))
