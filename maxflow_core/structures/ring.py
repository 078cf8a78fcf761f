"""A first-in, first-out queue of nodes."""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices
from maxflow_core.runtime.jit import inline
from maxflow_core.runtime.memory import reserve

FRONT, BACK = range(2)


class Ring(NamedTuple):
    """The queue runs from ends[FRONT] up to ends[BACK], around the end of `nodes`."""

    nodes: Indices  # one entry is always unused, so that full and empty differ
    ends: Indices

    def contents(self) -> Indices:
        """The queue from front to back, for Python."""
        front, back = self.ends
        if front <= back:
            return self.nodes[front:back]
        return np.concatenate([self.nodes[front:], self.nodes[:back]])


def new_ring(capacity: int) -> Ring:
    """An empty queue with space for `capacity` nodes."""
    return Ring(reserve(capacity + 1, np.uint32), np.zeros(2, np.uint32))


@inline
def is_empty(ring: Ring) -> bool:
    return ring.ends[FRONT] == ring.ends[BACK]


@inline
def ring_length(ring: Ring) -> int:
    span = len(ring.nodes) + ring.ends[BACK] - ring.ends[FRONT]
    return span if span < len(ring.nodes) else span - len(ring.nodes)


@inline
def clear_ring(ring: Ring) -> None:
    """Restart at the first entry, so that a queue which stays short touches little memory."""
    ring.ends[FRONT] = ring.ends[BACK] = 0


@inline
def rewind_ring(ring: Ring) -> None:
    """Move the queue to the first entry if it has crept far, so that it touches little memory."""
    front, back = ring.ends[FRONT], ring.ends[BACK]
    if front <= back <= 2 * front:
        for index in range(front, back):
            ring.nodes[index - front] = ring.nodes[index]
        ring.ends[FRONT], ring.ends[BACK] = 0, back - front


@inline
def push_back(ring: Ring, node: int) -> None:
    back = ring.ends[BACK]
    ring.nodes[back] = node
    ring.ends[BACK] = back + 1 if back + 1 < len(ring.nodes) else 0


@inline
def front_of(ring: Ring) -> int:
    return ring.nodes[ring.ends[FRONT]]


@inline
def pop_front(ring: Ring) -> int:
    front = ring.ends[FRONT]
    ring.ends[FRONT] = front + 1 if front + 1 < len(ring.nodes) else 0
    return ring.nodes[front]
