"""Graphs given as lists of edges."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.graphs.arrays import (
    MOST_IDS,
    Indices,
    Numbers,
    as_numbers,
)
from maxflow_core.graphs.edge_lists import checked_edges, checked_terminals, whole_number


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A flow network. Build one with a ``from_`` method; it copies its arrays and never changes.

    A graph has one of two forms. In the s-t form, two of its nodes are `source` and `sink`. In
    the terminal form they are implicit, and each node has a `source_capacity` and a
    `sink_capacity`. The other form's attributes are None. Calling the class, or
    `dataclasses.replace`, checks and copies the arrays in the same way.

    Attributes
    ----------
    n_nodes : int
        Nodes are numbered from 0.
    tails, heads : ndarray
        The ends of each edge, in the order given.
    capacity, reverse_capacity : ndarray
        Each edge's capacity from tail to head, and back. ``inf`` cannot be cut.
    source, sink : int or None
        The terminals of the s-t form.
    source_capacity, sink_capacity : ndarray or None
        Each node's capacity from the source and to the sink, in the terminal form.
    """

    n_nodes: int
    tails: Indices
    heads: Indices
    capacity: Numbers
    reverse_capacity: Numbers
    source: int | None = None
    sink: int | None = None
    source_capacity: Numbers | None = None
    sink_capacity: Numbers | None = None
    # The largest edge capacity, and a bound on the difference of a node's terminal capacities.
    # They are ints if all of those capacities are.
    _extent: tuple[Any, Any] = field(init=False)

    def __post_init__(self) -> None:
        """Check and copy what was passed to ``Graph(...)`` or to `dataclasses.replace`."""
        edges = self.tails, self.heads, self.capacity, self.reverse_capacity
        ends: Any = {"source": self.source, "sink": self.sink}
        terminals: Any = self.source_capacity, self.sink_capacity
        given = [part is not None for part in (*ends.values(), *terminals)]
        if given == [True, True, False, False]:
            checked = self.from_edges(*edges, **ends, n_nodes=self.n_nodes)
        elif given == [False, False, True, True]:
            checked = self.from_terminals(terminals[0], terminals[1], *edges)
        else:
            raise ValueError("a Graph needs source and sink, or source_capacity and sink_capacity")
        if checked.n_nodes != self.n_nodes:
            raise ValueError(f"n_nodes is {self.n_nodes}, but the arrays have {checked.n_nodes}")
        vars(self).update(vars(checked))

    @classmethod
    def _of_frozen(cls, n_nodes: int, edges: tuple, terminals: tuple, extent: tuple) -> "Graph":
        """Kernels index with the arrays unchecked, so they must be read-only, and so stay valid."""
        graph = object.__new__(cls)
        own = graph.__dict__
        own["n_nodes"], own["_extent"] = n_nodes, extent
        own["tails"], own["heads"], own["capacity"], own["reverse_capacity"] = edges
        own["source"], own["sink"], own["source_capacity"], own["sink_capacity"] = terminals
        return graph

    @classmethod
    def _of_checked(cls, *values: Any) -> "Graph":
        for value in values:
            if type(value) is np.ndarray:
                value.setflags(write=False)
        return cls._of_frozen(values[0], values[1:5], values[5:9], values[9])

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph._of_checked, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def __repr__(self) -> str:
        ends = "" if self.source is None else f", source {self.source}, sink {self.sink}"
        return f"<Graph: {self.n_nodes} nodes, {self.n_edges} edges{ends}>"

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self.tails)

    @classmethod
    def from_edges(
        cls,
        tails: ArrayLike,
        heads: ArrayLike,
        capacity: ArrayLike,
        reverse_capacity: ArrayLike = 0,
        *,
        source: int,
        sink: int,
        n_nodes: int | None = None,
    ) -> "Graph":
        """An s-t network. Self-loops, and parallel and opposite edges, are allowed.

        Parameters
        ----------
        tails, heads : array_like of int
            The ends of each edge. Nodes are numbered from 0.
        capacity, reverse_capacity : scalar or array_like
            Each edge's capacity from tail to head, and back: from 0 to ``inf``.
        source, sink : int
            Two different nodes.
        n_nodes : int, optional
            By default, one more than the largest id.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)
        <Graph: 3 nodes, 2 edges, source 0, sink 2>
        """
        limit = MOST_IDS if n_nodes is None else whole_number("n_nodes", n_nodes, MOST_IDS + 1)
        source, sink = whole_number("source", source, limit), whole_number("sink", sink, limit)
        if source == sink:
            raise ValueError(f"source and sink must differ, but both are node {source}")
        edges, used, largest = checked_edges(tails, heads, capacity, reverse_capacity, limit)
        n_nodes = max(used, source + 1, sink + 1) if n_nodes is None else limit
        return cls._of_frozen(n_nodes, edges, (source, sink, None, None), (largest, 0))

    @classmethod
    def from_terminals(
        cls,
        source_capacity: ArrayLike,
        sink_capacity: ArrayLike,
        tails: ArrayLike,
        heads: ArrayLike,
        capacity: ArrayLike,
        reverse_capacity: ArrayLike = 0,
    ) -> "Graph":
        """A graph in which each node has its own capacity from the source and to the sink.

        Parameters
        ----------
        source_capacity, sink_capacity : array_like
            What each node pays on the sink side of a cut, and on the source side. They may be
            negative or ``inf``, and one may be a scalar.
        tails, heads : array_like of int
            The ends of each edge. Nodes are numbered from 0.
        capacity, reverse_capacity : scalar or array_like
            Each edge's capacity from tail to head, and back: from 0 to ``inf``.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_terminals([4, 0], [0, 3], [0], [1], capacity=2)
        <Graph: 2 nodes, 1 edges>
        """
        terminals, balance = checked_terminals(source_capacity, sink_capacity)
        n_nodes = len(terminals[0])
        edges, _, largest = checked_edges(tails, heads, capacity, reverse_capacity, n_nodes)
        return cls._of_frozen(n_nodes, edges, (None, None, *terminals), (largest, balance))

    @classmethod
    def from_scipy(cls, matrix: Any, source: int, sink: int) -> "Graph":
        """An s-t network from a square matrix, with an edge for each entry.

        Parameters
        ----------
        matrix : sparse matrix or array_like
            ``matrix[u, v]`` is the capacity from node u to node v.
        source, sink : int
            Two different nodes.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_scipy([[0, 5, 0], [0, 0, 3], [0, 0, 0]], 0, 2)
        <Graph: 3 nodes, 2 edges, source 0, sink 2>
        """
        if not hasattr(matrix, "tocoo"):
            matrix = as_numbers("matrix", matrix)
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"matrix must be square, but has shape {matrix.shape}")
        if isinstance(matrix, np.ndarray):
            tails, heads = np.nonzero(matrix)
            capacity = matrix[tails, heads]
        else:
            entries = matrix.tocoo()
            tails, heads, capacity = entries.row, entries.col, entries.data
        n_nodes = matrix.shape[0]
        return cls.from_edges(tails, heads, capacity, source=source, sink=sink, n_nodes=n_nodes)

    @classmethod
    def from_networkx(
        cls, graph: Any, source: Any, sink: Any, capacity: str = "capacity"
    ) -> "Graph":
        """An s-t network from a NetworkX graph, numbered as its nodes and edges are listed.

        Parameters
        ----------
        graph : networkx.Graph or networkx.DiGraph
            An undirected edge has its capacity both ways.
        source, sink : hashable
            Two different nodes, by their names in `graph`.
        capacity : str
            The edge attribute to read. As in NetworkX, an edge without it is infinite.

        Returns
        -------
        Graph
        """
        ids = {node: index for index, node in enumerate(graph)}
        for name, node in (("source", source), ("sink", sink)):
            if node not in ids:
                raise ValueError(f"{name} {node!r} is not a node of the graph")
        edges = list(graph.edges(data=capacity, default=np.inf))
        forward = [weight for _, _, weight in edges]
        return cls.from_edges(
            [ids[tail] for tail, _, _ in edges],
            [ids[head] for _, head, _ in edges],
            forward,
            0 if graph.is_directed() else forward,
            source=ids[source],
            sink=ids[sink],
            n_nodes=len(ids),
        )
