import pickle
from types import SimpleNamespace

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.incremental.kept_flow import KeptFlow
from maxflow_core.runtime import run
from maxflow_core.solving import solve
from tests.core.oracles import (
    network,
    random_grid,
    random_network,
    random_terminal_graph,
    scipy_cut,
)


class Edited:
    """An IncrementalCut beside plain arrays that get the same random edits."""

    def __init__(self, graph, dtype=np.int64):
        self.live = mc.IncrementalCut(graph)
        self.base = base = graph.to_graph() if isinstance(graph, mc.GridGraph) else graph
        self.edges = np.array([base.capacity, base.reverse_capacity], dtype)
        if base.source is None:
            self.terminals = np.array([base.source_capacity, base.sink_capacity], dtype)

    def edit(self, rng, draw):
        count = rng.integers(0, 6)
        if self.base.n_edges:
            ids, new = rng.integers(0, self.base.n_edges, count), draw((2, count))
            self.edges[:, ids] = new
            self.live.set_edges(ids, *new)
        if self.base.source is None:
            ids, new = rng.integers(0, self.base.n_nodes, count), draw((2, count)) * 3 - 2
            self.terminals[:, ids] = new
            self.live.set_terminals(ids, *new)

    def graph(self):
        base = self.base
        edges = (base.tails, base.heads, *self.edges)
        if base.source is None:
            return mc.Graph.from_terminals(*self.terminals, *edges)
        return mc.Graph.from_edges(*edges, source=base.source, sink=base.sink, n_nodes=base.n_nodes)


MAKERS = [random_network, random_terminal_graph, random_grid]


@pytest.mark.parametrize("make", MAKERS)
def test_random_edits_match_scipy(make):
    rng = np.random.default_rng(0)
    for _ in range(60):
        edited = Edited(make(rng, 60))
        for _ in range(8):
            cut, (value, side) = edited.live.solve(), scipy_cut(edited.graph())
            assert (cut.value, type(cut.value)) == (value, int)
            assert np.array_equal(cut.source_side.ravel(), side)
            edited.edit(rng, lambda size: rng.integers(0, 9, size))


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("palette", [(0, 2**33, 2**50 + 1), (0.3, 1e-3, 2.5, 1e18, np.inf, 7.0)])
def test_edits_of_any_size_match_a_cold_solve(make, palette):
    rng = np.random.default_rng(1)
    for _ in range(40):
        edited = Edited(make(rng, 20), np.array(palette).dtype)
        for _ in range(6):
            edited.edit(rng, lambda size: rng.choice(palette, size))
            try:
                cold = mc.min_cut(edited.graph())
            except ValueError:
                with pytest.raises(ValueError, match="unbounded"):
                    edited.live.solve()
                continue
            tolerance = 1e-9 * abs(cold.value) if isinstance(palette[0], float) else 0
            assert abs(edited.live.solve().value - cold.value) <= tolerance


def test_edges_fall_below_their_flow_and_rise_again():
    graph = network("s>a:5 a>b:3 b>t:4")
    assert mc.max_flow(graph).edge_flow.tolist() == [3, 3, 3]
    live = mc.IncrementalCut(graph)
    values = [live.solve().value]
    for edge, capacity in ((1, 1), (1, 10), (2, 2)):
        live.set_edges(edge, capacity)
        values.append(live.solve().value)
    assert values == [3, 1, 4, 2]
    assert graph.capacity.tolist() == [5, 3, 4]


@pytest.fixture
def noisy():
    balance = np.random.default_rng(0).integers(-9, 10, (60, 70))
    return mc.GridGraph(balance, 0, {(0, 1): 4, (1, 0): 4})


def test_a_small_edit_does_little_work(noisy):
    live = mc.IncrementalCut(noisy)
    first = live.solve()
    live.set_terminals([2000], *((0, np.inf) if first.source_side.flat[2000] else (np.inf, 0)))
    second = live.solve()
    assert second.source_side.flat[2000] != first.source_side.flat[2000]
    assert second.stats["pushes"] < first.stats["pushes"] / 20


def test_masks_and_index_tuples_name_the_same_nodes(noisy):
    mask = np.random.default_rng(1).random(noisy.shape) < 0.3
    expected = mc.min_cut(mc.GridGraph(np.where(mask, 5, noisy.source_capacity), 0, noisy.edges))
    for nodes in (mask, np.nonzero(mask), np.flatnonzero(mask)):
        live = mc.IncrementalCut(noisy)
        live.solve()
        live.set_terminals(nodes, 5, 0)
        assert np.array_equal(live.solve().source_side, expected.source_side)


def test_it_survives_pickling_bad_edits_and_time_outs(noisy):
    live = mc.IncrementalCut(noisy)
    with pytest.raises(TimeoutError):
        live.solve(time_limit=0)
    with pytest.raises(ValueError, match=r"capacity\[1\] is -1"):
        live.set_edges([0, 1], [1, -1])
    with pytest.raises(ValueError, match=r"nodes\[0\] is 4200"):
        live.set_terminals([4200], 1, 0)
    assert live.solve().value == scipy_cut(noisy)[0]
    assert pickle.loads(pickle.dumps(live)).solve().value == scipy_cut(noisy)[0]


@pytest.mark.parametrize("as_given", [np.array, list])
def test_a_boolean_array_is_a_mask_over_the_edges(as_given):
    live = mc.IncrementalCut(network("s>a:5 s>b:7 a>t:9 b>t:9"))
    live.set_edges(as_given([False, True, False, False]), 0)
    assert live.solve().value == 5
    with pytest.raises(ValueError, match=r"edges is a mask of shape \(2,\), .* \(4,\)"):
        live.set_edges(as_given([False, True]), 0)


def test_a_mask_along_one_axis_selects_as_in_numpy():
    live = mc.IncrementalCut(mc.GridGraph(np.zeros((3, 2), int), 1, {}))
    live.set_terminals((np.array([False, False, True]), 1), 5, 0)
    assert np.argwhere(live.solve().source_side).tolist() == [[2, 1]]


def test_one_time_limit_covers_the_fall_back_to_a_cold_solve(monkeypatch):
    """The clock gains 0.6 s in each of the two solves."""
    graph, now = network("s>a:1e18 a>b:1e-3 b>t:1e18"), [0.0]
    monkeypatch.setattr(run, "time", SimpleNamespace(perf_counter=lambda: now[0]))

    def slowly(function):
        def call(*arguments):
            now[0] += 0.6
            return function(*arguments)

        return call

    monkeypatch.setattr(KeptFlow, "solve", slowly(KeptFlow.solve))
    monkeypatch.setattr(solve, "summarise", slowly(solve.summarise))
    assert mc.IncrementalCut(graph).solve(time_limit=1.5).stats["seconds"] == 1.2
    with pytest.raises(TimeoutError):
        mc.IncrementalCut(graph).solve(time_limit=1)
