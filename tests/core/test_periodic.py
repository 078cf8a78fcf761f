"""Periodic grids, against edge lists that are written out node by node."""

import pickle

import numpy as np
import pytest

import maxflow_core as mc
from tests.core.oracles import enumerated_value, random_grid, scipy_cut


def written_out(grid):
    edges = []
    for offset, (forward, backward) in grid.edges.items():
        for tail in np.ndindex(grid.shape):
            head = np.add(tail, offset)
            head = np.where(grid.periodic, head % grid.shape, head)
            if ((head >= 0) & (head < grid.shape)).all():
                ends = (np.ravel_multi_index(end, grid.shape) for end in (tail, head))
                edges.append((*ends, forward[tail], backward[tail]))
    columns = [list(column) for column in zip(*edges, strict=True)] or [[]] * 4
    terminals = grid.source_capacity.ravel(), grid.sink_capacity.ravel()
    return mc.Graph.from_terminals(*terminals, *columns)


def random_periodic_grid(rng, most_nodes, draw=None):
    grid = random_grid(rng, most_nodes, draw)
    periodic = rng.random(len(grid.shape)) < 0.7
    return mc.GridGraph(grid.source_capacity, grid.sink_capacity, grid.edges, periodic=periodic)


@pytest.fixture(scope="module")
def problems():
    """Grids, with the value and the source side of their edge lists. Many axes are 1 or 2 long."""
    rng = np.random.default_rng(0)
    grids = [random_periodic_grid(rng, size) for size in (4, 12, 200) * 8]
    lengths = {length for grid in grids for length in np.compress(grid.periodic, grid.shape)}
    assert lengths > {1, 2, 3}
    return [(grid, *scipy_cut(written_out(grid))) for grid in grids]


def test_the_edges_are_those_of_the_list_and_in_its_order(problems):
    for grid, *_ in problems:
        listed, expected = pickle.loads(pickle.dumps(grid)).to_graph(), written_out(grid)
        assert grid.n_edges == expected.n_edges
        for name in ("tails", "heads", "capacity", "reverse_capacity"):
            assert np.array_equal(getattr(listed, name), getattr(expected, name))


@pytest.mark.parametrize("solver", mc.solvers())
def test_every_solver_matches_scipy(problems, solver):
    for grid, value, side in problems:
        flow = mc.max_flow(grid, solver)
        mc.verify(grid, flow)
        for result in (flow, mc.min_cut(grid, solver)):
            assert result.value == value
            assert np.array_equal(result.source_side, side.reshape(grid.shape))


@pytest.mark.parametrize(("length", "value"), [(1, 9), (2, 2), (3, 2), (100, 2)])
def test_a_ring_is_cut_in_two_places(length, value):
    supply, demand = np.zeros((2, length), int)
    supply[0] = demand[-1] = 9
    assert mc.min_cut(mc.GridGraph(supply, demand, {(1,): 1}, periodic=True)).value == value


def test_floats_and_inf_match_enumeration():
    rng = np.random.default_rng(1)
    for _ in range(40):
        grid = random_periodic_grid(rng, 7, rng.random)
        edges = {key: (np.where(w > 0.8, np.inf, w), back) for key, (w, back) in grid.edges.items()}
        grid = mc.GridGraph(grid.source_capacity, grid.sink_capacity, edges, grid.periodic)
        expected = float(enumerated_value(written_out(grid)))
        assert mc.min_cut(grid).value == pytest.approx(expected, rel=1e-9)


def test_edits_and_dimacs_files_keep_the_wrapping_edges(problems, tmp_path):
    for grid, value, _ in problems:
        mc.write_dimacs(grid, tmp_path / "grid.max")
        assert mc.min_cut(mc.read_dimacs(tmp_path / "grid.max")).value == value
        live, listed = mc.IncrementalCut(grid), written_out(grid)
        assert live.solve().value == value
        edited = listed.heads < listed.tails
        live.set_edges(edited, 1, 1)
        live.set_terminals(np.ones(grid.shape, bool), grid.sink_capacity, grid.source_capacity)
        weights = np.where(edited, 1, [listed.capacity, listed.reverse_capacity])
        terminals = listed.sink_capacity, listed.source_capacity
        value, side = scipy_cut(
            mc.Graph.from_terminals(*terminals, listed.tails, listed.heads, *weights)
        )
        cut = live.solve()
        assert cut.value == value
        assert np.array_equal(cut.source_side, side.reshape(grid.shape))


@pytest.mark.parametrize("periodic", [(True,), (0, 1), 1, "yes", None, [[True], [True, False]]])
def test_anything_but_a_bool_for_each_axis_is_refused(periodic):
    with pytest.raises(ValueError, match="for each axis"):
        mc.GridGraph(np.eye(3), 0, {(0, 1): 1}, periodic=periodic)


def test_the_weight_of_a_wrapping_edge_is_checked():
    edges = {(1,): [1, 1, np.nan]}
    assert mc.GridGraph([1, 0, -1], 0, edges).n_edges == 2
    with pytest.raises(ValueError, match=r"edges\[\(1,\)\]\[2\] is NaN"):
        mc.GridGraph([1, 0, -1], 0, edges, periodic=True)


def test_a_torus_that_cannot_fit_is_refused_promptly():
    grid = mc.GridGraph(np.broadcast_to(1, (2000,) * 3), 0, {(0, 0, 1): 1}, periodic=True)
    with pytest.raises(MemoryError, match="bytes"):
        mc.min_cut(grid)
