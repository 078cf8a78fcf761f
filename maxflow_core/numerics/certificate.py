"""Checking a result against its graph. Nothing here is shared with the solvers."""

from typing import Any

import numpy as np

from maxflow_core.graphs.arrays import Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.graphs.result import Flow

_RELATIVE_ERROR = 1e-9


def verify(graph: Graph | GridGraph, flow: Flow) -> None:
    """Prove that a flow is maximum and that its cut is minimum.

    The flow must respect every capacity and be conserved at every node, and its value and the
    cut's cost must both be ``flow.value``. Integers are checked exactly, and floats to 1e-9
    of the cut's cost, with an allowance at each node for the rounding of its own flows.

    Parameters
    ----------
    graph : Graph or GridGraph
        The network.
    flow : Flow
        The result of `max_flow`, or one built from another program's answer.

    Raises
    ------
    ValueError
        Naming the first edge, node or total that is wrong.

    Examples
    --------
    >>> graph = Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)
    >>> verify(graph, Flow(3, [True, True, False], {}, edge_flow=[3, 3]))
    >>> verify(graph, Flow(3, [True, True, False], {}, edge_flow=[4, 3]))
    Traceback (most recent call last):
    ValueError: flow is not conserved at node 1
    """
    if not hasattr(flow, "edge_flow"):
        raise ValueError("a cut alone proves nothing: verify needs the result of max_flow")
    shape = graph.shape if isinstance(graph, GridGraph) else (graph.n_nodes,)
    graph = graph.to_graph() if isinstance(graph, GridGraph) else graph
    side, carried = np.asarray(flow.source_side, bool), np.asarray(flow.edge_flow)
    for name, array, needed in (
        ("source_side", side, shape),
        ("edge_flow", carried, (graph.n_edges,)),
    ):
        _require(array.shape == needed, f"{name} has shape {array.shape}, not {needed}")
    _Certificate(graph, carried, side.ravel()).prove(flow.value)


def _require(holds: Any, complaint: str) -> None:
    """Raise unless a test holds everywhere, with the first failing index in place of {}."""
    if not np.all(holds):
        raise ValueError(complaint.format(np.argmin(holds)))


class _Certificate:
    """A graph and a flow, in a number type in which no sum can wrap."""

    def __init__(self, graph: Graph, carried: Numbers, side: Numbers) -> None:
        terminals = [graph.source_capacity, graph.sink_capacity]
        given = [carried, graph.capacity, graph.reverse_capacity]
        given += [np.zeros(graph.n_nodes, int) if array is None else array for array in terminals]
        self.error = _RELATIVE_ERROR if any(array.dtype.kind == "f" for array in given) else 0
        small = self.error or sum(np.abs(array.astype(float)).sum() for array in given) < 2**61
        arrays = [
            array.astype(float if self.error else int if small else object) for array in given
        ]
        self.carried, self.forward, self.backward, self.supply, self.demand = arrays
        self.graph, self.side = graph, side

    def prove(self, value: Any) -> None:
        self.check_capacities()
        paid = self.cut_terms()
        slack = self.error and self.error * np.abs(paid).sum()
        _require(slack < np.inf, "the cut crosses an infinite arc")
        _require(abs(paid.sum() - value) <= slack, f"the cut costs {paid.sum()}, not {value}")
        delivered, rounding = self.delivered(slack)
        _require(
            abs(delivered - value) <= slack + rounding,
            f"the flow delivers {delivered}, not {value}",
        )

    def check_capacities(self) -> None:
        stretch = 1 + self.error
        within = (self.carried <= self.forward * stretch) & (
            -self.carried <= self.backward * stretch
        )
        _require(within & (abs(self.carried) < np.inf), "edge {} carries more than its capacity")

    def cut_terms(self) -> Numbers:
        """The capacities that the cut pays."""
        graph, side = self.graph, self.side
        if graph.source is not None:
            _require(
                side[graph.source] > side[graph.sink], "the cut does not part source from sink"
            )
        tail_in, head_in = side[graph.tails], side[graph.heads]
        crossing = [self.forward[tail_in & ~head_in], self.backward[head_in & ~tail_in]]
        return np.concatenate([*crossing, self.demand[side], self.supply[~side]])

    def delivered(self, slack: Any) -> tuple[Any, Any]:
        """The value of the flow, which must be conserved, and a bound on its rounding error."""
        graph, rounding = self.graph, self.rounding()
        allowed = slack + rounding
        outflow = np.zeros(graph.n_nodes, self.carried.dtype)
        np.add.at(outflow, graph.tails, self.carried)
        np.subtract.at(outflow, graph.heads, self.carried)
        if graph.source is not None and graph.sink is not None:
            sent = outflow[graph.source]
            outflow[[graph.source, graph.sink]] = 0
            _require(abs(outflow) <= allowed, "flow is not conserved at node {}")
            return sent, rounding[graph.source]
        # What passes straight through a node fills the smaller of its terminal arcs.
        through = np.minimum(self.supply, self.demand)
        spare_supply, spare_demand = self.supply - through, self.demand - through
        fed = (outflow <= spare_supply + allowed) & (-outflow <= spare_demand + allowed)
        _require(fed, "flow is not conserved at node {}: its terminal arcs cannot make up the rest")
        return through.sum() + outflow[outflow > 0].sum(), rounding.sum()

    def rounding(self) -> Numbers:
        """How far each node's net outflow may be off, from rounding its flows and their sum.

        Flow round a cycle can be far larger than the value, and leaves such errors even at 0.
        """
        graph = self.graph
        if not self.error:
            return np.zeros(graph.n_nodes, self.carried.dtype)
        ends = np.concatenate([graph.tails, graph.heads])
        last_bits = np.spacing(abs(self.carried)) * (self.carried != 0)
        n_terms = np.bincount(ends, minlength=graph.n_nodes)
        return n_terms * np.bincount(ends, np.tile(last_bits, 2), graph.n_nodes)
