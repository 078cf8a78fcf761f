"""Grids whose rim is tied to one terminal, and so is left out of the residual network."""

import math

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.solving import cropping
from tests.core.oracles import scipy_cut

PLANE = (30, 40), np.s_[7:19, 12:33], [(0, 1), (1, 0), (1, -1), (-2, 3)]
CORNER = (30, 40), np.s_[:11, :17], [(0, -1), (1, 0)]
VOLUME = (12, 10, 14), np.s_[3:8, 2:10, 5:9], [(0, 0, 1), (0, 1, 0), (1, 0, 0), (1, 1, -1)]


@pytest.fixture(autouse=True)
def crop_small_grids(monkeypatch):
    monkeypatch.setattr(cropping, "_LEAST_NODES", 0)


def boxed(shape, box, offsets, rim):
    """Terminal capacities and pairs of weights. A positive `rim` is tied to the source."""
    rng = np.random.default_rng(0)
    terminals = rng.integers(0, 12, (2, *shape))
    is_rim = np.ones(shape, bool)
    is_rim[box] = False
    terminals[int(rim < 0)][is_rim] = abs(rim)
    return terminals, {offset: rng.integers(0, 8, (2, *shape)) for offset in offsets}


def grid_of(terminals, edges, disguise=np.asarray):
    pairs = {offset: tuple(map(disguise, pair)) for offset, pair in edges.items()}
    return mc.GridGraph(*map(disguise, terminals), pairs)


def assert_cut(graph, value, side, solver="auto"):
    cut = mc.min_cut(graph, solver)
    assert cut.value == value
    assert np.array_equal(cut.source_side.ravel(), side)


@pytest.mark.parametrize("solver", ["auto", "hpf", "dinic"])
@pytest.mark.parametrize("rim", [200, -200])
@pytest.mark.parametrize("layout", [PLANE, CORNER, VOLUME])
def test_a_cropped_grid_has_the_whole_grids_cut(layout, rim, solver):
    graph = grid_of(*boxed(*layout, rim))
    assert cropping.crop(graph, graph._measure()).graph.n_nodes < graph.n_nodes / 2
    assert_cut(graph, *scipy_cut(graph), solver)


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "u8", ">i4", "f4", "f8"])
def test_any_kind_of_array_is_cropped_alike(dtype):
    arrays = boxed(*PLANE, -200)
    graph = grid_of(*arrays, lambda array: np.asfortranarray(array, dtype))
    assert cropping.crop(graph, graph._measure())
    assert_cut(graph, *scipy_cut(grid_of(*arrays)))


@pytest.mark.parametrize("hard", [25, 1e18, math.inf])
def test_a_rim_of_floats_of_any_size_takes_one_solve(hard):
    terminals, edges = boxed(*PLANE, -200)
    value, side = scipy_cut(grid_of(terminals, edges))
    graph = grid_of(terminals, edges, lambda array: np.where(array == 200, hard, array / 8))
    assert_cut(graph, value / 8, side)
    modest = grid_of(terminals, edges, lambda array: array / 8)
    assert mc.min_cut(graph).stats["augmentations"] == mc.min_cut(modest).stats["augmentations"]


@pytest.mark.parametrize("balance", [-200, 56, 0])
def test_a_node_of_the_rim_that_is_not_tied_to_its_terminal_is_kept(balance):
    terminals, edges = boxed(*PLANE, 200)
    terminals[:, 27, 2] = balance, 0
    graph = grid_of(terminals, edges)
    rows, columns = cropping.crop(graph, graph._measure()).window
    assert (rows.stop, columns.start) == (30, 0)
    assert_cut(graph, *scipy_cut(graph))


def test_a_grid_that_is_all_rim():
    graph = mc.GridGraph(np.full((9, 9), 50), 3, {(0, 1): 2, (1, 0): 2})
    assert_cut(graph, 243, np.ones(81, bool))
