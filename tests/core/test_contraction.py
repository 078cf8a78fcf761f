"""`auto` on networks whose wide arcs tie nodes together."""

import numpy as np
import pytest

import maxflow_core as mc
from tests.core.oracles import scipy_cut

N, RING = 3000, 10


def tied_network(rng, width, most=9):
    """Rings of wide arcs, a few of them broken or two-way, among narrow arcs and wide links."""
    nodes = np.arange(N)
    tails = np.concatenate([nodes, rng.integers(N, size=N)])
    heads = np.concatenate([np.roll(nodes.reshape(-1, RING), 1, 1).flat, rng.integers(N, size=N)])
    is_wide = np.concatenate([rng.random(N) < 0.98, rng.random(N) < 0.01])
    capacity = np.where(is_wide, width, rng.integers(most + 1, size=2 * N))
    reverse = np.where(rng.random(2 * N) < 0.02, capacity, 0)
    return mc.Graph.from_edges(tails, heads, capacity, reverse, source=0, sink=N - 1)


@pytest.mark.parametrize(("width", "most"), [(10**5, 9), (16, 1)])
def test_the_cut_is_that_of_the_whole_graph(width, most):
    rng, solvers = np.random.default_rng(0), set()
    for _ in range(8):
        graph = tied_network(rng, width, most)
        cut, (value, side) = mc.min_cut(graph), scipy_cut(graph)
        assert (cut.value, cut.source_side.tolist()) == (value, side.tolist())
        solvers.add(cut.stats["solver"])
    assert "contraction+hpf" in solvers


@pytest.mark.parametrize("width", [np.inf, 1e30, 2**62])
def test_wide_arcs_may_be_infinite_or_huge(width):
    graph = tied_network(np.random.default_rng(1), width)
    cut, expected = mc.min_cut(graph), mc.min_cut(graph, "dinic")
    assert cut.value == expected.value
    assert np.array_equal(cut.source_side, expected.source_side)


def test_a_wide_arc_is_cut_where_the_others_add_up_to_more():
    """The source lies on one ring and the sink on another, and every narrow arc joins the two."""
    nodes = np.arange(4000).reshape(2, -1)
    tails, heads = np.append(nodes, nodes[0]), np.append(np.roll(nodes, 1, 1), nodes[1])
    graph = mc.Graph.from_edges(tails, heads, np.repeat([99, 99, 1], 2000), source=0, sink=3000)
    cut = mc.min_cut(graph)
    assert (cut.value, cut.stats["solver"]) == (scipy_cut(graph)[0], "contraction+hpf")
    assert cut.value < 2000
