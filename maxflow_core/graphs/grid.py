"""Grids whose edges are implied by a stencil."""

import functools
import math
import operator
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.graphs.arrays import MOST_IDS, Numbers, as_numbers, largest_magnitude
from maxflow_core.graphs.graph import Graph
from maxflow_core.runtime.memory import NOT_WORTH_ASKING, require_memory

Offset = tuple[int, ...]
Window = tuple[slice, ...]

_MAPPINGS = dict, Mapping  # the first is tested much faster
_SMALL = 1000  # nodes; on a smaller grid, the calls of a full check cost more than its work


@functools.lru_cache(maxsize=256)
def windows(shape: tuple[int, ...], offset: Offset) -> tuple[Window, Window]:
    """Where the tails, and the heads, lie of the edges at an offset that stay in the grid."""
    lengths = [max(size - abs(step), 0) for size, step in zip(shape, offset, strict=True)]
    spans = list(zip(offset, lengths, strict=True))
    tails = tuple(slice(max(-step, 0), max(-step, 0) + length) for step, length in spans)
    heads = tuple(slice(max(step, 0), max(step, 0) + length) for step, length in spans)
    return tails, heads


class GridGraph:
    """An N-D grid of nodes with any stencil, stored without adjacency.

    To spare memory, it keeps read-only views of its arrays: if you change one, the next solve
    sees the change.

    Parameters
    ----------
    source_capacity, sink_capacity : array_like
        What each node pays on the sink side of a cut, and on the source side. They may be
        negative or ``inf``, and one may be a scalar.
    edges : mapping
        From an offset to the weight of the edges from each node to the node at that offset. A
        weight is a scalar or an array of the grid's shape, read at the tail; it serves both
        directions, and a tuple is (forward, backward). Edges that leave the grid are ignored.
    periodic : bool or sequence of bool
        Whether the grid wraps round, for all axes or for each. An edge that leaves along such an
        axis comes back at the other end. So on an axis of length 2 a pair of neighbours is joined
        twice, and on one of length 1 a node is joined to itself, which never costs anything.

    Examples
    --------
    >>> GridGraph(np.eye(3), 1 - np.eye(3), edges={(0, 1): 2, (1, 0): (2, 0)})
    <GridGraph: shape (3, 3), 12 edges>
    >>> GridGraph(np.eye(3), 0, edges={(0, 1): 2, (1, 0): 2}, periodic=(False, True))
    <GridGraph: shape (3, 3), periodic (False, True), 15 edges>
    """

    def __init__(
        self,
        source_capacity: ArrayLike,
        sink_capacity: ArrayLike,
        edges: Mapping[Any, Any],
        periodic: bool | Sequence[bool] = False,
    ) -> None:
        supply = as_numbers("source_capacity", source_capacity)
        demand = as_numbers("sink_capacity", sink_capacity)
        self._shape: tuple[int, ...] = supply.shape or demand.shape
        if not self._shape:
            raise ValueError("source_capacity or sink_capacity must have the shape of the grid")
        if not isinstance(edges, _MAPPINGS):
            raise ValueError("edges must map offsets to weights, as in {(0, 1): 1, (1, 0): 1}")
        self._periodic = _for_each_axis(periodic, self._shape)
        self._supply = self._spread("source_capacity", supply)
        self._demand = self._spread("sink_capacity", demand)
        self._edges = {self._offset(key): self._pair(key, weight) for key, weight in edges.items()}
        if not self._is_small_and_plain():
            self._largest_edge()
            if self._supply.dtype.kind != "i" or self._demand.dtype.kind != "i":
                self._largest_balance()  # any signed integer is a valid terminal capacity

    def __repr__(self) -> str:
        wrapping = f", periodic {self.periodic}" if any(self.periodic) else ""
        return f"<GridGraph: shape {self.shape}{wrapping}, {self.n_edges} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        return GridGraph, (self.source_capacity, self.sink_capacity, self._edges, self.periodic)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of nodes along each axis."""
        return self._shape

    @property
    def periodic(self) -> tuple[bool, ...]:
        """Whether each axis wraps round."""
        return self._periodic

    @property
    def source_capacity(self) -> Numbers:
        """What each node pays on the sink side of a cut, in the grid's shape."""
        return self._supply

    @source_capacity.setter
    def source_capacity(self, values: ArrayLike) -> None:
        self._supply = self._spread("source_capacity", values)

    @property
    def sink_capacity(self) -> Numbers:
        """What each node pays on the source side of a cut, in the grid's shape."""
        return self._demand

    @sink_capacity.setter
    def sink_capacity(self, values: ArrayLike) -> None:
        self._demand = self._spread("sink_capacity", values)

    @property
    def edges(self) -> Mapping[Offset, tuple[Numbers, Numbers]]:
        """The (forward, backward) weights at each offset, in the grid's shape."""
        return MappingProxyType(self._edges)

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return math.prod(self.shape)

    @property
    def n_edges(self) -> int:
        """The number of edges that stay in the grid."""
        return sum(forward.size for forward, _ in self._weights())

    def to_graph(self) -> Graph:
        """The same graph with explicit edges.

        Nodes are numbered in row-major order; edges offset by offset, in the order of their
        tails. The grid's own `edge_flow` has that order too.

        Returns
        -------
        Graph
            In the terminal form.

        Examples
        --------
        >>> ring = GridGraph([4, 0, -4], 0, {(1,): 1}, periodic=True).to_graph()
        >>> ring.tails.tolist(), ring.heads.tolist()
        ([0, 1, 2], [1, 2, 0])
        """
        weights = self._weights()
        n_bytes = 48 * sum(forward.size for forward, _ in weights) + 36 * self.n_nodes
        if n_bytes > NOT_WORTH_ASKING:
            require_memory(n_bytes, f"listing the edges of {self}")
        if self.n_nodes > MOST_IDS:
            raise OverflowError(f"{self} has more nodes than 32-bit ids can number")
        ids = np.arange(self.n_nodes, dtype=np.uint32).reshape(self.shape)
        ends = [self._at_ends(ids, offset) for offset in self._edges]
        return Graph.from_terminals(
            self.source_capacity.ravel(),
            self.sink_capacity.ravel(),
            _joined([tails for tails, _ in ends]),
            _joined([heads for _, heads in ends]),
            _joined([forward for forward, _ in weights]),
            _joined([backward for _, backward in weights]),
        )

    def _within(self, window: Window) -> "GridGraph":
        """A box of the grid, without the edges that leave it. It is not checked again."""
        part = object.__new__(GridGraph)
        part._supply, part._demand = self._supply[window], self._demand[window]
        part._shape, part._periodic, part._edges = part._supply.shape, self._periodic, {}
        for offset, (forward, backward) in self._edges.items():
            inside = forward[window]
            part._edges[offset] = inside, inside if backward is forward else backward[window]
        return part

    def _windows(self, offset: Offset) -> tuple[Window, Window]:
        """As `windows`, but whole along the periodic axes, where no edge leaves the grid."""
        if any(self._periodic):
            offset = tuple(
                0 if wraps else step for step, wraps in zip(offset, self._periodic, strict=True)
            )
        return windows(self._shape, offset)

    def _at_ends(self, per_node: Numbers, offset: Offset) -> tuple[Numbers, Numbers]:
        """An array's entries at the tails, and at the heads, of the edges at an offset."""
        tails, heads = self._windows(offset)
        at_heads = per_node[heads]
        for axis, wraps in enumerate(self._periodic):
            if wraps and offset[axis]:
                at_heads = np.roll(at_heads, -offset[axis], axis)
        return per_node[tails], at_heads

    def _weights(self) -> list[tuple[Numbers, Numbers]]:
        """For each offset, the weights of the edges that stay in the grid."""
        weights = []
        for offset, (forward, backward) in self._edges.items():
            tails = self._windows(offset)[0]
            inside = forward[tails]
            weights.append((inside, inside if backward is forward else backward[tails]))
        return weights

    def _measure(self) -> tuple[Any, Any]:
        """Check every capacity, and return the extent, as a Graph records it."""
        return self._largest_edge(), self._largest_balance()

    def _largest_edge(self) -> Any:
        largest = 0
        for offset, (forward, backward) in self._edges.items():
            tails, name = self._windows(offset)[0], f"edges[{offset}]"
            origin = [axis.start for axis in tails]
            for weight in (forward,) if forward is backward else (forward, backward):
                most = largest_magnitude(name, weight[tails], signed=False, origin=origin)
                largest = max(largest, most)
        return largest

    def _largest_balance(self) -> Any:
        supply = largest_magnitude("source_capacity", self.source_capacity, signed=True)
        return supply + largest_magnitude("sink_capacity", self.sink_capacity, signed=True)

    def _is_small_and_plain(self) -> bool:
        """Whether a quick look finds only signed integers, and no weight below 0."""
        if not 0 < self._supply.size < _SMALL:
            return False
        for forward, backward in self._edges.values():
            for weight in (forward,) if forward is backward else (forward, backward):
                if weight.dtype.kind != "i" or weight.item(weight.argmin()) < 0:
                    return False
        return self._supply.dtype.kind == self._demand.dtype.kind == "i"

    def _spread(self, name: str | Offset, values: ArrayLike) -> Numbers:
        """A read-only view in the grid's shape, of a terminal's array or of an offset's weights."""
        if type(values) is not np.ndarray or values.dtype.kind not in "iuf":
            values = as_numbers(_spelled(name), values)
        if values.shape == self._shape:
            view = values.view()  # as broadcast_to would give, in a fifth of the time
            view.setflags(write=False)
            return view
        if values.ndim:
            raise ValueError(
                f"{_spelled(name)} has shape {values.shape}, but the grid has shape {self.shape}"
            )
        return np.broadcast_to(values, self.shape)

    def _pair(self, offset: Any, weight: Any) -> tuple[Numbers, Numbers]:
        if not isinstance(weight, tuple):
            weight = (weight, weight)
        if len(weight) != 2:
            raise ValueError(
                f"edges[{offset}] is a tuple of {len(weight)}, not (forward, backward)"
            )
        forward = self._spread(offset, weight[0])
        return forward, forward if weight[1] is weight[0] else self._spread(offset, weight[1])

    def _offset(self, key: Any) -> Offset:
        try:
            steps = tuple(map(operator.index, key if isinstance(key, tuple) else (key,)))
        except TypeError:
            steps = ()
        if len(steps) != len(self._shape) or not any(steps):
            raise ValueError(
                f"offset {key} does not suit a grid of shape {self.shape}: "
                "it needs a whole number for each axis, not all of them zero"
            )
        return steps


def _spelled(name: str | Offset) -> str:
    return name if isinstance(name, str) else f"edges[{name}]"


def _for_each_axis(periodic: Any, shape: tuple[int, ...]) -> tuple[bool, ...]:
    if isinstance(periodic, bool):
        return (periodic,) * len(shape)
    flags = np.asarray(periodic, dtype=object)
    # Integers are refused, since (0, 1) could as well be meant as a list of axes.
    are_flags = all(isinstance(flag, bool | np.bool_) for flag in flags.flat)
    if not are_flags or flags.shape not in ((), (len(shape),)):
        raise ValueError(
            f"periodic is {periodic!r}, but must be True, False, "
            f"or one of those for each axis of the grid of shape {shape}"
        )
    return tuple(map(bool, np.broadcast_to(flags, len(shape))))


def _joined(parts: list[Numbers]) -> Numbers:
    """The parts end to end. Integers stay integers, whatever their types."""
    if not parts:
        return np.empty(0, np.int64)
    mixed = np.int64 if all(part.dtype.kind != "f" for part in parts) else np.float64
    dtype = parts[0].dtype if len({part.dtype for part in parts}) == 1 else mixed
    return np.concatenate(parts, axis=None, dtype=dtype, casting="unsafe")
