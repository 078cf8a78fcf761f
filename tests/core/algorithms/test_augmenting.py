import itertools

import numpy as np
import pytest

import maxflow_core as mc
from tests.core.algorithms.networks import as_network, tails_of
from tests.core.algorithms.stepping import distances_to, small_networks, step_through
from tests.core.oracles import network


def augmenting_paths(graph, solver):
    """The length, the flow and the threshold of each path that a solver augments."""
    paths = []

    def watch(network, search, delta):
        net, node, length = network.net, network.sink, 0
        if search.found_in[node] == search.tally.searches:
            while node != network.source:
                node, length = tails_of(net)[search.found_by[node]], length + 1
            paths.append(
                (
                    length,
                    net.residual[net.first[graph.sink] : net.first[graph.sink + 1]].sum(),
                    delta,
                )
            )

    _, stats = step_through(graph, solver, watch)
    assert stats["augmentations"] == len(paths)
    lengths, totals, deltas = np.transpose(paths)
    return lengths, np.diff(totals, prepend=0), deltas


def test_only_edmonds_karp_takes_the_shortest_paths_first():
    graph = mc.generators.genrmf(4, 4)
    assert (np.diff(augmenting_paths(graph, "edmonds-karp")[0]) >= 0).all()
    assert (np.diff(augmenting_paths(graph, "ford-fulkerson")[0]) < 0).any()


def test_capacity_scaling_takes_the_wide_paths_first():
    _, flows, deltas = augmenting_paths(mc.generators.genrmf(4, 4), "capacity-scaling")
    assert (flows >= deltas).all()
    assert (np.diff(deltas) <= 0).all()
    assert deltas[0] > 1000 > deltas[-1]


def test_capacity_scaling_has_a_phase_for_each_bit():
    assert mc.min_cut(network("s>a:1000 a>t:5"), "capacity-scaling").stats["phases"] == 10


@pytest.mark.parametrize("solver", ["ford-fulkerson", "capacity-scaling"])
def test_a_narrow_cross_arc_is_not_used_over_and_over(solver):
    arcs = [f"{ends}:{10**12}" for ends in ("s>a", "s>b", "a>t", "b>t")]
    for order in itertools.permutations([*arcs, "a>b:1"]):
        assert mc.min_cut(network(" ".join(order)), solver).stats["augmentations"] <= 4


@pytest.mark.parametrize("solver", ["dinic", "dinic-d"])
def test_each_phase_of_dinic_blocks_every_shortest_path(solver):
    for graph in small_networks():
        lengths = {}

        def watch(network, levels, forest, lengths=lengths):
            if levels.label[network.source] < len(levels.label):
                lengths[levels.tally.phases] = int(levels.label[network.source])

        _, stats = step_through(graph, solver, watch)
        assert len(lengths) == stats["phases"]
        assert (np.diff(list(lengths.values())) > 0).all()
        assert (
            lengths.get(1, np.inf) == distances_to(as_network(graph).net, graph.sink)[graph.source]
        )


def test_trees_spare_dinic_from_walking_a_long_path_again():
    length, width = 200, 50
    handle, bristles = np.arange(length), length + np.arange(width)
    tails = [*handle[:-1], *[handle[-1]] * width, *bristles]
    heads = [*handle[1:], *bristles, *[length + width] * width]
    capacity = [width] * (length - 1) + [1] * (2 * width)
    broom = mc.Graph.from_edges(tails, heads, capacity, source=0, sink=length + width)
    stats = mc.min_cut(broom, "dinic-d").stats
    assert (stats["phases"], stats["augmentations"], stats["links"]) == (1, width, broom.n_edges)
