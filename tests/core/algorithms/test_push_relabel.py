import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.algorithms.push_relabel import pulse
from maxflow_core.algorithms.push_relabel.global_relabelling import (
    global_relabel,
    new_trigger,
    note_discharge,
)
from maxflow_core.residual.network import Network
from maxflow_core.runtime.jit import kernel
from maxflow_core.structures.link_cut import NONE
from tests.core.algorithms.stepping import (
    assert_valid_labels,
    distances_to,
    small_networks,
    step_through,
)
from tests.core.oracles import network

TWO_STAGE = ["h-prf", "m-prf", "q-prf", "f-prf", "asf", "wave"]
TRIGGERS = ["-grc", "-grp", "-grn"]
LAYERED = mc.generators.washington_level(8, 12)


def inner(preflow):
    return ~np.isin(np.arange(len(preflow.label)), [preflow.source, preflow.sink])


@pytest.mark.parametrize("solver", [*TWO_STAGE, "pulse", "gt", *("gt" + t for t in TRIGGERS)])
def test_labels_stay_valid_and_never_fall(solver):
    for graph in small_networks():
        highest = np.zeros(graph.n_nodes, np.uint32)

        def watch(net, preflow, *_, highest=highest):
            assert_valid_labels(net, preflow.label, 2 * len(highest))
            assert (preflow.label >= highest).all()
            assert (preflow.excess[inner(preflow)] >= 0).all()
            highest[:] = preflow.label

        step_through(graph, solver, watch)


@pytest.mark.parametrize(("solver", "stranded"), [("gt", 0), ("gt-d", 0), ("h-prf", 4)])
def test_only_the_one_phase_methods_return_excess_to_the_source(solver, stranded):
    solved, _ = step_through(network("s>a:5 a>b:3 b>t:1"), solver, lambda *_: None)
    assert solved.excess[2:].sum() == stranded


def turns(graph, solver):
    """Yield each discharged node, with the active nodes' labels before it and all labels after.

    None stands for a global relabelling.
    """
    states = []

    def watch(net, preflow, *_):
        active = (preflow.excess > 0) & inner(preflow) & (preflow.label < graph.n_nodes)
        waiting = {node: preflow.label[node] for node in np.flatnonzero(active)}
        period = preflow.tally.global_relabels
        states.append((period, waiting, preflow.excess.copy(), preflow.label.copy()))

    step_through(graph, solver, watch)
    for (period, waiting, excess, _), (next_period, _, left, label) in itertools.pairwise(states):
        if period != next_period:
            yield None
        elif waiting:
            changed = [v for v in waiting if left[v] < excess[v] or label[v] > waiting[v]]
            if changed:  # or else the turn fell to a node that a gap had lifted
                yield min(changed, key=waiting.get), waiting, label  # gaps lift only higher nodes


@pytest.mark.parametrize("solver", ["h-prf", "m-prf"])
def test_the_highest_node_goes_first(solver):
    for node, waiting, _ in filter(None, turns(LAYERED, solver)):
        assert waiting[node] == max(waiting.values())


@pytest.mark.parametrize("solver", ["q-prf", "f-prf", "asf"])
def test_the_longest_waiting_node_goes_first(solver):
    since = {}
    for time, turn in enumerate(turns(LAYERED, solver)):
        if turn is None:
            since = {}
            continue
        node, waiting, _ = turn
        since = {v: since.get(v, time) for v in waiting}
        assert since[node] == min(since.values())
        del since[node]


def test_a_wave_leaves_the_nodes_that_it_relabels_to_the_next():
    risen, passed_over = set(), 0
    for turn in turns(LAYERED, "wave"):
        if turn is None:
            break
        node, waiting, label = turn
        risen = set() if risen >= set(waiting) else risen
        assert waiting[node] == max(waiting[v] for v in waiting if v not in risen)
        passed_over += waiting[node] < max(waiting.values())
        if label[node] > waiting[node]:
            risen.add(node)
    assert passed_over > 0


@pytest.mark.parametrize("solver", ["h-prf", "q-prf", "wave"])
def test_a_gap_gives_up_only_nodes_that_cannot_reach_the_sink(solver):
    def watch(net, preflow, *_):
        lifted = preflow.label == len(preflow.label)
        assert (distances_to(net, preflow.sink)[lifted] == np.inf).all()
        assert np.bincount(preflow.label[~lifted]).all()  # no gap is left

    assert sum(step_through(graph, solver, watch)[1]["gaps"] for graph in small_networks()) > 5


def test_gaps_save_highest_label_most_of_its_work_on_a_wide_level_graph():
    graph = mc.generators.washington_level(64, 64)
    with_gaps, without = (mc.min_cut(graph, solver).stats for solver in ("h-prf", "m-prf"))
    assert with_gaps["relabels"] < without["relabels"] / 5


@pytest.mark.parametrize("solver", [*TWO_STAGE, "pulse"])
def test_global_relabelling_keeps_its_period(solver):
    graph = mc.generators.genrmf(8, 8)
    stats = mc.min_cut(graph, solver).stats
    period = graph.n_edges // 2 + 1 if solver == "asf" else graph.n_nodes
    assert stats["global_relabels"] == 1 + stats["relabels"] // period > 1


