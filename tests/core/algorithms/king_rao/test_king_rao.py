import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core import generators
from maxflow_core.algorithms.king_rao.board import Rules, board_sizes
from maxflow_core.algorithms.king_rao.game import choose_rules
from maxflow_core.algorithms.king_rao.solver import advance, start
from maxflow_core.structures.link_cut import NONE
from tests.core.algorithms.networks import as_network, noisy_disc, spread_out, tails_of
from tests.core.oracles import random_network, scipy_cut

NAMES = [name for name in mc.solvers() if name.startswith("kr-")]

# The paper's parameters are made to keep resets rare. These bring them about on small graphs.
HARSH = [Rules(2, 1 / 64, 3), Rules(1, 1 / 256, 5), Rules(2, 1 / 4096, 7)]


def dense_network(rng, n):
    tails, heads = np.nonzero(rng.random((n, n)) < 0.6)
    capacity = rng.integers(1, 30, len(tails)) * np.where(tails == 0, 9, 1)
    return mc.Graph.from_edges(tails, heads, capacity, source=0, sink=n - 1, n_nodes=n)


def steps(graph, layered=False, trees=False, trigger=None, rules=None):
    """Solve one operation at a time, and then check the value."""
    network = as_network(graph)
    state, schedule = start(network, layered, trees, trigger, rules)
    while not advance(network.net, state, schedule, 1):
        yield network.net, state, schedule
    assert state.excess[graph.sink] == scipy_cut(graph)[0]
    assert not np.delete(state.excess, graph.sink).any()


def arcs_in_play(net, boards, row):
    return boards.before[row, : len(net.head)] != NONE


def check_strategy(net, boards, row):
    """The player's records are true, and each list holds the arcs of its level."""
    pieces, (busy_degree, base_ratio, top) = boards.pieces[row], boards.rules
    n, tails, in_play = len(pieces), tails_of(net), arcs_in_play(net, boards, row)
    assert (pieces["degree"] == np.bincount(tails[in_play], minlength=n)).all()
    (playing,) = np.nonzero(pieces["degree"])
    assert (np.delete(pieces["designated"], playing) == NONE).all()
    assert in_play[pieces["designated"][playing]].all()
    assert (tails[pieces["designated"][playing]] == playing).all()

    targets = net.head[pieces["designated"][pieces["degree"] > busy_degree]]
    assert (pieces["load"] == np.bincount(targets, minlength=n)).all()
    ratio = pieces["load"] / np.maximum(np.diff(net.first), busy_degree)
    level = sum(ratio >= base_ratio * 2**i for i in range(1, top + 1))
    assert np.isin(pieces["estimate"] - level, (0, 1)).all()

    cells = np.flatnonzero(in_play)
    while (unfinished := cells < boards.before.shape[1]).any():
        cells[unfinished] = boards.before[row, cells[unfinished]]
    owner, listed_level = np.divmod(cells - boards.before.shape[1], top + 1)
    assert (owner - 1 == tails[in_play]).all()
    assert (listed_level == pieces["estimate"][net.head[in_play]]).all()


def test_all_eleven_are_registered():
    assert len(NAMES) == 11
    assert "kr-d-grn" not in NAMES


@pytest.mark.parametrize("solver", NAMES)
def test_random_graphs_and_families_match_scipy(solver):
    rng = np.random.default_rng(NAMES.index(solver))
    graphs = [random_network(rng, 20) for _ in range(100)]
    for graph in graphs + [generators.generate(family, 40) for family in generators.FAMILIES]:
        flow = mc.max_flow(graph, solver)
        mc.verify(graph, flow)
        assert flow.value == scipy_cut(graph)[0]


@pytest.mark.parametrize("solver", NAMES)
def test_huge_capacities_and_floats(solver):
    rng = np.random.default_rng(0)
    for graph in [noisy_disc(16)] + [
        random_network(rng, 12, spread_out(rng, 60)) for _ in range(25)
    ]:
        mc.verify(graph, mc.max_flow(graph, solver))


def test_edges_are_added_from_the_widest_down_after_the_source_s():
    network = as_network(dense_network(np.random.default_rng(0), 12))
    net, width = network.net, network.net.residual + network.net.residual[network.net.reverse]
    edges = start(network, False, False, None, None)[1].edges
    assert sorted([*edges, *net.reverse[edges]]) == list(range(len(net.head)))
    at_source = (net.head[edges] == 0) | (tails_of(net)[edges] == 0)
    assert at_source[: net.first[1]].all()
    assert (np.diff(width[edges[~at_source]]) <= 0).all()


