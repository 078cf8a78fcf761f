"""The residual network of an explicit graph."""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Capacities, Indices, Numbers
from maxflow_core.runtime.bits import WORD
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.memory import allocate


class Residual(NamedTuple):
    """Arcs grouped by tail: node v owns arcs first[v]:first[v + 1].

    Kernels call the methods through `slots`, which serves a `Lattice` too. Here a slot is simply
    the arc.
    """

    first: Indices
    head: Indices
    reverse: Indices  # reverse[reverse[a]] == a
    residual: Capacities  # residual[a] + residual[reverse[a]] never changes

    def first_slot(self, node: int) -> int:
        return self.first[node]

    def end_slot(self, node: int) -> int:
        return self.first[node + 1]

    def words_of(self, node: int) -> range:
        return range(self.first[node], self.first[node + 1], WORD)

    def arc_at(self, node: int, slot: int) -> int:
        return slot

    def neighbour(self, node: int, slot: int) -> int:
        return self.head[slot]

    def back_slot(self, slot: int) -> int:
        return self.reverse[slot]

    def slot_type(self) -> np.dtype:
        """A type that holds any slot, and one value more."""
        return np.dtype(np.uint32)


class Network(NamedTuple):
    """What a solver with an explicit source and sink turns into a maximum flow or preflow.

    The flow value fits int64, as does each inner node's total capacity in, and out. The
    source's and the sink's totals may not.
    """

    net: Residual
    excess: Capacities  # inflow less outflow; ignored at the source and the sink
    source: int
    sink: int


class Edges(NamedTuple):
    """An edge list with integer capacities. The arrays are read-only, as a Graph's are."""

    tails: Indices
    heads: Indices
    capacity: Capacities
    reverse_capacity: Capacities

    @staticmethod
    def frozen(*arrays: Numbers) -> "Edges":
        """Edges from arrays that are ours to lock. Kernels would compile again for others."""
        for array in arrays:
            array.setflags(write=False)
        return Edges(*arrays)


NO_NODE = -1
NO_ARC = 2**32 - 1


def build_residual(
    edges: Edges, excess: Capacities, source: int = NO_NODE, sink: int = NO_NODE
) -> tuple[Residual, Indices]:
    """The residual network at zero flow, and each edge's arc from tail to head.

    Self-loops get NO_ARC. So do the edges of `source` and `sink`, if these are given: what they
    bring to a node, less what they take, is added to its `excess`, and the sink's entry gains
    the flow that passes straight through.
    """
    n_arcs = 2 * len(edges.tails)
    first = np.zeros(len(excess) + 2, np.uint32)
    head, reverse, residual, arcs = allocate(
        (n_arcs, np.uint32), (n_arcs, np.uint32), (n_arcs, np.int64), (n_arcs // 2, np.uint32)
    )
    residual[:] = 0
    used = sort_arcs(*edges, first, head, reverse, residual, arcs, excess, source, sink)
    return Residual(first[:-1], head[:used], reverse[:used], residual[:used]), arcs


@kernel
def sort_arcs(
    tails: Indices,
    heads: Indices,
    capacity: Capacities,
    reverse_capacity: Capacities,
    first: Indices,
    head: Indices,
    reverse: Indices,
    residual: Capacities,
    arcs: Indices,
    excess: Capacities,
    source: int,
    sink: int,
) -> int:
    """Counting sort. first[v + 1] runs from the start of v's arcs to their end.

    A node's own arcs come before its reverse arcs, so that a solver with the choice sends flow
    onwards rather than back. That nearly halves push-relabel's work on layered networks.
    """
    for edge in range(len(tails)):
        u, v = tails[edge], heads[edge]
        if u != v and u != source and u != sink and v != source and v != sink:
            first[u + 2] += 1
            first[v + 2] += 1
    for node in range(2, len(first)):
        first[node] += first[node - 1]
    for edge in range(len(tails)):
        u, v = tails[edge], heads[edge]
        arcs[edge] = NO_ARC
        if u == v:
            continue
        if u == source or v == sink:
            saturate(excess, u, v, capacity[edge], source, sink)
        elif v == source or u == sink:
            saturate(excess, v, u, reverse_capacity[edge], source, sink)
        else:
            forward = arcs[edge] = first[u + 1]
            first[u + 1], head[forward], residual[forward] = forward + 1, v, capacity[edge]
    # These writes are scattered. On a dense graph, one array to a loop takes half the time.
    for edge in range(len(tails)):
        v, forward = heads[edge], arcs[edge]
        if forward != NO_ARC:
            backward = reverse[forward] = first[v + 1]
            first[v + 1], reverse[backward] = backward + 1, forward
    for edge in range(len(tails)):
        if arcs[edge] != NO_ARC:
            backward = reverse[arcs[edge]]
            head[backward] = tails[edge]
            if reverse_capacity[edge]:
                residual[backward] = reverse_capacity[edge]
    return first[len(first) - 1]


@inline
def saturate(excess: Capacities, tail: int, head: int, amount: int, source: int, sink: int) -> None:
    """Saturate an arc out of the source or into the sink."""
    if head == sink and tail == source:
        excess[sink] += amount
    elif tail == source:
        excess[sink] += min(amount, max(-excess[head], 0))
        excess[head] += amount
    else:
        excess[sink] += min(amount, max(excess[tail], 0))
        excess[tail] -= amount
