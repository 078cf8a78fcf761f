import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.algorithms.goldberg_rao.blocking_flow import discharge_all, new_wave
from maxflow_core.algorithms.goldberg_rao.solver import new_tally
from maxflow_core.structures.link_cut import NONE
from tests.core.algorithms.networks import as_network, tails_of


def random_dag(rng):
    """Short arcs from higher to lower nodes, narrower towards the sink so that many block."""
    n = int(rng.integers(2, 60))
    tails = rng.integers(1, n, int(rng.integers(1, 5) * n))
    heads = np.maximum(tails - rng.integers(1, 6, len(tails)), 0)
    capacity = rng.integers(1, 3 + tails)
    graph = mc.Graph.from_edges(tails, heads, capacity, source=n - 1, sink=0, n_nodes=n)
    return as_network(graph).net


@pytest.mark.parametrize("supply", [3, 2**63 - 1])
def test_the_flow_is_blocking_or_takes_the_whole_supply(supply):
    rng = np.random.default_rng(0)
    for _ in range(300):
        dag = random_dag(rng)
        capacity, tails, n = dag.residual.copy(), tails_of(dag), len(dag.first) - 1
        wave = new_wave(dag, supply, new_tally())
        assert discharge_all(dag, wave, 10**9)
        value = int(wave.excess[0])
        outflow = np.bincount(tails, capacity - dag.residual, n)
        assert outflow.tolist() == [-value, *[0] * (n - 2), value]
        assert dag.residual.min() >= 0
        reached = {n - 1}
        for arc in np.flatnonzero((capacity > 0) & (dag.residual > 0))[::-1]:
            if tails[arc] in reached:
                reached.add(dag.head[arc])
        assert value == supply or 0 not in reached


@pytest.mark.parametrize("size_limit", [1, 3, 100])
def test_a_node_is_activated_at_most_once_between_blocks(size_limit):
    rng, tally = np.random.default_rng(1), new_tally()
    for _ in range(60):
        dag = random_dag(rng)
        wave = new_wave(dag, 10**6, tally)._replace(size_limit=size_limit)
        served, before, blocks = set(), wave.excess.copy(), tally.blocks
        while not discharge_all(dag, wave, 1):  # one discharge at a time
            active = set(np.flatnonzero(wave.excess[1:-1]) + 1)
            assert not active & served
            served |= set(np.flatnonzero(wave.excess < before))
            if tally.blocks > blocks:
                served, blocks = set(), tally.blocks
            before = wave.excess.copy()
            roots = wave.forest["up"] == NONE
            assert not wave.excess[~roots].any()
            assert wave.forest["size"][roots].max() <= size_limit
    assert tally.blocks > 500
    assert (tally.links > 500) == (size_limit > 1)
