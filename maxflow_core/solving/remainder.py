"""Integer capacities whose sums pass 64 bits, though the flow does not.

This is capacity scaling with two scales. A flow on capacities that were rounded down is a flow of
the graph itself, and falls short of the maximum by no more than a small gap. Its residual network
has the same minimum cuts as the graph, and keeps them when every capacity is clamped just above
that gap. So the remainder is a graph of small integers.
"""

import dataclasses

import numpy as np

from maxflow_core.graphs.arrays import Capacities
from maxflow_core.graphs.graph import Graph


def remainder(graph: Graph, flow: Capacities, gap: int) -> Graph:
    """The residual network of a flow that is at most `gap` short of the maximum."""
    carried = flow.astype(object)  # Python's integers cannot overflow
    arrays = {
        "capacity": graph.capacity - carried,
        "reverse_capacity": graph.reverse_capacity + carried,
    }
    if graph.source_capacity is not None and graph.sink_capacity is not None:
        balance = graph.source_capacity.astype(object) - graph.sink_capacity
        np.subtract.at(balance, graph.tails, carried)
        np.add.at(balance, graph.heads, carried)
        arrays |= {"source_capacity": balance, "sink_capacity": -balance}
    clamped = {name: array.clip(0, gap + 1).astype(np.int64) for name, array in arrays.items()}
    return dataclasses.replace(graph, **clamped)