@pytest.mark.parametrize(("solver", "published"), [("h-prf", 658_500), ("f-prf", 1_183_800)])
def test_pushes_on_ak_are_near_cherkassky_and_goldbergs_figure_10(solver, published):
    # The count depends on how ties between arcs fall. In the generator's order none falls
    # backwards, and only the pushes that the network forces are left.
    graph = mc.generators.ak(1024)
    assert 0.8 * published < mc.min_cut(graph, solver).stats["pushes"] < published
    # With the edges turned round at random, ties fall either way.
    rng = np.random.default_rng(0)
    turned = rng.random(graph.n_edges) < 0.5
    ends = np.where(turned, [graph.heads, graph.tails], [graph.tails, graph.heads])
    capacities = graph.capacity * ~turned, graph.capacity * turned
    mixed = mc.Graph.from_edges(*ends, *capacities, source=graph.source, sink=graph.sink)
    assert mc.min_cut(mixed, solver).stats["pushes"] == pytest.approx(published, rel=0.1)


@kernel
def fires(trigger, rise, n_queued, flow):
    trigger.due = False
    note_discharge(trigger, rise, n_queued, flow)
    return trigger.due


def firings(trigger, discharges):
    return [time for time, discharge in enumerate(discharges) if fires(trigger, *discharge)]


def test_the_cycle_trigger_fires_when_a_label_jumps():
    assert firings(new_trigger("cycle"), [(rise, 1, 0) for rise in (0, 1, 2, 1, 7)]) == [2, 4]
    assert firings(new_trigger(None), [(9, 1, 0)] * 5) == []


@pytest.mark.parametrize(
    ("rule", "expected"), [("pass", [4, 12]), ("node-count", [6, 12])], ids=["pass", "count"]
)
def test_a_stall_fires_once_for_each_gain_at_the_sink(rule, expected):
    flows = [0] + [5] * 8 + [6] * 12
    assert firings(new_trigger(rule, period=3), [(0, 2, flow) for flow in flows]) == expected


@pytest.mark.parametrize("solver", [name + t for name in ("gt", "gt-d") for t in TRIGGERS])
def test_each_trigger_saves_the_climb_back_to_the_source(solver):
    graph = mc.generators.genrmf(5, 10)
    plain, triggered = (mc.min_cut(graph, name).stats for name in (solver[:-4], solver))
    assert plain["global_relabels"] == 0
    assert triggered["global_relabels"] > 1
    assert triggered["relabels"] < plain["relabels"] / 5


def test_global_relabelling_gives_exact_distances_to_the_sink_or_else_the_source():
    checked = []

    def watch(net, preflow, active, trigger, *_):
        if trigger.due:
            n, label = len(preflow.label), np.empty_like(preflow.label)
            flow = Network(net, preflow.excess, preflow.source, preflow.sink)
            relabel_globally(flow, label, preflow.order)
            exact = np.minimum(distances_to(net, flow.sink), n + distances_to(net, flow.source))
            assert np.array_equal(label, np.minimum(exact, 2 * n))
            checked.append(label)

    for graph in small_networks():
        step_through(graph, "gt-grc", watch)
    assert len(checked) > 50


@kernel
def relabel_globally(network, label, order):
    global_relabel(network, label, order)


@pytest.mark.parametrize("solver", ["gt-d", "gt-d-grp"])
def test_trees_are_bounded_and_admissible_and_only_roots_hold_excess(solver):
    largest = []

    def watch(net, preflow, active, trigger, forest, size_limit):
        (children,) = np.nonzero(forest["arc"] != NONE)
        root = np.arange(len(forest))
        root[children] = net.head[forest["arc"][children]]
        assert (preflow.label[children] == preflow.label[root[children]] + 1).all()
        assert not preflow.excess[children].any()
        while (root[root] != root).any():
            root = root[root]
        largest.append(np.bincount(root).max())

    graph = mc.generators.washington_line(30, 2, 12)
    _, stats = step_through(graph, solver, watch)
    assert max(largest) == graph.n_nodes**2 // graph.n_edges
    assert stats["pushes"] > stats["links"] > 0


@pytest.mark.parametrize("threads", [2, 3, 8])
def test_pulses_do_not_depend_on_the_threads(threads, monkeypatch):
    graph = mc.generators.washington_level(40, 10)
    alone = mc.max_flow(graph, "pulse", threads=1)
    seen = set()

    class Watched(ThreadPoolExecutor):
        def submit(self, *call):
            super().submit(lambda: seen.add(threading.get_ident()))
            return super().submit(*call)

    monkeypatch.setattr(pulse, "ThreadPoolExecutor", Watched)
    monkeypatch.setattr(pulse, "CROWD", 10)
    monkeypatch.setattr(pulse, "RUN_LENGTH", 4)
    together = mc.max_flow(graph, "pulse", threads=threads)
    assert seen - {threading.get_ident()}
    assert np.array_equal(together.edge_flow, alone.edge_flow)
    assert {**together.stats, "seconds": 0} == {**alone.stats, "seconds": 0}


def test_flow_moves_one_arc_in_each_pulse():
    chain = mc.Graph.from_edges(range(9), range(1, 10), 1, source=0, sink=9)
    assert mc.min_cut(chain, "pulse").stats["phases"] == 8  # the source's arc starts full
