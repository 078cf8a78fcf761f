"""Recognising an edge list that is really a grid.

People often list a picture's edges one by one. If the ends of every edge lie one of a few
distances apart, the graph is a one-dimensional lattice with those steps, and needs no adjacency.
"""

import numpy as np

from maxflow_core.graphs.arrays import Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.numerics.capacities import Scale
from maxflow_core.residual.lattice import Lattice, Layout, empty_lattice
from maxflow_core.residual.network import Edges
from maxflow_core.residual.slots import arc_at, back_slot, neighbour
from maxflow_core.runtime.jit import kernel, uint32
from maxflow_core.solving.auto import thresholds

_SAMPLE = 1009  # edges from which the steps are guessed


def as_lattice(graph: Graph, edges: Edges, scale: Scale) -> tuple[Layout, Lattice, Numbers] | None:
    """A graph's edges as a lattice with no excess, if they fill enough of one."""
    if graph.n_edges < _SAMPLE:
        return None
    # Multiples of the golden ratio do not fall into step with any pattern in the list.
    sample = (np.arange(_SAMPLE) * 0.6180339887 % 1 * graph.n_edges).astype(np.intp)
    steps = np.unique(np.abs(graph.heads[sample].astype(np.int64) - graph.tails[sample])).tolist()
    is_filled = graph.n_edges >= thresholds.LEAST_FILL * len(steps) * graph.n_nodes
    if 0 in steps or len(steps) > thresholds.MOST_BANDS or not is_filled:
        return None
    layout = Layout((graph.n_nodes,), [(step,) for step in steps])
    net, excess = empty_lattice(layout, scale)
    return (layout, net, excess) if _place_edges(edges, net, layout.margin) else None


@kernel
def _place_edges(edges: Edges, net: Lattice, margin: int) -> bool:
    """Add each edge's capacities to its arcs. Return False at one that fits no slot."""
    slot = uint32(0)
    for edge in range(len(edges.tails)):
        tail, head = uint32(edges.tails[edge] + margin), uint32(edges.heads[edge] + margin)
        if neighbour(net, tail, slot) != head:
            slot = uint32(0)
            while neighbour(net, tail, slot) != head:
                slot = uint32(slot + 1)
                if slot == len(net.step):
                    return False
        net.residual[arc_at(net, tail, slot)] += edges.capacity[edge]
        net.residual[arc_at(net, head, back_slot(net, slot))] += edges.reverse_capacity[edge]
    return True
