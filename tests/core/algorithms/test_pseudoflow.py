import numpy as np

import maxflow_core as mc
from maxflow_core.algorithms import pseudoflow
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


def assert_labels_are_sound(net, flow):
    """They bound the distance to a deficit from below, and are counted rightly."""
    n = len(flow.label)
    alive = flow.label < n
    distance = distances_to(net, flow.excess < 0)
    assert (flow.label <= distance).all()
    assert (distance[~alive] == np.inf).all()
    assert np.array_equal(np.bincount(flow.label[alive], minlength=n), flow.population[:n])
    assert flow.strong.span.length == (alive & (flow.excess > 0)).sum()


def test_every_step_keeps_the_forest_and_the_labels():
    def watch(net, flow, *_):
        assert_forest_is_sound(net, flow)
        assert_labels_are_sound(net, flow)

    run = Stepping(watch)
    for graph in small_networks():
        excess = np.zeros(graph.n_nodes, np.int64)
        edges = Edges(graph.tails, graph.heads, graph.capacity, graph.reverse_capacity)
        net, _ = build_residual(edges, excess, graph.source, graph.sink)
        excess[graph.sink] = 0
        pseudoflow.solve(net, excess, run)
        assert (distances_to(net, excess < 0)[excess > 0] == np.inf).all()
    assert min(run.stats[count] for count in ("mergers", "relabels", "gaps")) > 5


def test_trees_survive_global_relabelling():
    for seed in range(5):
        graph = mc.generators.genrmf(12, 4, seed=seed)
        cut = mc.min_cut(graph, "hpf")
        assert cut.stats["global_relabels"] > 1
        assert cut.value == scipy_cut(graph)[0]


def test_auto_turns_to_dynamic_trees_on_ak_and_hpf_does_not():
    graph = mc.generators.ak(1000)
    flow, plain = mc.max_flow(graph), mc.min_cut(graph, "hpf")
    mc.verify(graph, flow)
    assert (flow.stats["solver"], plain.stats["solver"]) == ("hpf+gt-d-grn", "hpf")
    assert flow.value == plain.value == 2003
    assert np.array_equal(flow.source_side, plain.source_side)
    assert 5 * flow.stats["pushes"] < plain.stats["pushes"]