@pytest.mark.parametrize("trigger", [None, "cycle", "pass", "node-count"])
@pytest.mark.parametrize("layered", [False, True])
def test_only_visible_excess_moves_and_the_admissible_arcs_are_in_play(layered, trigger):
    graph = dense_network(np.random.default_rng(1), 12)
    for net, state, schedule in steps(graph, layered, trigger=trigger, rules=HARSH[0]):
        tails, label, boards = tails_of(net), state.label.astype(int), state.boards
        hidden = schedule.edges[state.tally.edges_added :]
        assert not (net.residual[hidden] + net.residual[net.reverse[hidden]]).any()
        assert (state.excess[label > 0] >= 0).all()
        fall = label[tails] - label[net.head]
        assert (fall[net.residual > 0] <= 1).all()
        rows = label[tails] * layered
        in_play = boards.is_set[rows] & (boards.before[rows, np.arange(len(rows))] != NONE)
        assert (in_play == ((fall == 1) & (net.residual > 0))).all()
    assert (state.tally.global_relabels > 1) == (trigger is not None)


@pytest.mark.parametrize("rules", HARSH)
@pytest.mark.parametrize("layered", [False, True])
def test_the_game_keeps_its_records_through_resets(layered, rules):
    graph = dense_network(np.random.default_rng(2), 26)
    for step, (net, state, _) in enumerate(steps(graph, layered, True, "pass", rules)):
        rows = np.flatnonzero(state.boards.is_set)
        if len(rows):
            check_strategy(net, state.boards, rows[step % len(rows)])
        (linked,) = np.nonzero(state.forest["arc"] != NONE)
        current = state.boards.pieces["designated"][state.label[linked] * layered, linked]
        assert (state.forest["arc"][linked] == current).all()
    assert state.tally.resets > 0
    assert state.tally.links > 0


@pytest.mark.parametrize("rules", HARSH)
def test_resets_never_change_the_answer(rules):
    rng, resets = np.random.default_rng(3), 0
    for trial in range(24):
        options = trial % 2 == 0, trial % 3 > 0, [None, "cycle"][trial % 5 == 0], rules
        *_, (_, state, _) = steps(dense_network(rng, 10), *options)
        resets += state.tally.resets
    assert resets > 24


def test_the_paper_s_parameters_use_ratio_levels_on_a_dense_graph():
    """In a complete graph all tails would choose one head, were it not for that head's level."""
    network = as_network(generators.generate("cre", 100))
    net, (state, schedule) = network.net, start(network, False, True, None, None)
    assert state.boards.rules == choose_rules(100, len(net.head))
    pieces, highest_level, n_turned_away = state.boards.pieces[0], 0, 0
    while not advance(net, state, schedule, 500):
        if state.boards.is_set[0]:
            check_strategy(net, state.boards, 0)
            highest_level = max(highest_level, pieces["estimate"].max())
            to_raised = arcs_in_play(net, state.boards, 0) & (pieces["estimate"][net.head] > 0)
            chosen = net.head[pieces["designated"][tails_of(net)[to_raised]]]
            n_turned_away += np.count_nonzero(pieces["estimate"][chosen] == 0)
    assert 0 < highest_level < state.boards.rules.top_level
    assert n_turned_away > 0


@pytest.mark.parametrize("trigger", ["grc", "grp", "grn"])
def test_each_trigger_fires_and_saves_relabels(trigger):
    plain, fired = (
        mc.min_cut(noisy_disc(24), name).stats for name in ("kr-lm", f"kr-lm-{trigger}")
    )
    assert plain["global_relabels"] == 0
    assert fired["global_relabels"] > 1
    assert fired["relabels"] < 0.6 * plain["relabels"]


def test_trees_save_pushes_on_long_paths():
    plain, trees = (
        mc.min_cut(generators.ak(200), name).stats for name in ("kr-lm-grc", "kr-lm-d-grc")
    )
    assert "links" not in plain
    assert trees["pushes"] + trees["links"] < plain["pushes"] / 5


def test_layers_that_cannot_fit_are_refused_with_their_size():
    graph = generators.ak(250_000)
    with pytest.raises(MemoryError, match=r"kr-d.* needs about \d{15} bytes.*kr-lm-d"):
        mc.min_cut(graph, "kr-d")


def test_one_board_takes_linear_memory():
    for n, n_arcs in [(10**6, 4 * 10**6), (10**4, 10**8)]:
        assert sum(board_sizes(n, n_arcs, choose_rules(n, n_arcs))) < 15 * n + 2 * n_arcs
