"""What BK, EIBFS, the threads and `auto` do on graphs too large for the conformance suite."""

import itertools

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.algorithms.vision import slabs
from maxflow_core.solving.auto import thresholds
from tests.core.oracles import random_grid, scipy_cut

GRID_SOLVERS = ["grid-bk", "grid-eibfs", "auto"]


def assert_right(graph, cut):
    value, side = scipy_cut(graph)
    assert cut.value == value
    assert np.array_equal(cut.source_side.ravel(), side)


def weak_data_grid(rng, shape=(50, 60)):
    edges = {offset: rng.integers(0, 60, shape) for offset in ((0, 1), (1, 0), (1, -1))}
    return mc.GridGraph(rng.integers(-9, 10, shape) + np.arange(shape[1]) // 20 - 1, 0, edges)


@pytest.mark.parametrize("solver", [*GRID_SOLVERS, "bk", "eibfs"])
def test_larger_grids_match_scipy(solver):
    rng = np.random.default_rng(0)
    for graph in [weak_data_grid(rng), *(random_grid(rng, 3000) for _ in range(25))]:
        assert_right(graph, mc.min_cut(graph, solver))


@pytest.mark.parametrize("solver", GRID_SOLVERS)
@pytest.mark.parametrize("threads", [2, 3, 7])
def test_slabs_give_the_same_cut(monkeypatch, solver, threads):
    monkeypatch.setattr(slabs, "SMALLEST_SLAB", 8)
    rng = np.random.default_rng(threads)
    for graph in [*(random_grid(rng, 1000) for _ in range(20)), weak_data_grid(rng)]:
        flow = mc.max_flow(graph, solver, threads=threads)
        mc.verify(graph, flow)
        assert_right(graph, flow)
    assert flow.stats["threads"] == threads


@pytest.mark.parametrize("threads", [1, 4])
def test_auto_changes_solver_when_work_piles_up(monkeypatch, threads):
    graph = weak_data_grid(np.random.default_rng(0))
    assert mc.min_cut(graph).stats["solver"] == "grid-bk"
    monkeypatch.setattr(thresholds, "BK_PUSHES", 0)
    monkeypatch.setattr(slabs, "SMALLEST_SLAB", 8)
    cut = mc.min_cut(graph, threads=threads)
    assert cut.stats["solver"] == "grid-bk+grid-eibfs"
    assert_right(graph, cut)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("rank", "second"), [(1, "grid-eibfs"), (3, "hpf")])
def test_auto_changes_solver_in_a_volume(monkeypatch, threads, rank, second):
    monkeypatch.setattr(thresholds, "BK_PUSHES_IN_VOLUME", 0)
    monkeypatch.setattr(slabs, "SMALLEST_SLAB", 8)
    shape, offsets = (14, 16, 15), itertools.product((-1, 0, 1), repeat=3)
    half = [step for step in offsets if step > (0, 0, 0) and np.count_nonzero(step) <= rank]
    for seed in range(4):
        rng = np.random.default_rng(seed)
        edges = {offset: tuple(rng.integers(0, 5, (2, *shape))) for offset in half}
        graph = mc.GridGraph(rng.integers(-20, 21, shape) * 2 ** (seed % 2), 0, edges)
        flow = mc.max_flow(graph, threads=threads)
        assert flow.stats["solver"] == f"grid-bk+{second}"
        mc.verify(graph, flow)
        assert_right(graph, flow)


@pytest.mark.parametrize(("threads", "relabels"), [(1, 8), (2, 0)])
def test_auto_takes_pseudoflow_for_sparse_seeds_in_a_wide_volume(monkeypatch, threads, relabels):
    monkeypatch.setattr(thresholds, "GRID_RELABELS", relabels)
    rng = np.random.default_rng(0)
    seeds = np.zeros((41, 40, 42), int)
    seeds[15:20, 10:30, 20], seeds[:, :, 0], seeds[35, 5:30, 30] = 1000, -1000, -1000
    steps = (0, 0, 1), (0, 1, 0), (1, 0, 0), (1, -1, 0)
    edges = {step: rng.integers(0, 3, seeds.shape) for step in steps}
    graph = mc.GridGraph(seeds, 0, edges)
    flow = mc.max_flow(graph, threads=threads)
    assert flow.stats["solver"] == "hpf+grid-bk"
    mc.verify(graph, flow)
    assert_right(graph, flow)


