import numpy as np
import pytest

import maxflow_core as mc
from segcut.bench import instances
from segcut.bench.forms import cut_cost
from segcut.bench.peers import PEERS
from segcut.bench.suites import SUITES


def awkward_graphs(rng):
    """Loops, parallel arcs, arcs into the source, negative terminals, inf, and uneven stencils."""
    supply, demand = rng.integers(-9, 20, (2, 4, 5))
    forward, backward = rng.integers(0, 9, (2, 4, 5))
    edges = *rng.integers(0, 8, (2, 20)), forward.ravel(), backward.ravel()
    yield mc.Graph.from_edges(*edges, source=3, sink=1, n_nodes=9)
    yield mc.Graph.from_terminals(supply.ravel(), demand.ravel(), *edges)
    yield mc.GridGraph(supply, demand, {(0, 1): forward, (2, -1): backward})
    yield mc.GridGraph(supply, demand, {(1, 0): (forward, backward)})
    yield mc.GridGraph(np.where(supply > 15, np.inf, supply), demand, {(1, 1): forward})
    yield mc.GridGraph(supply.astype(float), demand, {(0, 1): forward.astype(np.uint8), (1, 0): 2})
    yield mc.GridGraph(supply, demand, {(0, 1): forward, (4, 0): backward}, periodic=True)
    yield mc.Graph.from_edges([], [], [], source=0, sink=1)


def steps(name, graph):
    pytest.importorskip(PEERS[name].module)
    return PEERS[name].steps(graph)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", range(4))
def test_a_peer_gets_the_same_problem_as_we_do(name, seed):
    for graph in awkward_graphs(np.random.default_rng(seed)):
        answer = steps(name, graph).run()
        side = answer.source_side.ravel()[: graph.n_nodes]
        assert answer.value == cut_cost(graph, side) == mc.min_cut(graph, "bk").value


@pytest.mark.parametrize(
    ("name", "capacity", "cause"),
    [("scipy", 0.5, "whole"), ("scipy", 2**31, "32-bit"), ("igraph", 2**53 + 1, "floats")],
)
def test_a_peer_is_not_given_what_it_cannot_hold(name, capacity, cause):
    with pytest.raises(ValueError, match=cause):
        steps(name, mc.Graph.from_edges([0, 1], [1, 2], capacity, source=0, sink=2))


@pytest.mark.parametrize("suite", ["networks", "moves"])
def test_thinhpf_runs_in_each_of_its_orders(suite):
    names = [name for name in SUITES[suite].solvers.split(",") if name.startswith("thinhpf")]
    built = [steps(name, mc.generators.ak(2)).build() for name in names]
    assert {type(graph).__name__[-6:] for graph in built} == {
        "HFLIFO",
        "HFFIFO",
        "LFLIFO",
        "LFFIFO",
    }


@pytest.mark.parametrize("name", ["pymaxflow", "pymaxflow-edges"])
def test_pymaxflow_keeps_the_fractions_of_a_grid(name):
    graph = mc.GridGraph([[0.75, 0]], [[0, 0.5]], {(0, 1): 0.25})
    assert steps(name, graph).run().value == 0.25


def test_the_float_and_segmenter_suites_make_the_graphs_that_they_name():
    scene = instances.sample_scene("coffee").shrunk(12)
    whole, floats = instances.KINDS["box"](scene, 4), instances.FLOATS["float-box"](scene, 4)
    assert mc.min_cut(floats).value == pytest.approx(mc.min_cut(whole).value / 10)
    side = mc.min_cut(instances.MASKS["colour"](scene, 4)).source_side
    assert side.any() and not side[~scene.inside].any()
