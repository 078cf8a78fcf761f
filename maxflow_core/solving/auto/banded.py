"""Recognising an edge list that is really a grid.

People often list a picture's edges one by one. If the ends of every edge lie one of a few
distances apart, the graph is a one-dimensional lattice with those steps, and needs no adjacency.
"""

import numpy as np

from maxflow_core.graphs.arrays import Numbers, spread_sample
from maxflow_core.graphs.graph import Graph
from maxflow_core.numerics.capacities import Scale
from maxflow_core.residual.lattice import Lattice, Layout, empty_lattice
from maxflow_core.residual.network import Edges
from maxflow_core.residual.slots import arc_at, back_slot
from maxflow_core.runtime.jit import kernel, uint32, uint64
from maxflow_core.solving.auto import thresholds

_SAMPLE = 1009  # edges from which the steps are guessed


def as_lattice(graph: Graph, scale: Scale) -> tuple[Layout, Lattice, Numbers] | None:
    """A graph in the terminal form as a lattice and its excesses, if it fills enough of one."""
    if graph.n_edges < _SAMPLE or graph.source_capacity is None or graph.sink_capacity is None:
        return None
    sample = spread_sample(graph.n_edges, _SAMPLE)
    steps = sorted(set(np.abs(graph.heads[sample].astype(np.int64) - graph.tails[sample]).tolist()))
    is_filled = graph.n_edges >= thresholds.LEAST_FILL * len(steps) * graph.n_nodes
    if 0 in steps or len(steps) > thresholds.MOST_BANDS or not is_filled:
        return None
    layout = Layout((graph.n_nodes,), [(step,) for step in steps])
    capacities = scale.edges(graph.capacity), scale.edges(graph.reverse_capacity)
    net, excess = empty_lattice(layout, scale)
    if not _place_edges(Edges.frozen(graph.tails, graph.heads, *capacities), net, layout.margin):
        return None
    scale.balance(graph.source_capacity, graph.sink_capacity, out=layout.inside(excess))
    return layout, net, excess


@kernel
def _place_edges(edges: Edges, net: Lattice, margin: int) -> bool:
    """Add each edge's capacities to its arcs. Return False at one that fits no slot."""
    edge, n_edges = uint64(0), uint64(len(edges.tails))
    while edge < n_edges:
        step, slot = uint32(edges.heads[edge] - edges.tails[edge]), uint64(0)
        while net.step[slot] != step:
            slot += uint64(1)
            if slot == len(net.step):
                return False
        ahead, behind = arc_at(net, margin, slot), arc_at(net, margin, back_slot(net, slot))
        while edge < n_edges and uint32(edges.heads[edge] - edges.tails[edge]) == step:
            net.residual[ahead + edges.tails[edge]] += edges.capacity[edge]
            net.residual[behind + edges.heads[edge]] += edges.reverse_capacity[edge]
            edge += uint64(1)
    return True
