import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.algorithms.pseudoflow import in_place, on_lists
from maxflow_core.residual.arc_lists import as_arcs, build_lists
from maxflow_core.residual.network import Edges, build_residual
from maxflow_core.structures.buckets import END
from tests.core.algorithms.stepping import (
    Stepping,
    distances_to,
    small_networks,
)
from tests.core.oracles import scipy_cut


def assert_forest_is_sound(net, flow):
    """The links agree, only roots are out of balance, and labels never fall towards a leaf."""
    trees = flow.trees
    (children,) = np.nonzero(trees["parent"] != END)
    parents, arcs = trees["parent"][children], trees["slot"][children]
    assert np.array_equal(net.head[arcs], parents)
    assert np.array_equal(net.head[net.reverse[arcs]], children)
    assert not flow.excess[children].any()
    assert (flow.label[children] >= flow.label[parents]).all()
    for parent in range(len(trees)):
        listed = [trees["child"][parent]]
        while listed[-1] != END:
            listed.append(trees["after"][listed[-1]])
        assert sorted(listed[:-1]) == children[parents == parent].tolist()


def assert_labels_are_sound(net, flow, stale=0):
    """They bound the distance to a deficit from below, and are counted rightly."""
    n = len(flow.label)
    alive = flow.label < n
    distance = distances_to(net, flow.excess < 0)
    assert (flow.label <= distance).all()
    assert (distance[~alive] == np.inf).all()
    assert np.array_equal(np.bincount(flow.label[alive], minlength=n), flow.population[:n])
    assert flow.strong.span.length == (alive & (flow.excess > 0)).sum() + stale


def test_every_step_in_place_keeps_the_forest_and_the_labels():
    def watch(net, flow, *_):
        assert_forest_is_sound(net, flow)
        assert_labels_are_sound(net, flow)

    run = Stepping(watch)
    for graph in small_networks():
        excess = np.zeros(graph.n_nodes, np.int64)
        edges = Edges(graph.tails, graph.heads, graph.capacity, graph.reverse_capacity)
        net, _ = build_residual(edges, excess, graph.source, graph.sink)
        excess[graph.sink] = 0
        in_place.solve(net, excess, run)
        assert (distances_to(net, excess < 0)[excess > 0] == np.inf).all()
    assert min(run.stats[count] for count in ("mergers", "relabels", "gaps")) > 5


def as_residual(arcs, net, flow, source, sink):
    """The residual network that the lists and the trees stand for, by the flow on each arc."""
    carried = on_lists.arc_flow(net, flow, arcs.tails)
    assert ((carried >= 0) & (carried <= arcs.capacity)).all()
    edges = Edges.frozen(arcs.tails, arcs.heads, arcs.capacity - carried, carried)
    return build_residual(edges, np.zeros(len(flow.label), np.int64), source, sink)[0]


def assert_listed_labels_are_sound(net, flow):
    """The queues hold each live strong root once, and beside those only roots given up since."""
    queued = []
    for last in flow.strong.last[flow.strong.last != END]:
        queued.append(flow.strong.after[last])
        while queued[-1] != last:
            queued.append(flow.strong.after[queued[-1]])
    alive, live = flow.label < len(flow.label), [node for node in queued if not flow.side[node]]
    assert sorted(live) == np.flatnonzero(alive & (flow.excess > 0)).tolist()
    assert not alive[flow.side].any() and (flow.excess[queued] > 0).all()
    assert_labels_are_sound(net, flow, stale=len(queued) - len(live))


