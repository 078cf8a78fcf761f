"""Building graphs: what is accepted, and what the errors say."""

import dataclasses
import logging
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import coo_array, csr_matrix

import maxflow_core as mc
from tests.core.oracles import scipy_cut


def edges(tails=(0, 1), heads=(1, 2), capacity=(5, 3), reverse=0, source=0, sink=2, **more):
    arrays = map(np.array, (tails, heads, capacity))
    return mc.Graph.from_edges(*arrays, reverse, source=source, sink=sink, **more)


ONES = np.ones((3, 4))
NAN = np.where(np.arange(12).reshape(3, 4) == 6, np.nan, 1)


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: edges(capacity=[1, np.nan]), r"capacity\[1\] is NaN"),
        (lambda: edges(capacity=[1, -2]), r"capacity\[1\] is -2"),
        (lambda: edges(reverse=-1), "reverse_capacity is -1"),
        (lambda: edges(capacity=[1, 2, 3]), r"shape \(3,\), but \(2,\)"),
        (lambda: edges(capacity=["a", "b"]), "real numbers"),
        (lambda: edges(heads=[1]), r"\(2,\).*\(1,\)"),
        (lambda: edges(heads=[1, 7], n_nodes=3), r"heads\[1\] is 7"),
        (lambda: edges(tails=[-1, 1]), r"tails\[0\] is -1"),
        (lambda: edges(tails=[0, 1.5]), r"tails\[1\] is 1.5"),
        (lambda: edges(tails=[0, 2**32 + 1]), r"tails\[1\]"),
        (lambda: edges(sink=0), "both are node 0"),
        (lambda: edges(sink=3, n_nodes=3), "sink is 3"),
        (lambda: mc.Graph.from_terminals([1, 2], [1], [], [], []), r"sink_capacity has shape"),
        (lambda: mc.Graph.from_terminals([1, -np.inf], 0, [], [], []), r"source_capacity\[1\]"),
        (lambda: mc.Graph.from_scipy(np.ones((2, 3)), 0, 1), "square"),
        (lambda: mc.Graph.from_networkx(nx.path_graph(2), 0, "t"), "sink 't'"),
        (lambda: mc.GridGraph(ONES, ONES.T, {}), r"\(4, 3\).*\(3, 4\)"),
        (lambda: mc.GridGraph(ONES, NAN, {}), r"sink_capacity\[1, 2\] is NaN"),
        (lambda: mc.GridGraph(ONES, 0, {(0, -1): NAN}), r"edges\[\(0, -1\)\]\[1, 2\] is NaN"),
        (lambda: mc.GridGraph(ONES, 0, {(0, 1): ONES[:, 1:]}), r"\(3, 3\).*\(3, 4\)"),
        (lambda: mc.GridGraph(ONES, 0, {(1,): 1}), r"offset \(1,\)"),
        (lambda: mc.GridGraph(ONES, 0, {(0, 0): 1}), r"offset \(0, 0\)"),
        (lambda: mc.min_cut(mc.GridGraph(ONES * np.inf, np.inf, {})), r"unbounded.*\[0, 0\]"),
        (lambda: mc.min_cut(edges(), "h-pfr"), "try h-prf"),
        (lambda: mc.min_cut(edges(), "grid-bk"), "only a GridGraph; use bk"),
        (lambda: mc.min_cut(edges(), threads=0), "threads"),
        (lambda: mc.min_cut(edges(), time_limit=-1), "time_limit"),
    ],
)
def test_a_mistake_is_named(build, complaint):
    with pytest.raises(ValueError, match=complaint):
        build()


@pytest.mark.parametrize("capacity", [[2**63, 1], [2**70, 1], np.array([2**63, 1], np.uint64)])
def test_integers_past_64_bits_are_refused(capacity):
    with pytest.raises(OverflowError, match="capacity"):
        mc.Graph.from_edges([0, 1], [1, 2], capacity, source=0, sink=2)


def test_weights_that_leave_the_grid_are_ignored():
    grid = mc.GridGraph([3, 0, 0], [0, 0, 3], {(1,): [2, 1, np.nan], (5,): -1})
    assert (grid.n_edges, mc.min_cut(grid).value) == (2, 1)


def read_only(array):
    array = array.copy()
    array.setflags(write=False)
    return array


