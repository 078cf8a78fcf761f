"""Expansions and swaps against enumeration."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

import maxflow_core as mc

INF = np.inf
POTTS = 1 - np.eye(3, dtype=int)
SQUARES = np.subtract.outer(range(3), range(3)) ** 2
METHODS = [mc.alpha_expansion, mc.alpha_beta_swap]


class Problem(NamedTuple):
    unary: np.ndarray
    pairwise: np.ndarray
    edges: np.ndarray
    weights: np.ndarray
    label_costs: np.ndarray | int = 0

    def energies(self, labels):
        tails, heads = self.edges.T
        pairs = self.weights * self.pairwise[labels[..., tails], labels[..., heads]]
        used = (labels[..., None] == np.arange(len(self.pairwise))).any(axis=-2)
        nodes = self.unary[np.arange(len(self.unary)), labels]
        return nodes.sum(-1) + pairs.sum(-1) + np.where(used, self.label_costs, 0).sum(-1)

    def best_move(self, labels, offered):
        if len(offered) == 1:
            options = [{label, *offered} for label in labels]
        else:
            options = [offered if label in offered else [label] for label in labels]
        return self.energies(np.array(list(itertools.product(*options)))).min()

    def solve(self, method, **options):
        return method(self.unary, self.pairwise, edges=self.edges, weights=self.weights, **options)


def random_problem(rng, metric, scale=1):
    """With negative and asymmetric costs, loops and repeated edges."""
    n, m, n_labels = rng.integers(1, 8), rng.integers(0, 12), rng.integers(1, 5)
    pairwise = rng.integers(0, 8, (n_labels, n_labels)) * (1 - np.eye(n_labels, dtype=int))
    for via in range(n_labels if metric else 0):
        pairwise = np.minimum(pairwise, pairwise[:, [via]] + pairwise[via])
    pairwise += rng.integers(-2, 3, n_labels)
    unary = rng.integers(-10, 10, (n, n_labels))
    return Problem(
        unary * scale, pairwise, rng.integers(0, n, (m, 2)), rng.integers(0, 4, m) * scale
    )


@pytest.mark.parametrize("scale", [1, 2**40, 1e-7])
@pytest.mark.parametrize("method", METHODS)
def test_every_move_is_the_best_of_its_kind_and_none_is_left(method, scale):
    rng = np.random.default_rng(0)
    for _ in range(50):
        problem = random_problem(rng, method is mc.alpha_expansion, scale)
        labels, moves = rng.integers(0, len(problem.pairwise), len(problem.unary)), []
        result = problem.solve(method, labels=labels, callback=moves.append)
        for move in moves:
            best = pytest.approx(problem.best_move(labels, move.offered) / scale)
            assert move.energy / scale == best
            assert problem.energies(move.labels) / scale == best
            labels = move.labels
        assert (result.labels.tolist(), result.energy) == (labels.tolist(), moves[-1].energy)
        assert type(result.energy) is type(scale)
        assert all(later.energy <= move.energy for move, later in itertools.pairwise(moves))
        size = 1 if method is mc.alpha_expansion else 2
        for offered in itertools.combinations(range(len(problem.pairwise)), size):
            assert problem.best_move(labels, offered) / scale == pytest.approx(
                result.energy / scale
            )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("shape", "offsets"),
    [((9,), [(1,), (-3,)]), ((5, 6), [(0, 1), (1, -1), (7, 0)]), ((3, 4, 2), [(1, 0, 1)])],
)
def test_a_grid_is_its_edge_list_and_stays_a_grid(method, shape, offsets):
    rng = np.random.default_rng(1)
    unary, moves = rng.integers(0, 9, (*shape, 3)), []
    weights = {offset: rng.integers(0, 5, shape) for offset in offsets}
    listed = mc.GridGraph(np.zeros(shape), 0, weights).to_graph()
    edges = np.column_stack([listed.tails, listed.heads])
    expected = Problem(unary.reshape(-1, 3), POTTS, edges, listed.capacity).solve(method)
    result = method(unary, POTTS, weights=weights, callback=moves.append)
    assert result.energy == expected.energy
    assert np.array_equal(result.labels, expected.labels.reshape(shape))
    assert {type(move.graph) for move in moves} == {mc.GridGraph}


@pytest.mark.parametrize("scale", [1, 2**40, 2.0**-20])
def test_every_expansion_is_exact_with_label_costs(scale):
    rng = np.random.default_rng(6)
    for _ in range(150):
        problem = random_problem(rng, metric=True, scale=scale)
        n_labels = len(problem.pairwise)
        costs = rng.choice([0, 1, 3, 8, 20, 60], n_labels) * scale
        problem = problem._replace(label_costs=costs)
        labels, moves = rng.integers(0, n_labels, len(problem.unary)), []
        problem.solve(mc.alpha_expansion, label_costs=costs, labels=labels, callback=moves.append)
        for move in moves:
            assert move.energy == problem.best_move(labels, move.offered)
            assert move.energy == problem.energies(move.labels)
            labels = move.labels
        assert type(move.energy) is type(scale)
        assert all(problem.best_move(labels, [alpha]) == move.energy for alpha in range(n_labels))


def test_every_expansion_of_a_grid_is_exact_with_label_costs():
    rng, shape = np.random.default_rng(7), (2, 4)
    for _ in range(40):
        unary, costs, moves = rng.integers(0, 9, (*shape, 3)), rng.choice([0, 3, 8, 20], 3), []
        weights = {offset: rng.integers(0, 3, shape) for offset in [(0, 1), (1, 0), (1, -1)]}
        listed = mc.GridGraph(np.zeros(shape), 0, weights).to_graph()
        edges = np.column_stack([listed.tails, listed.heads])
        problem = Problem(unary.reshape(-1, 3), POTTS, edges, listed.capacity, costs)
        mc.alpha_expansion(unary, POTTS, costs, weights=weights, callback=moves.append)
        labels = unary.argmin(axis=-1).ravel()
        for move in moves:
            assert move.energy == problem.best_move(labels, move.offered)
            labels = move.labels.ravel()
            assert move.energy == problem.energies(labels)


@pytest.mark.parametrize(("price", "kept"), [(0, 3), (30, 2), (30.5, 2), (10**12, 1)])
def test_a_label_stays_on_a_grid_only_if_it_earns_its_cost(price, kept):
    truth, moves = np.zeros((8, 8), int), []
    truth[:, 5:], truth[0, 0] = 1, 2
    unary = 20 * (truth[..., None] != np.arange(3))
    result = mc.alpha_expansion(unary, POTTS, label_costs=price, callback=moves.append)
    assert len(np.unique(result.labels)) == kept
    assert result.energy == {3: 10, 2: 28, 1: 500}[kept] + kept * price
    assert isinstance(moves[-1].graph, mc.GridGraph) or kept == 1


def test_an_infinite_label_cost_forbids_the_label():
    unary = [[0, 1, INF], [0, INF, 2]]
    for start in (None, [0, 0]):
        result = mc.alpha_expansion(unary, POTTS, label_costs=[INF, 1, 1], labels=start)
        assert (result.labels.tolist(), result.energy) == ([1, 2], 6)


def test_axis_neighbours_are_the_default():
    unary = np.random.default_rng(2).integers(0, 6, (4, 5, 3, 3))
    labels, energy = vars(mc.alpha_expansion(unary, POTTS)).values()
    borders = sum(np.count_nonzero(np.diff(labels, axis=axis)) for axis in range(3))
    assert energy == np.take_along_axis(unary, labels[..., None], -1).sum() + borders


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("forbidden", [100, 10**15, 1e18, INF])
def test_the_border_falls_on_the_weak_edge(method, forbidden):
    unary = np.array([[[0, forbidden, forbidden], [0] * 3, [0] * 3, [forbidden, forbidden, 0]]])
    result = method(unary, POTTS, weights={(0, 1): [[5, 1, 5, 0]]})
    assert (result.labels.tolist(), result.energy) == ([[0, 0, 2, 2]], 1)


@pytest.mark.parametrize("method", METHODS)
def test_moves_repair_a_forbidden_start(method):
    unary, moves = [[0.5, INF, 2], [3, 0, 1], [INF, 1, 0]], []
    result = method(unary, POTTS, weights=[INF, 0, 0], labels=[1, 1, 0], callback=moves.append)
    assert (result.labels.tolist(), result.energy) == ([2, 2, 2], 3)
    assert moves[0].energy in (INF, 3.5, 4.5)


def test_an_infinite_pair_cost_keeps_labels_apart():
    apart = np.where(SQUARES == 4, INF, SQUARES)
    result = mc.alpha_beta_swap([[0, 9, 9], [0, 5, 0], [9, 9, 0]], apart)
    assert (result.labels.tolist(), result.energy) == ([0, 1, 2], 7)


def test_a_metric_is_not_refused_for_its_rounding():
    for dtype in (np.float32, np.float64):
        distance = abs(np.subtract.outer(range(30), range(30))).astype(dtype) * dtype(0.1)
        assert mc.alpha_expansion(np.zeros((2, 30)), distance).energy == 0


def test_any_array_layout_gives_the_same_labels_and_is_left_alone():
    unary = np.random.default_rng(3).integers(0, 5, (6, 7, 3))
    expected = mc.alpha_expansion(unary, POTTS).labels
    by_label = np.moveaxis(np.moveaxis(unary, -1, 0).astype(np.int32, order="C"), 0, -1)
    frozen = np.broadcast_to(by_label, unary.shape)
    for given in (unary.tolist(), unary.astype(">u2"), unary.astype("f4", "F"), by_label, frozen):
        assert np.array_equal(mc.alpha_expansion(given, POTTS.astype(bool)).labels, expected)
        assert np.array_equal(given, unary)


def test_the_solver_is_passed_on():
    unary = np.random.default_rng(4).integers(0, 5, (6, 7, 3))
    labels = [mc.alpha_expansion(unary, POTTS, solver=name).labels for name in ("auto", "bk")]
    assert np.array_equal(*labels)
    with pytest.raises(ValueError, match="quickest"):
        mc.alpha_expansion(unary, POTTS, solver="quickest")


def test_moves_are_made_on_demand():
    moves = mc.expansion_moves(np.random.default_rng(5).integers(0, 9, (9, 9, 3)), POTTS)
    first = list(itertools.islice(moves, 4))
    assert [move.sweep for move in first] == [0, 0, 0, 1]
    assert {move.offered for move in first[:3]} == {(0,), (1,), (2,)}


def test_integers_that_could_wrap_are_refused():
    with pytest.raises(OverflowError):
        mc.alpha_expansion(np.full((9, 3), 2**61), POTTS)
    with pytest.raises(OverflowError):
        mc.alpha_expansion(np.zeros((2, 3), int), 2**40 * POTTS, weights=2**40)
    with pytest.raises(OverflowError):
        mc.alpha_expansion(np.zeros((2, 3), int), POTTS, label_costs=2**62)


def test_a_grid_too_big_is_refused_before_allocating():
    with pytest.raises(MemoryError, match="bytes"):
        mc.alpha_expansion(np.broadcast_to(0, (2000, 2000, 2000, 3)), POTTS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pairwise": SQUARES}, r"\(0, 1, 2\).*alpha_beta_swap"),
        ({"unary": np.zeros((5, 5, 4))}, r"\(5, 5, 4\).*\(3, 3\)"),
        ({"unary": np.zeros((0, 3))}, r"\(0, 3\)"),
        ({"unary": [[0, 1, 2], [0, np.nan, 2]]}, r"unary\[1, 1\] is NaN"),
        ({"unary": [[0, 1, 2], [INF] * 3]}, r"unary\[1\] forbids every label"),
        ({"unary": [[0, INF, INF], [INF, 0, 0]], "weights": INF}, "hard constraint"),
        ({"edges": [[0, 2]]}, r"edges\[:, 1\]\[0\] is 2"),
        ({"edges": [0, 1]}, r"\(m, 2\)"),
        ({"edges": [[0, 1]], "weights": [1, 2]}, r"weights has shape \(2,\)"),
        ({"edges": [[0, 1]], "weights": -1}, "weights is -1"),
        ({"weights": {(1,): [-1, 0]}}, r"weights\[\(1,\)\]\[0\] is -1"),
        ({"weights": {(1,): (1, 2)}}, "one weight"),
        ({"edges": np.eye(2, dtype=bool)}, "pairs of node ids"),
        ({"label_costs": [1, 2]}, r"label_costs has shape \(2,\), but there are 3"),
        ({"label_costs": [1, -2, 0]}, r"label_costs\[1\] is -2"),
        ({"label_costs": [1, np.nan, 0]}, r"label_costs\[1\] is NaN"),
        ({"label_costs": INF}, "label_costs forbids every label"),
        ({"labels": [0, 3]}, "is 3"),
        ({"labels": [0]}, r"labels has shape \(1,\)"),
    ],
)
def test_mistakes_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        mc.alpha_expansion(**{"unary": np.zeros((2, 3), int), "pairwise": POTTS} | change)


def test_swap_refuses_labels_that_prefer_to_differ():
    with pytest.raises(ValueError, match=r"\(0, 1\)"):
        mc.alpha_beta_swap(np.zeros((2, 3), int), 1 - POTTS)
