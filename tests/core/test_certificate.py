import dataclasses

import numpy as np
import pytest

import maxflow_core as mc
from tests.core.oracles import network, random_grid


@pytest.mark.parametrize("scale", [1, 2**59, 1e-12])
@pytest.mark.parametrize(
    ("forged", "complaint"),
    [
        ({"edge_flow": [4, 4, 4]}, "edge 1 carries more"),
        ({"edge_flow": [-1, 3, 3]}, "edge 0 carries more"),
        ({"edge_flow": [4, 3, 3]}, "not conserved at node 2"),
        ({"edge_flow": [2, 2, 2]}, "the flow delivers"),
        ({"edge_flow": [3, 3]}, "shape"),
        ({"value": 4}, "the cut costs"),
        ({"source_side": [1, 0, 0, 0]}, "the cut costs"),
        ({"source_side": [1, 1, 1, 1]}, "does not part"),
    ],
)
def test_a_forged_flow_is_caught(scale, forged, complaint):
    graph = network("s>a:5 a>b:3 b>t:4", scale)
    flow = mc.Flow(3 * scale, np.array([1, 0, 1, 0], bool), {}, np.full(3, 3 * scale))
    mc.verify(graph, flow)
    scaled = {name: np.array(value) * scale for name, value in forged.items()}
    with pytest.raises(ValueError, match=complaint):
        mc.verify(graph, dataclasses.replace(flow, **scaled))


def test_terminal_arcs_bound_what_a_node_sends():
    graph = mc.GridGraph([2, 0], [0, 5], {(1,): 9})
    side = np.zeros(2, bool)
    mc.verify(graph, mc.Flow(2, side, {}, np.array([2])))
    with pytest.raises(ValueError, match="not conserved at node 0"):
        mc.verify(graph, mc.Flow(2, side, {}, np.array([3])))
    with pytest.raises(ValueError, match="max_flow"):
        mc.verify(graph, mc.Cut(2, side, {}))


def test_rounding_at_a_node_that_carries_no_net_flow_is_accepted():
    tails, heads, capacity = [0, 1, 2, 2, 3, 4], [1, 2, 1, 3, 1, 5], [0.8, 0.9, 0.3, 0.5, 0.4, 0.9]
    graph = mc.Graph.from_edges(tails, heads, capacity, source=0, sink=5)
    mc.verify(graph, mc.max_flow(graph, "gt"))


def cyclic_network(rng):
    """Wide cycles behind a cut that is narrow or empty, so that flow is left going round them."""
    n = int(rng.integers(4, 9))
    tails, heads = rng.integers(1, n - 1, (2, 4 * n))
    capacity = np.append(rng.random(4 * n + 1), rng.choice([0, 1e-9, 1]) * rng.random())
    tails, heads = np.append(tails, [0, n - 2]), np.append(heads, [1, n - 1])
    scale = 10.0 ** rng.integers(-12, 13)
    return mc.Graph.from_edges(tails, heads, scale * capacity, source=0, sink=n - 1)


@pytest.mark.parametrize("solver", mc.solvers())
def test_every_solver_s_float_flow_is_accepted_and_a_slightly_wrong_one_is_not(solver):
    rng = np.random.default_rng(5)
    graphs = [random_grid(rng, 20, rng.random) for _ in range(5)]
    if "Graph" in mc.solvers()[solver].accepts:
        graphs += [cyclic_network(rng) for _ in range(25)]
    for graph in graphs:
        flow = mc.max_flow(graph, solver)
        mc.verify(graph, flow)
        if isinstance(graph, mc.Graph):
            edge = rng.choice(np.flatnonzero(graph.tails != graph.heads))
            wrong = flow.edge_flow.copy()
            wrong[edge] += 1e-8 * flow.value + 1e-12 * graph.capacity.max()
            with pytest.raises(ValueError, match=r"carries more|not conserved|delivers"):
                mc.verify(graph, dataclasses.replace(flow, edge_flow=wrong))


@pytest.mark.parametrize("terminals", [False, True])
def test_a_large_circulation_excuses_its_own_rounding_and_no_more(terminals):
    edges = [0, 1, 1, 1], [1, 0, 0, 0], 1e9
    graph = mc.Graph.from_edges(*edges, source=0, sink=2)
    if terminals:
        graph = mc.Graph.from_terminals([1, 0, 0], 0, *edges)
    side, carried = np.array([True, True, False]), 1e8 * np.array([0.6, 0.1, 0.2, 0.3])
    carried[0] = np.nextafter(carried[0], np.inf)
    mc.verify(graph, mc.Flow(0.0, side, {}, carried))
    carried[0] += 1e-5
    with pytest.raises(ValueError, match="not conserved at node 1"):
        mc.verify(graph, mc.Flow(0.0, side, {}, carried))