DISGUISES = [
    np.ndarray.tolist,
    read_only,
    np.asfortranarray,
    lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    *(lambda array, dtype=dtype: array.astype(dtype) for dtype in ("u1", "u8", "f4", ">i4", ">f8")),
]


@pytest.mark.parametrize("solver", ["auto", "bk"])
@pytest.mark.parametrize("size", [3, 12])
def test_any_kind_of_array_needs_no_new_compile(caplog, solver, size):
    arrays = np.random.default_rng(0).integers(0, 200, (4, size, size))

    def values(disguise):
        supply, demand, right, down = map(disguise, arrays)
        grid = mc.GridGraph(supply, demand, {(0, 1): right, (1, 0): down})
        ends, capacity = disguise(arrays[:2].reshape(2, -1) % size**2), disguise(arrays[2].ravel())
        graph = mc.Graph.from_edges(*ends, capacity, source=0, sink=1, n_nodes=size**2)
        return mc.min_cut(grid, solver).value, mc.min_cut(graph, solver).value

    expected = values(np.array)
    with caplog.at_level(logging.INFO, "maxflow_core"):
        assert all(values(disguise) == expected for disguise in DISGUISES)
    assert not caplog.records


@pytest.mark.parametrize("dtype", ["i4", "u4", "i8", "u8", ">i8"])
@pytest.mark.parametrize("length", [999, 1003])
def test_plain_integers_are_copied_exactly_and_every_entry_is_checked(dtype, length):
    arrays = np.random.default_rng(0).integers(2**31 - 1, size=(4, length)).astype(dtype)
    graph = mc.Graph.from_edges(*arrays, source=0, sink=1)
    assert np.array_equal(
        [graph.tails, graph.heads, graph.capacity, graph.reverse_capacity], arrays
    )
    assert graph.n_nodes == arrays[:2].max() + 1
    for row, name in enumerate(["tails", "heads", "capacity", "reverse_capacity"]):
        wrong = arrays.copy()
        wrong[row, -1:] = np.array([-1]).astype(dtype)
        if dtype == "u4" and row >= 2:
            assert getattr(mc.Graph.from_edges(*wrong, source=0, sink=1), name)[-1] == 2**32 - 1
            continue
        with pytest.raises((ValueError, OverflowError), match=rf"^{name}\[{length - 1}\]"):
            mc.Graph.from_edges(*wrong, source=0, sink=1)


@pytest.mark.parametrize("n", [63, 64, 65])
def test_the_largest_tiny_graphs_match_scipy(n):
    rng = np.random.default_rng(n)
    for _ in range(10):
        edges = *rng.integers(n, size=(2, 200)), *rng.integers(9, size=(2, 200))
        terminals = rng.integers(-3, 20, (2, n))
        for graph in (
            mc.Graph.from_edges(*edges, source=n - 1, sink=n - 2),
            mc.Graph.from_terminals(*terminals, *edges),
            mc.GridGraph(*terminals, {(1,): rng.integers(9, size=n), (-7,): (3, 1)}),
        ):
            cut, (value, side) = mc.min_cut(graph), scipy_cut(graph)
            assert (cut.value, cut.source_side.tolist()) == (value, side.tolist())
            assert (cut.stats["solver"] == "edmonds-karp") == (n <= 64)


def test_a_graph_keeps_its_own_frozen_copy():
    capacity = np.array([5, 3])
    graph = mc.Graph.from_edges(np.array([0, 1]), np.array([1, 2]), capacity, source=0, sink=2)
    capacity[1] = 1
    assert mc.min_cut(graph).value == 3
    for copy in (graph, pickle.loads(pickle.dumps(graph))):
        with pytest.raises(ValueError, match="read-only"):
            copy.heads[0] = 99


def test_a_grid_sees_changes_to_its_arrays_and_checks_them():
    weight = np.array([2, 0])
    grid = mc.GridGraph([2**50, 0], [0, 2**50], {(1,): weight})
    weight[0] = 2**40
    assert mc.min_cut(grid).value == 2**40
    weight[0] = -1
    with pytest.raises(ValueError, match="is -1"):
        mc.min_cut(grid)


