"""BinaryEnergy against enumeration, and its roof dual against the linear programme."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.optimize import linprog

import maxflow_core as mc

INF = np.inf


def random_terms(rng, submodular, scale=1, hard=False):
    """Small costs, so that ties are common; with loops and repeated pairs."""
    n, m = rng.integers(1, 8), rng.integers(0, 12)
    unary, tables = rng.integers(-3, 4, (2, n)), rng.integers(-3, 4, (4, m))
    if submodular:
        tables[1] += np.maximum(tables[0] + tables[3] - tables[1] - tables[2], 0)
    unary, tables = unary * scale, tables * scale
    if hard:
        unary = np.where(rng.random(unary.shape) < 0.05, INF, unary)
        patterns = np.array([[0, 0, 0, 0]] * 12 + [[0, 1, 0, 0], [0, 1, 1, 0], [1, 1, 0, 0]])
        patterns = np.vstack([patterns, [[0, 1, 0, 1], [1, 1, 1, 0], [not submodular, 0, 0, 0]]])
        tables = np.where(rng.choice(patterns, m).T, INF, tables)
    return unary, rng.integers(0, n, (2, m)), tables


def build(unary, pairs, tables):
    energy = mc.BinaryEnergy(unary.shape[1])
    energy.add_unary(np.arange(unary.shape[1]), *unary)
    energy.add_pairwise(*pairs, *tables)
    return energy


def enumerate_energies(unary, pairs, tables):
    labels = np.array(list(itertools.product((0, 1), repeat=unary.shape[1])))
    cases = 2 * labels[:, pairs[0]] + labels[:, pairs[1]]
    pairwise = tables[cases, np.arange(tables.shape[1])].sum(axis=1)
    return labels, np.where(labels, unary[1], unary[0]).sum(axis=1) + pairwise


def relaxed_minimum(unary, pairs, tables):
    """The least energy over fractional labels whose pairs agree with them."""
    n = unary.shape[1]
    cost = np.concatenate([unary[1] - unary[0], tables.T.ravel()])
    rows = np.zeros((3 * len(tables.T) + 1, len(cost)))
    for pair, (i, j) in enumerate(pairs.T):
        block = rows[3 * pair : 3 * pair + 3]
        block[:, n + 4 * pair : n + 4 * pair + 4] = [[1, 1, 1, 1], [0, 0, 1, 1], [0, 1, 0, 1]]
        block[1, i] = block[2, j] = -1
    totals = [1, 0, 0] * len(tables.T) + [0]
    return unary[0].sum() + linprog(cost, A_eq=rows, b_eq=totals, bounds=(0, 1)).fun


@pytest.mark.parametrize(("scale", "hard"), [(1, False), (2**40, False), (1, True)])
def test_minimize_finds_the_minimum_with_the_fewest_ones(scale, hard):
    rng = np.random.default_rng(0)
    for _ in range(200):
        terms = random_terms(rng, True, scale, hard)
        labels, energies = enumerate_energies(*terms)
        if energies.min() == INF:
            with pytest.raises(ValueError, match="hard constraint"):
                build(*terms).minimize()
            continue
        best = build(*terms).minimize()
        assert best.energy == energies.min()
        assert type(best.energy) is (float if hard else int)
        assert best.labels.tolist() == labels[energies == energies.min()].min(axis=0).tolist()


@pytest.mark.parametrize("scale", [0.1, 1e-13, 3.3e20, np.float32(0.1)])
def test_floats_of_any_scale_are_not_refused_for_their_rounding(scale):
    rng = np.random.default_rng(1)
    for _ in range(60):
        unary, pairs, tables = random_terms(rng, True)
        least = enumerate_energies(unary, pairs, tables)[1].min()
        unary, tables = (costs.astype(type(scale)) * scale for costs in (unary, tables))
        assert build(unary, pairs, tables).minimize().energy / scale == pytest.approx(
            least, abs=1e-4
        )


@pytest.mark.parametrize(("scale", "hard"), [(1, False), (0.1, False), (1, True)])
def test_roof_dual_labels_belong_to_a_minimum(scale, hard):
    rng = np.random.default_rng(2)
    for _ in range(200):
        terms = random_terms(rng, False, scale, hard)
        labels, energies = enumerate_energies(*terms)
        if energies.min() < INF:
            partial = build(*terms).roof_dual()
            agrees = ((labels == partial.labels) | (partial.labels < 0)).all(axis=1)
            assert energies[agrees].min() == pytest.approx(energies.min())
            assert partial.lower_bound <= energies.min() + 1e-12


def test_the_lower_bound_is_the_linear_programmes():
    rng = np.random.default_rng(3)
    for _ in range(60):
        unary, _, _ = random_terms(rng, False)
        pairs = np.array(np.triu_indices(unary.shape[1], 1))
        terms = unary, pairs, rng.integers(-5, 6, (4, pairs.shape[1]))
        assert build(*terms).roof_dual().lower_bound == pytest.approx(relaxed_minimum(*terms))


def test_roof_dual_decides_all_of_an_energy_that_negations_make_submodular():
    rng = np.random.default_rng(4)
    for _ in range(150):
        unary, pairs, tables = random_terms(rng, True)
        negated = rng.integers(0, 2, unary.shape[1])
        cases = np.arange(4)[:, None] ^ (2 * negated[pairs[0]] + negated[pairs[1]])
        terms = unary, pairs, np.take_along_axis(tables, cases, axis=0)
        partial = build(*terms).roof_dual()
        assert (partial.labels >= 0).all()
        assert partial.lower_bound == enumerate_energies(*terms)[1].min()


def test_tiny_unaries_decide():
    energy = mc.BinaryEnergy(2)
    energy.add_unary([0, 1], [2e-6, 1e-6], [1e-6, 2e-6])
    assert energy.minimize().labels.tolist() == [1, 0]


def test_a_huge_cost_does_not_drown_a_small_one():
    energy = mc.BinaryEnergy(2)
    energy.add_unary([0, 1], [2e-3, 0], [0, 1e-3])
    energy.add_pairwise(0, 1, 0, 1e18, 1e18, 0)
    best = energy.minimize()
    assert (best.labels.tolist(), best.energy) == ([1, 1], 1e-3)


def test_a_pair_that_is_not_submodular_is_named_until_another_term_mends_it():
    energy = mc.BinaryEnergy(5)
    energy.add_pairwise(2, 4, 1, 0, 0, 1)
    with pytest.raises(ValueError, match=r"\(2, 4\).*roof_dual"):
        energy.minimize()
    energy.add_pairwise(4, 2, 0, 2, 3, 0)
    assert energy.minimize().energy == 1


def test_terms_broadcast_and_are_copied():
    ids, cost = np.arange(6).reshape(2, 3), np.array([1, -1, 1])
    energy = mc.BinaryEnergy(6)
    energy.add_unary(ids, 0, cost)
    cost[:] = 0
    assert pickle.loads(pickle.dumps(energy)).minimize().labels.tolist() == [0, 1, 0, 0, 1, 0]


@pytest.mark.parametrize("n", [0, 3])
def test_no_terms(n):
    assert mc.BinaryEnergy(n).minimize().labels.tolist() == [0] * n
    assert mc.BinaryEnergy(n).roof_dual().lower_bound == 0


def test_integers_are_exact_or_refused():
    energy = mc.BinaryEnergy(4)
    energy.add_unary(range(4), 2**62 + 1, 2**62)
    assert energy.minimize().energy == 2**64
    energy.add_unary(3, 2**62, 2**62)
    with pytest.raises(OverflowError, match="variable 3"):
        energy.minimize()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda energy: energy.add_unary(3, 0, 1), r"i\[0\] is 3"),
        (lambda energy: energy.add_unary([0, 1], 0, [1, np.nan]), r"e1\[1\] is NaN"),
        (lambda energy: energy.add_unary(0, -INF, 0), "e0 is -inf"),
        (lambda energy: energy.add_pairwise([0, 1], [1, 2, 0], 0, 1, 1, 0), r"\(2,\), j \(3,\)"),
        (lambda energy: energy.minimize("quickest"), "quickest"),
        (lambda energy: mc.BinaryEnergy(-1), "n is -1"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake(mc.BinaryEnergy(3))


def test_a_boolean_array_is_a_mask():
    energy = mc.BinaryEnergy(4)
    energy.add_unary(np.array([False, False, True, False]), 5, 0)
    energy.add_pairwise([False, False, True, False], np.arange(4) == 3, 0, 2, 2, 0)
    assert energy.minimize().labels.tolist() == [0, 0, 1, 1]
    with pytest.raises(ValueError, match="mask"):
        energy.add_unary([True, False], 1, 0)
