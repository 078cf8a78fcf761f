"""What a cut costs on the caller's own capacities.

Each node pays the smaller of its two terminal capacities on either side. That `fixed` cost is
set apart; the `variable` rest is never negative, and is what a solver minimises.
"""

import math
from typing import Any

import numpy as np

from maxflow_core.graphs.arrays import INT64_MAX, Mask, Numbers, exact_sum, place
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.numerics.capacities import balance_of
from maxflow_core.numerics.sums import least_costs, preferences, terminal_costs


def fixed_cost(supply: Numbers | None, demand: Numbers | None, *, may_overflow: bool) -> Any:
    """What every cut pays. Raises if a node's two terminal capacities cannot be subtracted."""
    if supply is None or demand is None:
        return 0
    floats = "f" in (supply.dtype.kind, demand.dtype.kind)
    if may_overflow and floats and (infinite := np.isinf(supply) & np.isinf(demand)).any():
        where = place("source_capacity", infinite)
        raise ValueError(f"the flow is unbounded: {where} and its sink_capacity are both inf")
    if may_overflow and not floats:
        supply, demand = supply.astype(np.int64), demand.astype(np.int64)
        balance = balance_of(supply, demand)
        if (wraps := ((balance < 0) != (supply < demand)) | (balance < -INT64_MAX)).any():
            where = place("source_capacity", wraps)
            raise OverflowError(f"{where} less its sink_capacity does not fit in 64 bits")
    return least_costs(supply, demand)


def cut_costs(graph: Graph | GridGraph, side: Mask) -> tuple[Any, Any]:
    """The whole cost of the cut with this source side, and its variable part."""
    edges = _edge_cost(graph, side)
    supply, demand = graph.source_capacity, graph.sink_capacity
    if supply is None or demand is None:
        return edges, edges
    whole, variable = terminal_costs(supply, demand, side)
    return edges + whole, edges + variable


def trivial_cut_costs(graph: Graph | GridGraph, reach: Any) -> tuple[Any, Any]:
    """Two bounds on the least variable cost: cutting off the source alone, and the sink.

    No more than `reach` flows through a node's edges, so its terminal arc counts only so much.
    """
    if graph.source_capacity is not None and graph.sink_capacity is not None:
        return preferences(graph.source_capacity, graph.sink_capacity, reach)
    assert isinstance(graph, Graph)
    nodes = np.arange(graph.n_nodes)
    return _edge_cost(graph, nodes == graph.source), _edge_cost(graph, nodes != graph.sink)


def unbounded_error(graph: Graph | GridGraph, side: Mask) -> ValueError:
    """The error for a cut of infinite arcs only, naming one of those that it crosses."""
    listed = graph.to_graph() if isinstance(graph, GridGraph) else graph
    tail_in, head_in = side.ravel()[listed.tails], side.ravel()[listed.heads]
    crossing = np.isinf(np.where(tail_in, listed.capacity, listed.reverse_capacity))
    crossing &= tail_in != head_in
    if crossing.any():
        edge = crossing.argmax()
        where = f"edge {edge} (from node {listed.tails[edge]} to {listed.heads[edge]})"
    else:
        assert graph.source_capacity is not None and graph.sink_capacity is not None
        paid = np.where(side, graph.sink_capacity, graph.source_capacity)
        where = place("node", paid == math.inf)
    return ValueError(f"the flow is unbounded: a path of infinite capacity runs through {where}")


def _edge_cost(graph: Graph | GridGraph, side: Mask) -> Any:
    if isinstance(graph, Graph):
        groups = [(side[graph.tails], side[graph.heads], graph.capacity, graph.reverse_capacity)]
    else:
        pairs = zip(graph.edges, graph._weights(), strict=True)
        groups = [(*graph._at_ends(side, offset), *weights) for offset, weights in pairs]
    return sum(_crossing_cost(*group) for group in groups)


def _crossing_cost(tail_in: Mask, head_in: Mask, forward: Numbers, backward: Numbers) -> Any:
    if backward is forward:
        return exact_sum(forward[tail_in != head_in])
    return exact_sum(forward[tail_in > head_in]) + exact_sum(backward[tail_in < head_in])
