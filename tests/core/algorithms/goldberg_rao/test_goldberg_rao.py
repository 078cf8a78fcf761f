import math

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

import maxflow_core as mc
from maxflow_core import generators
from maxflow_core.algorithms.goldberg_rao.blocking_flow import blocking_flow
from maxflow_core.algorithms.goldberg_rao.contraction import contract
from maxflow_core.algorithms.goldberg_rao.lengths import FAR, admissible_arcs, measure_distances
from maxflow_core.algorithms.goldberg_rao.routing import augment
from maxflow_core.algorithms.goldberg_rao.solver import new_tally
from maxflow_core.runtime.run import Run
from tests.core.algorithms.networks import as_network, noisy_disc, spread_out, tails_of
from tests.core.oracles import network, random_network, scipy_cut


def measure(network, delta):
    net, excess, source, sink = network
    distance, order = np.empty((2, len(excess)), np.uint32)
    return distance, measure_distances(net, source, sink, delta, distance, order)


def matrix_of(net, arcs):
    n = len(net.first) - 1
    return csr_array((np.ones(arcs.sum()), (tails_of(net)[arcs], net.head[arcs])), shape=(n, n))


def random_cases(count):
    """Networks, each with a delta that makes some arcs wide and some special."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        yield as_network(random_network(rng, 30, lambda m: rng.integers(0, 12, m))), 4


def test_random_graphs_and_families_match_scipy():
    rng = np.random.default_rng(0)
    graphs = [random_network(rng, 25, spread_out(rng, bits)) for bits in (1, 4, 20) * 250]
    for graph in graphs + [generators.generate(family, 150) for family in generators.FAMILIES]:
        flow = mc.max_flow(graph, "goldberg-rao")
        mc.verify(graph, flow)
        assert flow.value == scipy_cut(graph)[0]


def test_huge_capacities():
    rng, most = np.random.default_rng(1), 2**62 + 1
    graphs = [random_network(rng, 12, spread_out(rng, 60)) for _ in range(200)]
    for graph in [*graphs, network(f"s>t:{most}"), network(f"s>a:{most} s>b:{most} a>t:{most}")]:
        mc.verify(graph, mc.max_flow(graph, "goldberg-rao"))


def test_every_part_runs_on_a_float_grid_and_the_low_bits_cost_little():
    graph = noisy_disc(24)
    flow = mc.max_flow(graph, "goldberg-rao")
    mc.verify(graph, flow)
    assert all(flow.stats[name] > 0 for name in new_tally().dtype.names)
    assert flow.stats["phases"] < 30
    assert flow.stats["augmentations"] < 10 * math.sqrt(3 * graph.n_nodes)


def test_distances_and_canonical_cuts_match_their_definitions():
    for case, delta in random_cases(200):
        net, excess, source, sink = case
        tails, lengths = tails_of(net), np.full((len(excess),) * 2, np.inf)
        for arc in np.flatnonzero(net.residual):
            ends = net.head[arc], tails[arc]
            lengths[ends] = min(lengths[ends], 1e-6 if net.residual[arc] >= 2 * delta else 1)
        expected = dijkstra(lengths, indices=sink).round()
        distance, cut = measure(case, delta)
        near = np.isfinite(expected) & (expected <= expected[source])
        assert (distance == np.where(near, expected, FAR)).all()
        levels = range(int(expected[source])) if near[source] else [len(excess)]
        cuts = [
            net.residual[(expected[tails] > k) & (expected[net.head] <= k)].sum() for k in levels
        ]
        assert cut == min(cuts, default=2**63 - 1)


@pytest.mark.parametrize(("residual", "contracted"), [(3, False), (4, True), (7, True)])
def test_a_special_arc_closes_a_cycle(residual, contracted):
    graph = mc.Graph.from_edges(
        [0, 1, 1, 2], [1, 2, 3, 3], [1, 8, 1, 1], [0, residual, 0, 0], source=0, sink=3
    )
    case, tally = as_network(graph), new_tally()
    contraction = contract(case.net, 0, 4, measure(case, 4)[0], tally)
    assert tally.special_arcs == tally.contractions == contracted
    assert len(contraction.dag.first) - 1 == 4 - contracted


def test_contraction_leaves_the_acyclic_graph_of_strong_components():
    for case, delta in random_cases(200):
        net, (distance, cut) = case.net, measure(case, delta)
        if cut:
            admissible = matrix_of(net, admissible_arcs(net, delta, distance, new_tally()))
            reached = breadth_first_order(admissible, case.source, return_predecessors=False)
            components = connected_components(admissible, connection="strong")[1][reached]
            contraction = contract(net, case.source, delta, distance, new_tally())
            dag = contraction.dag
            assert len(dag.first) - 1 == len(set(components))
            assert (tails_of(dag) > dag.head)[dag.residual > 0].all()
            assert contraction.width >= delta


def test_a_step_adds_delta_or_moves_the_source_further_away():
    kinds, tally = set(), new_tally()
    for case, delta in random_cases(400):
        net, excess, source, sink = case
        distance, cut = measure(case, delta)
        while cut:
            contraction = contract(net, source, delta, distance, tally)
            value = blocking_flow(contraction.dag, contraction.width, Run(), tally)
            before = net.residual.copy()
            augment(net, source, sink, contraction, value)

            flow = before - net.residual
            outflow = np.bincount(tails_of(net), flow, len(excess))
            assert outflow[source] == value == -outflow[sink] > 0
            assert np.count_nonzero(outflow) == 2
            assert net.residual.min() >= 0
            assert flow.max() <= value  # plain routing through a root could need twice as much

            old, (distance, cut) = int(distance[source]), measure(case, delta)
            assert distance[source] >= old + (value < delta)
            kinds.add((value < delta, bool(flow[contraction.inside].any())))
    assert len(kinds) == 4
    assert tally.special_arcs > 0


def test_the_time_limit_stops_a_solve_under_way():
    mc.min_cut(noisy_disc(8), "goldberg-rao")
    with pytest.raises(TimeoutError):
        mc.min_cut(noisy_disc(300), "goldberg-rao", time_limit=0.3)
