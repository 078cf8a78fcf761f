"""Cuts of a graph that keeps changing."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.graphs.arrays import (
    Indices,
    Numbers,
    as_ids,
    as_numbers,
    exact_sum,
    unmasked,
    widened,
)
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.graphs.result import Cut
from maxflow_core.incremental.kept_flow import KeptFlow
from maxflow_core.numerics.costs import cut_costs, fixed_cost
from maxflow_core.residual.lattice import Layout
from maxflow_core.runtime.run import Run
from maxflow_core.solving.precision import TOLERANCE
from maxflow_core.solving.solve import cut_within


class IncrementalCut:
    """A minimum cut that is solved again, after edits, from the flow so far.

    Any capacity may rise or fall. The result is that of `min_cut` on the edited graph; the
    graph that was passed in does not change.

    Parameters
    ----------
    graph : Graph or GridGraph
        The graph before any edit. Its arrays are copied.

    Examples
    --------
    >>> live = IncrementalCut(Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2))
    >>> live.solve().value
    3
    >>> live.set_edges([1], 9)
    >>> live.solve().value
    5
    """

    def __init__(self, graph: Graph | GridGraph) -> None:
        if not isinstance(graph, Graph | GridGraph):
            raise TypeError(f"expected a Graph or a GridGraph, not {type(graph).__name__}")
        self._layout = None
        if isinstance(graph, GridGraph) and not any(graph.periodic):
            self._layout = Layout(graph.shape, graph.edges)
        self._shape = graph.shape if isinstance(graph, GridGraph) else (graph.n_nodes,)
        listed = graph.to_graph() if isinstance(graph, GridGraph) else graph
        self._tails, self._heads = listed.tails, listed.heads
        self._source, self._sink = listed.source, listed.sink
        # Two rows each: forward and reverse capacities; source and sink capacities.
        self._edges: Numbers = np.stack([listed.capacity, listed.reverse_capacity])
        self._terminals: Numbers = np.zeros((2, listed.n_nodes), np.int64)
        if listed.source_capacity is not None and listed.sink_capacity is not None:
            self._terminals = np.stack([listed.source_capacity, listed.sink_capacity])
        self._flow: KeptFlow | None = None
        self._fixed: Any = None  # what every cut pays, while that is known

    def set_terminals(self, nodes: ArrayLike, source: ArrayLike, sink: ArrayLike) -> None:
        """Replace the source and sink capacities of some nodes.

        Parameters
        ----------
        nodes : array_like
            Node ids, which on a grid run in row-major order, or a boolean mask over the nodes.
            On a grid, also a tuple of index arrays, one for each axis.
        source, sink : scalar or array_like
            One for each node that is named. Where a node is named twice, the last counts.
        """
        if self._source is not None:
            raise ValueError("this graph has a source node and a sink node: use set_edges")
        ids = self._node_ids(nodes)
        ids, new = _last_of_each(ids, {"source": source, "sink": sink}, signed=True)
        self._terminals = _able_to_hold(self._terminals, new)
        ids, old, new = _replace(self._terminals, ids, new)
        if self._terminals.dtype.kind == "f" or np.abs(new / 2**62).max(initial=0) >= 1:
            self._fixed = None
        elif self._fixed is not None:
            self._fixed += exact_sum(new.min(axis=0)) - exact_sum(old.min(axis=0))
        if self._flow and not self._flow.set_terminals(ids, new):
            self._flow = None

    def set_edges(
        self, edges: ArrayLike, capacity: ArrayLike, reverse_capacity: ArrayLike = 0
    ) -> None:
        """Replace both capacities of some edges.

        Parameters
        ----------
        edges : array_like
            Edge ids, or a boolean mask over the edges. A grid's are those of its ``to_graph()``.
        capacity, reverse_capacity : scalar or array_like
            One for each edge that is named. Where an edge is named twice, the last counts.
        """
        ids = as_ids("edges", np.atleast_1d(edges), len(self._tails))
        given = {"capacity": capacity, "reverse_capacity": reverse_capacity}
        ids, new = _last_of_each(ids, given, signed=False)
        self._edges = _able_to_hold(self._edges, new)
        ids, old, new = _replace(self._edges, ids, new)
        if self._flow and not self._flow.set_edges(ids, old, new):
            self._flow = None

    def solve(self, *, threads: int | None = None, time_limit: float | None = None) -> Cut:
        """The minimum cut of the graph as it now is.

        Parameters
        ----------
        threads : int, optional
            The most threads to use; by default, one for each core that the process may use.
        time_limit : float, optional
            Seconds after which this call gives up. A later call can still finish the work.

        Returns
        -------
        Cut
        """
        run = Run(threads, time_limit)
        if self._fixed is None:
            self._fixed = fixed_cost(*self._terminals, may_overflow=True)
        if self._flow is None:
            self._flow = KeptFlow(self._graph(), self._layout)
        side, variable, error_bound = self._flow.solve(run)
        value = self._fixed + variable
        if error_bound > TOLERANCE * min(variable, abs(value)):
            value, true_variable = cut_costs(self._graph(), side)
            slack = TOLERANCE * min(variable, abs(value)) if isinstance(value, float) else 0
            if not true_variable - variable <= slack:
                # The capacities span more than one scale can hold. min_cut refines its scale.
                self._flow = None
                cold = cut_within(run, self._graph())
                side, value = cold.source_side, cold.value
        if "f" in (self._edges.dtype.kind, self._terminals.dtype.kind):
            value = float(value)
        return Cut(value, side.reshape(self._shape), {**run.stats, "seconds": run.seconds})

    def _graph(self) -> Graph:
        edges = (self._tails, self._heads, *self._edges)
        if self._source is None or self._sink is None:
            return Graph.from_terminals(*self._terminals, *edges)
        n_nodes = self._terminals.shape[1]
        return Graph.from_edges(*edges, source=self._source, sink=self._sink, n_nodes=n_nodes)

    def _node_ids(self, nodes: Any) -> Indices:
        if isinstance(nodes, tuple) and len(nodes) == len(self._shape) > 1:
            given = zip(nodes, self._shape, strict=True)
            spread = np.broadcast_arrays(*(unmasked("an index in nodes", *axis) for axis in given))
            axes = zip(map(np.ravel, spread), self._shape, strict=True)
            indices = [as_ids("an index in nodes", axis, size) for axis, size in axes]
            nodes = np.ravel_multi_index(indices, self._shape)
        elif np.asarray(nodes).dtype == bool:
            if np.shape(nodes) != self._shape:
                raise ValueError(f"the mask has shape {np.shape(nodes)}, not {self._shape}")
            nodes = np.flatnonzero(nodes)
        return as_ids("nodes", np.ravel(nodes), math.prod(self._shape))


def _last_of_each(ids: Indices, given: dict[str, Any], signed: bool) -> tuple[Indices, Numbers]:
    """Distinct ids, and two rows of checked capacities for them."""
    arrays = {name: as_numbers(name, values) for name, values in given.items()}
    flat = {name: array.ravel() if array.ndim else array for name, array in arrays.items()}
    rows = np.stack([widened(name, flat[name], len(ids), signed=signed) for name in flat])
    if (ids[1:] > ids[:-1]).all():
        return ids, rows
    distinct, from_end = np.unique(ids[::-1], return_index=True)
    return distinct, rows[:, len(ids) - 1 - from_end]


def _able_to_hold(stored: Numbers, new: Numbers) -> Numbers:
    return stored.astype(np.result_type(stored, new), copy=False)


def _replace(stored: Numbers, ids: Indices, new: Numbers) -> tuple[Indices, Numbers, Numbers]:
    """Store new columns. Return the ids of those that differ, as they were and as they are."""
    old = stored[:, ids]
    differs = (old != new).any(axis=0)
    stored[:, ids] = new
    return ids[differs], old[:, differs], new[:, differs].astype(stored.dtype)
