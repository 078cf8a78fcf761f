"""The rules that hold for every solver, run on every solver."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.runtime import run
from tests.core.oracles import (
    network,
    random_grid,
    random_network,
    random_terminal_graph,
    scipy_cut,
)

AXES = {(0, 1): 1, (1, 0): 1}
ALL = list(mc.solvers())
GENERAL = [name for name, solver in mc.solvers().items() if "Graph" in solver.accepts]


@pytest.fixture(scope="module")
def problems():
    rng = np.random.default_rng(1)
    makers = {random_network: (8, 40), random_terminal_graph: (8, 40), random_grid: (12, 200)}
    graphs = [make(rng, size) for make, sizes in makers.items() for size in sizes * 20]
    return [(graph, *scipy_cut(graph)) for graph in graphs]


def solved(graph, solver):
    flow = mc.max_flow(graph, solver)
    mc.verify(graph, flow)
    return flow


@pytest.mark.parametrize("solver", ALL)
def test_random_graphs_match_scipy(problems, solver):
    for graph, value, side in problems:
        if type(graph).__name__ in mc.solvers()[solver].accepts:
            for result in (mc.min_cut(graph, solver), solved(graph, solver)):
                assert type(result.value) is int
                assert result.value == value
                assert result.source_side.ravel().tolist() == side.tolist()


@pytest.mark.parametrize("solver", ALL)
def test_float_grids_get_the_same_labels(solver):
    rng = np.random.default_rng(2)
    for _ in range(10):
        graph = random_grid(rng, 100, rng.random)
        assert np.array_equal(
            solved(graph, solver).source_side, mc.min_cut(graph, "bk").source_side
        )


@pytest.mark.parametrize("solver", GENERAL)
def test_large_integers_are_exact(solver):
    paths = np.array([[0, 0, 0, 2, 3, 4], [2, 3, 4, 1, 1, 1], [2**30] * 6], np.int32)
    cases = [
        (mc.Graph.from_edges(*paths, source=0, sink=1), 3221225472),
        (mc.Graph.from_edges([0], [1], 2**31 - 1, 2**31 - 1, source=0, sink=1), 2**31 - 1),
        (network(f"s>t:{2**40}"), 2**40),
        (network(f"s>a:{2**62} s>a:{2**62} a>b:7 b>t:{2**62}"), 7),
        (network(f"s>a:{2**62 + 2} a>t:{2**62 + 1}"), 2**62 + 1),
        (mc.Graph.from_edges([0], [1], 2**62 + 5, 2**62, source=0, sink=1), 2**62 + 5),
        (mc.Graph.from_edges([0, 2, 3], [2, 3, 1], 2**62 + 5, 2**62, source=0, sink=1), 2**62 + 5),
    ]
    for graph, value in cases:
        assert solved(graph, solver).value == value


@pytest.mark.parametrize("solver", GENERAL)
def test_floats_of_any_scale(solver):
    for scale in (1, 1e-12, 1e12, 1e-300, 1e300):
        graph = network("s>a:0.1 s>b:0.2 a>c:1 b>c:1 c>t:0.3", scale)
        assert solved(graph, solver).value == pytest.approx(0.3 * scale, rel=1e-9, abs=0)
    assert solved(network("s>a:1e18 a>b:1e-3 a>c:2e-3 b>c:1e-3 c>t:1e18"), solver).value == 3e-3


@pytest.mark.parametrize("solver", GENERAL)
def test_inf_is_never_cut(solver):
    flow = solved(network("s>a:inf a>b:1 b>t:inf"), solver)
    assert (flow.value, flow.source_side.tolist()) == (1, [True, False, True, False])
    with pytest.raises(ValueError, match=r"unbounded.*edge \d"):
        mc.min_cut(network("s>a:inf a>b:inf b>t:inf s>t:1"), solver)


@pytest.mark.parametrize("solver", GENERAL)
def test_ties_go_to_the_smallest_source_side(solver):
    graph = mc.Graph.from_edges(
        [0, 1, 2, 3], [1, 2, 3, 4], [2, 1, 1, 1], source=0, sink=4, n_nodes=6
    )
    assert np.flatnonzero(mc.min_cut(graph, solver).source_side).tolist() == [0, 1]


@pytest.mark.parametrize("solver", GENERAL)
def test_a_long_chain_needs_no_stack(solver):
    nodes = np.arange(100_000)
    graph = mc.Graph.from_edges(nodes[:-1], nodes[1:], 1, source=0, sink=nodes[-1])
    try:
        assert solved(graph, solver).value == 1
    except MemoryError:
        assert solver.startswith("kr-d")  # it keeps a layer for each label


@pytest.mark.parametrize("solver", ALL)
def test_the_graph_is_unchanged_and_results_pickle(solver):
    rng = np.random.default_rng(3)
    graph = mc.GridGraph(
        *rng.integers(0, 9, (2, 6, 7)), {(0, 1): rng.integers(0, 9, (6, 7)), (1, 0): 2}
    )
    before = pickle.dumps(graph)
    flow = pickle.loads(pickle.dumps(mc.max_flow(graph, solver)))
    assert pickle.dumps(graph) == before
    mc.verify(pickle.loads(before), flow)
    assert flow.stats["solver"] == solver or solver == "auto"
    assert flow.stats["seconds"] > 0
    assert any(flow.stats.get(count, 0) > 0 for count in ("pushes", "augmentations"))


@pytest.mark.parametrize("solver", ALL)
def test_a_time_limit_of_zero(solver):
    graph = mc.GridGraph(np.eye(30), np.eye(30)[::-1], {(0, 1): 1, (1, 0): 1})
    with pytest.raises(TimeoutError, match="time limit"):
        mc.min_cut(graph, solver, time_limit=0)


@pytest.mark.parametrize("solver", ALL)
def test_a_solve_that_overruns_its_time_limit_stops_under_way(solver, monkeypatch):
    """Time is counted in calls of kernels, each with a small budget, to suit any machine."""
    calls, drive = [], run.Run.drive

    def drive_on_the_clock(self, kernel, *arguments):
        drive(self, lambda *given: calls.append(1) or kernel(*given), *arguments)

    monkeypatch.setattr(run, "BUDGET", 100)
    monkeypatch.setattr(run, "time", SimpleNamespace(perf_counter=lambda: len(calls)))
    monkeypatch.setattr(run.Run, "drive", drive_on_the_clock)
    graph = mc.GridGraph(9 * np.eye(16, dtype=int), 9 * np.eye(16, dtype=int)[::-1], AXES)
    whole = mc.min_cut(graph, solver).stats["seconds"]
    assert whole >= 8
    calls.clear()
    with pytest.raises(TimeoutError, match="time limit"):
        mc.min_cut(graph, solver, time_limit=whole // 2)
    assert len(calls) == whole // 2 + 1


@pytest.mark.parametrize("solver", {mc.solvers()[name].family: name for name in GENERAL}.values())
def test_each_family_gives_up_a_long_solve_by_the_real_clock(solver, long_solve):
    mc.min_cut(mc.generators.genrmf(6, 3), solver)  # compiles
    with pytest.raises(TimeoutError, match=r"time limit of 0\.1 s"):
        mc.min_cut(long_solve, solver, time_limit=0.1)


@pytest.fixture(scope="module")
def long_solve():
    """It takes the fastest solver about a second."""
    return mc.generators.washington_level(12_000, 64)