@pytest.mark.parametrize("kind", [np.array, coo_array, csr_matrix])
def test_from_scipy(kind):
    matrix = kind(np.array([[0, 4, 1], [0, 0, 2], [9, 0, 0]]))
    assert mc.min_cut(mc.Graph.from_scipy(matrix, source=0, sink=2)).value == 3


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_from_networkx(kind):
    graph = kind([("s", "a"), ("b", "a", {"capacity": 4}), ("a", "t", {"capacity": 1})])
    graph.add_edge("b", "t", capacity=2)
    expected = nx.maximum_flow_value(graph, "s", "t")
    assert mc.min_cut(mc.Graph.from_networkx(graph, "s", "t")).value == expected


@pytest.mark.parametrize("stray", [False, True])
def test_auto_finds_the_grid_in_an_edge_list(stray):
    rng = np.random.default_rng(0)
    stencil = {(0, 1): 3, (0, -1): (1, 2), (1, 0): rng.integers(0, 5, (40, 50))}
    listed = mc.GridGraph(rng.integers(-9, 10, (40, 50)), 0, stencil).to_graph()
    heads = np.append(listed.heads[:-1], 7 if stray else listed.heads[-1])
    wiring = listed.tails, heads, listed.capacity, listed.reverse_capacity
    graph = mc.Graph.from_terminals(listed.source_capacity, 0, *wiring)
    cut, (value, side) = mc.min_cut(graph), scipy_cut(graph)
    assert cut.stats["solver"] == ("bk" if stray else "grid-bk")
    assert (cut.value, cut.source_side.tolist()) == (value, side.tolist())


@pytest.mark.parametrize("solver", ["auto", "bk"])
def test_a_grid_too_big_for_the_machine_is_refused_at_once(solver):
    ones = np.broadcast_to(np.int32(1), (2000,) * 3)
    grid = mc.GridGraph(ones, ones, {(0, 0, 1): ones, (0, 1, 0): 1, (1, 0, 0): 1})
    with pytest.raises(MemoryError, match=r"\d{12} bytes.*distributed"):
        mc.min_cut(grid, solver)


def test_a_graph_that_is_replaced_or_called_directly_is_checked_and_copied():
    graph = mc.Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)
    capacity = np.array([0.5, 0.25])
    replaced = dataclasses.replace(graph, capacity=capacity)
    capacity[:] = 9
    assert mc.min_cut(replaced).value == 0.25
    assert (
        mc.min_cut(mc.Graph(2, [0], [1], 2**40, 0, None, None, [2**50, 0], [0, 2**50])).value
        == 2**40
    )


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"capacity": [1, np.nan]}, r"capacity\[1\] is NaN"),
        ({"heads": [1, 7]}, r"heads\[1\] is 7"),
        ({"n_nodes": 2}, "sink is 2"),
        ({"sink": 0}, "must differ"),
        ({"source": True}, "source is True"),
        ({"sink": None}, "needs source and sink"),
        ({"source_capacity": [1, 1, 1], "sink_capacity": 0}, "needs source and sink"),
        ({"source": None, "sink": None, "source_capacity": [1] * 4, "sink_capacity": 0}, "n_nodes"),
    ],
)
def test_a_bad_replacement_is_refused(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        dataclasses.replace(mc.Graph.from_edges([0, 1], [1, 2], 1, source=0, sink=2), **changes)


def test_an_array_assigned_to_a_grid_is_checked():
    grid = mc.GridGraph([5, 0], [0, 5], {(1,): 9})
    grid.source_capacity = [0.5, 0]
    assert mc.min_cut(grid).value == 0.5
    with pytest.raises(ValueError, match=r"sink_capacity has shape \(3,\)"):
        grid.sink_capacity = [1, 2, 3]


def test_a_boolean_array_of_ends_is_a_mask_over_the_nodes():
    mask = np.array([False, False, True, True])
    assert mc.Graph.from_terminals([1] * 4, 0, mask, [0, 1], 1).tails.tolist() == [2, 3]
    assert mc.Graph.from_edges([0, 1], mask, [1, 1], source=0, sink=3).heads.tolist() == [2, 3]
    with pytest.raises(ValueError, match="tails is a mask"):
        mc.Graph.from_edges([False, True], [1, 2], [5, 3], source=0, sink=2, n_nodes=3)