def test_every_step_on_lists_keeps_the_forest_and_the_labels():
    def watch(net, flow, _):
        assert_listed_labels_are_sound(as_residual(arcs, net, flow, *ends), flow)
        (children,) = np.nonzero(flow.trees["parent"] != END)
        assert not flow.excess[children].any()
        assert (flow.label[children] >= flow.label[flow.trees["parent"][children]]).all()
        if flow.tally.mergers == 12:  # makes it flatten the labels under grown trees
            flow.tally.relabels += 1000

    run, starts = Stepping(watch), []
    for graph in small_networks():
        arcs = as_arcs(Edges(graph.tails, graph.heads, graph.capacity, graph.reverse_capacity))
        excess, ends = np.zeros(graph.n_nodes, np.int64), (graph.source, graph.sink)
        net = build_lists(arcs, excess, *ends)
        excess[graph.sink] = 0
        starts.append(on_lists.solve(net, excess, run).tally.starts)
    assert min(run.stats[count] for count in ("mergers", "relabels", "gaps")) > 5
    assert set(starts) == {1, 2}


def test_a_search_at_every_step_gives_up_only_nodes_of_the_source_side():
    def watch(net, flow, _):
        assert_listed_labels_are_sound(as_residual(arcs, net, flow, *ends), flow)
        assert not (flow.side & ~side).any()
        flow.tally.foot, flow.tally.climb = -(2**40), 1

    given_up = 0
    for graph in small_networks():
        arcs = as_arcs(Edges(graph.tails, graph.heads, graph.capacity, graph.reverse_capacity))
        excess, ends = np.zeros(graph.n_nodes, np.int64), (graph.source, graph.sink)
        net, side = build_lists(arcs, excess, *ends), scipy_cut(graph)[1]
        excess[graph.sink] = 0
        flow = on_lists.solve(net, excess, Stepping(watch))
        given_up += flow.side.sum()
        side[graph.source] = False
        assert np.array_equal(on_lists.smallest_source_side(net, flow), side)
    assert given_up > 20


def test_trees_behind_the_cut_are_given_up_without_a_long_climb():
    long = mc.generators.washington_level(64, 256)
    cut, (value, side) = mc.min_cut(long, "hpf"), scipy_cut(long)
    assert cut.value == value and np.array_equal(cut.source_side, side)
    assert cut.stats["relabels"] < 4 * long.n_nodes


def test_trees_survive_global_relabelling():
    for seed in range(5):
        graph = mc.generators.genrmf(12, 4, seed=seed)
        cut = mc.IncrementalCut(graph).solve()
        assert cut.stats["global_relabels"] > 1
        assert cut.value == scipy_cut(graph)[0]


@pytest.mark.parametrize("family", mc.generators.FAMILIES)
def test_the_classic_families_match_scipy_in_any_order(family):
    graph = mc.generators.generate(family, 130 if family[0] == "c" or "dense" in family else 1500)
    rng = np.random.default_rng(0)
    order, name = rng.permutation(graph.n_edges), rng.permutation(graph.n_nodes)
    edges = name[graph.tails], name[graph.heads], graph.capacity, graph.reverse_capacity
    ends = {"source": name[graph.source], "sink": name[graph.sink]}
    shuffled = mc.Graph.from_edges(*(array[order] for array in edges), **ends)
    value, side = scipy_cut(graph)
    for solver in ("auto", "hpf"):
        for cut, names in (mc.min_cut(graph, solver), ...), (mc.min_cut(shuffled, solver), name):
            assert cut.value == value
            assert np.array_equal(cut.source_side[names], side)
    mc.verify(shuffled, mc.max_flow(shuffled))


def test_auto_turns_to_dynamic_trees_on_ak_and_hpf_does_not():
    graph = mc.generators.ak(4000)
    flow, plain = mc.max_flow(graph), mc.min_cut(graph, "hpf")
    mc.verify(graph, flow)
    assert (flow.stats["solver"], plain.stats["solver"]) == ("hpf+gt-d-grn", "hpf")
    assert flow.value == plain.value == 8003
    assert np.array_equal(flow.source_side, plain.source_side)
    assert 4 * flow.stats["pushes"] < plain.stats["pushes"]
    assert plain.stats["relabels"] < 10 * graph.n_nodes
