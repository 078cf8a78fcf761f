"""Graphs given as lists of edges."""

import operator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.graphs.arrays import (
    MOST_IDS,
    Indices,
    Numbers,
    as_numbers,
    checked_capacities,
    checked_ids,
    plain_integers,
    wide_type,
)
from maxflow_core.runtime.memory import allocate


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Graph:
    """A flow network. Build one with a ``from_`` method; it copies its arrays and never changes.

    A graph has one of two forms. In the s-t form, two of its nodes are `source` and `sink`. In
    the terminal form they are implicit, and each node has a `source_capacity` and a
    `sink_capacity`. The other form's attributes are None.

    Attributes
    ----------
    n_nodes : int
        Nodes are numbered from 0.
    tails, heads : ndarray
        The ends of each edge, in the order given.
    capacity, reverse_capacity : ndarray
        Each edge's capacity from tail to head, and back. ``inf`` cannot be cut.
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
    _extent: tuple[Any, Any] = field(default=(0, 0))

    def __post_init__(self) -> None:
        # Kernels index with these arrays unchecked, so they must stay as they were validated.
        for array in (self.tails, self.heads, self.capacity, self.reverse_capacity):
            array.setflags(write=False)
        if self.source_capacity is not None and self.sink_capacity is not None:
            self.source_capacity.setflags(write=False)
            self.sink_capacity.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, tuple(getattr(self, name) for name in self.__slots__)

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
        capacity, reverse_capacity : scalar or array_like
        source, sink : int
        n_nodes : int, optional
            By default, one more than the largest id.

        Examples
        --------
        >>> Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)
        <Graph: 3 nodes, 2 edges, source 0, sink 2>
        """
        limit = MOST_IDS if n_nodes is None else _whole("n_nodes", n_nodes, MOST_IDS + 1)
        source, sink = _whole("source", source, limit), _whole("sink", sink, limit)
        if source == sink:
            raise ValueError(f"source and sink must differ, but both are node {source}")
        edges, used, largest = _edges(tails, heads, capacity, reverse_capacity, limit)
        n_nodes = max(used, source + 1, sink + 1) if n_nodes is None else limit
        return cls(n_nodes, *edges, source, sink, None, None, (largest, 0))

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

        A node pays its `source_capacity` on the sink side of a cut and its `sink_capacity` on
        the source side. These are ordinary costs, and may be negative.

        Examples
        --------
        >>> Graph.from_terminals([4, 0], [0, 3], [0], [1], capacity=2)
        <Graph: 2 nodes, 1 edges>
        """
        terminals, balance = _terminals(source_capacity, sink_capacity)
        n_nodes = len(terminals[0])
        edges, _, largest = _edges(tails, heads, capacity, reverse_capacity, n_nodes)
        return cls(n_nodes, *edges, None, None, *terminals, (largest, balance))

    @classmethod
    def from_scipy(cls, matrix: Any, source: int, sink: int) -> "Graph":
        """An s-t network from a square matrix, sparse or dense, with an edge for each entry."""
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

        As in NetworkX, an edge with no `capacity` attribute is infinite, and an undirected edge
        has its capacity both ways.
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


def _whole(name: str, value: Any, limit: int) -> int:
    """A whole number in ``range(limit)``."""
    if not hasattr(value, "__index__") or not 0 <= value < limit:
        raise ValueError(f"{name} is {value}, but must be a whole number from 0 to {limit - 1}")
    return operator.index(value)


def _terminals(supply: ArrayLike, demand: ArrayLike) -> tuple[tuple[Numbers, Numbers], Any]:
    """The two terminal arrays, and a bound on their difference."""
    if (plain := plain_integers(supply, demand)) is not None:
        return (plain[0][0], plain[0][1]), sum(plain[1])
    supply, demand = as_numbers("source_capacity", supply), as_numbers("sink_capacity", demand)
    shape = supply.shape or demand.shape
    if len(shape) != 1:
        raise ValueError(
            "source_capacity and sink_capacity must have one entry for each node, "
            f"but have shapes {supply.shape} and {demand.shape}"
        )
    supply, most_supply = checked_capacities("source_capacity", supply, shape[0], signed=True)
    demand, most_demand = checked_capacities("sink_capacity", demand, shape[0], signed=True)
    number = float if "f" in (supply.dtype.kind, demand.dtype.kind) else int
    return _copied(shape[0], [], [supply, demand]), number(most_supply + most_demand)


def _edges(
    tails: ArrayLike, heads: ArrayLike, capacity: ArrayLike, reverse: ArrayLike, limit: int
) -> tuple[tuple[Indices, Indices, Numbers, Numbers], int, Any]:
    """The four edge arrays, one more than the largest id, and the largest capacity."""
    if (plain := plain_integers(tails, heads, capacity, reverse)) is not None:
        rows, (last_tail, last_head, most, most_reverse) = plain
        if (used := max(last_tail, last_head) + 1) <= limit:
            ends = rows[:2].astype(np.uint32)
            return (ends[0], ends[1], rows[2], rows[3]), used, max(most, most_reverse)
    tails, used_by_tails = checked_ids("tails", tails, limit)
    heads, used_by_heads = checked_ids("heads", heads, limit)
    if tails.shape != heads.shape:
        raise ValueError(f"tails has shape {tails.shape}, but heads has shape {heads.shape}")
    capacity, most = checked_capacities("capacity", capacity, len(tails), signed=False)
    reverse, most_reverse = checked_capacities(
        "reverse_capacity", reverse, len(tails), signed=False
    )
    edges = _copied(len(tails), [tails, heads], [capacity, reverse])
    number = float if "f" in (capacity.dtype.kind, reverse.dtype.kind) else int
    return edges, max(used_by_tails, used_by_heads), number(max(most, most_reverse))


def _copied(length: int, ids: list[Numbers], capacities: list[Numbers]) -> Any:
    """Copies of checked arrays, in the types that kernels take."""
    types = [np.uint32] * len(ids) + [wide_type(array) for array in capacities]
    copies = allocate(*((length, dtype) for dtype in types))
    for copy, array in zip(copies, ids + capacities, strict=True):
        copy[:] = array
    return tuple(copies)