def test_auto_sweeps_a_crowded_edge_list_as_it_builds():
    for rng in map(np.random.default_rng, range(8)):
        ends, capacities = rng.integers(0, 300, (2, 900)), rng.integers(0, 7, (2, 900))
        graph = mc.Graph.from_terminals(rng.integers(-9, 10, 300), 0, *ends, *capacities)
        cut = mc.min_cut(graph)
        assert cut.stats["solver"] == "hpf"
        assert_right(graph, cut)


def test_eibfs_drops_a_severed_subtree_in_linear_work():
    supply, demand, weight = np.zeros(20_000, int), np.zeros(20_000, int), np.full(20_000, 5)
    supply[0], demand[-1], weight[3] = 9, 9, 1
    cut = mc.min_cut(mc.GridGraph(supply, demand, {(1,): weight}), "grid-eibfs")
    assert (cut.value, cut.source_side.sum()) == (1, 4)
    assert cut.stats["orphans"] < 5 * 20_000


@pytest.mark.parametrize("kind", [int, float])
def test_sweeps_on_threads_skip_strong_terminals(monkeypatch, kind):
    monkeypatch.setattr(slabs, "SMALLEST_SLAB", 8)
    rng = np.random.default_rng(0)
    balance = np.full((40, 300), -999)
    balance[5:25, 70:230], balance[30:] = rng.integers(-9, 14, (20, 160)), 500
    edges = {step: rng.integers(0, 30, (2, 40, 300)) for step in ((0, -1), (1, 0), (-2, 1))}
    whole = mc.GridGraph(balance, 0, {step: tuple(pair) for step, pair in edges.items()})
    unit = 1 if kind is int else 0.375
    graph = mc.GridGraph(unit * balance, 0, {k: tuple(unit * pair) for k, pair in edges.items()})
    cut, (value, side) = mc.min_cut(graph, threads=3), scipy_cut(whole)
    assert cut.value == unit * value
    assert np.array_equal(cut.source_side.ravel(), side)


def test_a_stencil_with_more_slots_than_a_byte_can_name():
    rng = np.random.default_rng(0)
    edges = {(step,): rng.integers(0, 2, 200) for step in range(1, 140)}
    graph = mc.GridGraph(rng.integers(-150, 150, 200), 0, edges)
    assert_right(graph, mc.min_cut(graph, "grid-bk"))


@pytest.mark.parametrize("n_offsets", [31, 32, 33, 70])
def test_slots_that_fill_a_word_or_more_are_searched_and_repaired(n_offsets):
    rng = np.random.default_rng(n_offsets)
    weights = rng.integers(0, 9, (n_offsets, 2, 300)) * (rng.random((n_offsets, 2, 300)) < 0.04)
    edges = {(step + 1,): tuple(pair) for step, pair in enumerate(weights)}
    grid = mc.GridGraph(rng.integers(-12, 13, 300), 0, edges)
    assert_right(grid, mc.min_cut(grid, "grid-bk"))
    assert_right(grid, mc.min_cut(grid.to_graph(), "bk"))
    for graph in (grid, grid.to_graph()):
        balance, kept = grid.source_capacity.copy(), mc.IncrementalCut(graph)
        for _ in range(4):
            kept.solve()
            nodes = rng.choice(300, 30, replace=False)
            balance[nodes] = rng.integers(-30, 31, 30)
            kept.set_terminals(nodes, balance[nodes], 0)
            assert_right(mc.GridGraph(balance, 0, edges), kept.solve())


@pytest.mark.parametrize("unit", [1, 2**27, 2**28, 2**40])
def test_a_crowded_edge_list_keeps_capacities_of_any_width(unit):
    rng = np.random.default_rng(0)
    ends, capacities = rng.integers(0, 300, (2, 900)), rng.integers(0, 8, (2, 900))
    balance = rng.integers(-9, 10, 300)
    value, side = scipy_cut(mc.Graph.from_terminals(balance, 0, *ends, *capacities))
    cut = mc.min_cut(mc.Graph.from_terminals(unit * balance, 0, *ends, *unit * capacities))
    assert (cut.stats["solver"], cut.value) == ("hpf", unit * value)
    assert np.array_equal(cut.source_side, side)
