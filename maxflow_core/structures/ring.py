"""A first-in, first-out queue of nodes."""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices
from maxflow_core.runtime.jit import method

FRONT, BACK = range(2)


class Ring(NamedTuple):
    """The queue runs from ends[FRONT] up to ends[BACK], around the end of `nodes`."""

    nodes: Indices  # one entry is always unused, so that full and empty differ
    ends: Indices

    @method
    def is_empty(self) -> bool:
        return self.ends[FRONT] == self.ends[BACK]

    @method
    def length(self) -> int:
        span = len(self.nodes) + self.ends[BACK] - self.ends[FRONT]
        return span if span < len(self.nodes) else span - len(self.nodes)

    @method
    def clear(self) -> None:
        """Back at the start, a queue that stays short touches little memory."""
        self.ends[FRONT] = self.ends[BACK] = 0

    @method
    def peek(self) -> int:
        return self.nodes[self.ends[FRONT]]

    @method
    def push(self, node: int) -> None:
        back = self.ends[BACK]
        self.nodes[back] = node
        self.ends[BACK] = back + 1 if back + 1 < len(self.nodes) else 0

    @method
    def pop(self) -> int:
        front = self.ends[FRONT]
        self.ends[FRONT] = front + 1 if front + 1 < len(self.nodes) else 0
        return self.nodes[front]

    def contents(self) -> Indices:
        """The queue from front to back, for Python."""
        front, back = self.ends
        if front <= back:
            return self.nodes[front:back]
        return np.concatenate([self.nodes[front:], self.nodes[:back]])


def new_ring(capacity: int) -> Ring:
    """An empty queue with space for `capacity` nodes."""
    return Ring(np.empty(capacity + 1, np.uint32), np.zeros(2, np.uint32))
