"""Negative terminal capacities, which the format does not allow.

Raising both of a node's terminal capacities alike raises every cut alike. A file holds the raised
graph, which any program can solve, and a comment holds the constant that undoes the raise.
"""

import math
import re

import numpy as np

from maxflow_core.graphs.arrays import Numbers
from maxflow_core.graphs.graph import Graph

CONSTANT_LINE = re.compile(r"c\s+segcut\s+constant\s+(-\d{1,30}(?:\.\d+)?(?:e[-+]\d+)?)\s*")


def without_negatives(supply: Numbers, demand: Numbers) -> tuple[Numbers, Numbers, float]:
    """The raised capacities, and the constant."""
    debt = np.minimum(np.minimum(supply, demand), 0)
    supply, demand = supply - debt, demand - debt
    if (supply < 0).any() or (demand < 0).any():
        raise OverflowError("a node's terminal capacities differ by more than 64 bits can hold")
    debts = debt[debt < 0].tolist()
    return supply, demand, math.fsum(debts) if debt.dtype.kind == "f" else sum(debts)


def with_constant(graph: Graph, constant: float) -> Graph:
    """An s-t graph in the terminal form, the only one whose cuts can cost less than nothing.

    The source and the sink stay, without edges, and pay the constant on the sides they belong.
    """
    tails, heads, capacity = graph.tails, graph.heads, graph.capacity
    fed, drained = tails == graph.source, heads == graph.sink
    supply, demand = np.zeros((2, graph.n_nodes), np.result_type(capacity, constant))
    np.add.at(supply, heads[fed], capacity[fed])
    np.add.at(demand, tails[drained & ~fed], capacity[drained & ~fed])
    # The sink's supply is what flows straight from the source: paid on either side.
    demand[graph.sink] = supply[graph.sink]
    supply[graph.source], demand[graph.source] = 0, constant
    ends = np.array([graph.source, graph.sink])
    inner = ~(np.isin(tails, ends) | np.isin(heads, ends))
    return Graph.from_terminals(supply, demand, tails[inner], heads[inner], capacity[inner])
