"""The asynchronous algorithm under many schedules, against its paper's rules and bounds."""

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.algorithms.asynchronous.messages import ACKNOWLEDGMENT, ANNOUNCEMENT, PUSH
from maxflow_core.algorithms.asynchronous.solver import solve
from maxflow_core.runtime.run import Run
from tests.core.algorithms.networks import as_network, tails_of
from tests.core.algorithms.stepping import (
    assert_valid_labels,
    small_networks,
    step_through,
)
from tests.core.oracles import scipy_cut


def solved(graph, seed):
    network, run = as_network(graph), Run()
    solve(network, run, seed=seed)
    return network, run.stats


def test_every_schedule_ends_in_a_maximum_flow():
    for graph in small_networks():
        value = scipy_cut(graph)[0]
        for seed in range(20):
            network, _ = solved(graph, seed)
            assert network.excess[graph.sink] == value
            assert not np.delete(network.excess, [graph.source, graph.sink]).any()


def test_the_seed_fixes_the_schedule_and_stale_labels_get_pushes_rejected():
    graph = mc.generators.genrmf(3, 5)
    runs = [solved(graph, seed)[1] for seed in (0, 1, 2, 0)]
    assert runs[0] == runs[3]
    assert len({stats["messages"] for stats in runs}) == 3
    assert all(0 < stats["rejections"] < stats["pushes"] for stats in runs)


@pytest.mark.parametrize("family", mc.generators.FAMILIES)
def test_each_kind_of_message_keeps_its_bound_in_theorem_6_3(family):
    for size in (16, 64):
        graph = mc.generators.generate(family, size)
        n, m = graph.n_nodes, 2 * graph.n_edges
        stats = mc.max_flow(graph, "gt-async").stats
        announcements = stats["messages"] - 2 * stats["pushes"]
        assert stats["relabels"] <= announcements <= 2 * n * m
        assert stats["rejections"] <= announcements
        assert 0 < stats["pushes"] - stats["rejections"] <= 2 * n * m + 4 * n * n * m


def test_a_delivery_changes_one_vertex_only_and_keeps_the_protocol():
    def watch(net, vertices, channels):
        tails = tails_of(net)
        own = [vertices.excess, vertices.label, vertices.current, vertices.unanswered]
        now = np.array(own), np.array([net.residual, vertices.heard, vertices.awaited])
        if before:
            changed = [(old != new).any(axis=0) for old, new in zip(before.pop(), now, strict=True)]
            assert len({*np.flatnonzero(changed[0]), *tails[changed[1]]}) <= 1
        before.append(now)

        occupied, labels = (part.reshape(-1, 3).T for part in (channels.occupied, channels.label))
        under_way = occupied[PUSH].astype(int) + occupied[ACKNOWLEDGMENT][net.reverse]
        assert np.array_equal(under_way, vertices.awaited)
        assert (labels[PUSH] == vertices.label[tails])[occupied[PUSH]].all()
        behind = vertices.label[net.head].astype(int) - vertices.heard
        assert ((behind == 0) | (behind > 0) & occupied[ANNOUNCEMENT][net.reverse]).all()
        assert_valid_labels(net, vertices.label, ceiling=2 * len(vertices.label))

    for graph in small_networks()[2:12]:
        before = []
        step_through(graph, "gt-async", watch)
