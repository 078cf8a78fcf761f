"""The active nodes, and the three rules for choosing the next one to discharge."""

from typing import NamedTuple

from maxflow_core.graphs.arrays import Indices
from maxflow_core.runtime.jit import inline
from maxflow_core.structures.buckets import (
    Buckets,
    add_to_bucket,
    clear_buckets,
    new_buckets,
    pop_highest,
)
from maxflow_core.structures.ring import (
    Ring,
    clear_ring,
    is_empty,
    new_ring,
    pop_front,
    push_back,
    ring_length,
)

FIFO, HIGHEST, WAVE = range(3)
SELECTIONS = {"fifo": FIFO, "highest": HIGHEST, "wave": WAVE}


class Active(NamedTuple):
    """FIFO uses the queue, and HIGHEST the buckets.

    A WAVE runs down the buckets, while the nodes that it relabels queue for the next wave.
    """

    selection: int
    queue: Ring
    buckets: Buckets


def new_active(n_nodes: int, selection: str) -> Active:
    return Active(SELECTIONS[selection], new_ring(n_nodes), new_buckets(n_nodes))


@inline
def count_active(active: Active) -> int:
    return ring_length(active.queue) + active.buckets.span.length


@inline
def add_active(active: Active, node: int, label: int) -> None:
    """Add a node that has just gained excess."""
    if active.selection == FIFO:
        push_back(active.queue, node)
    else:
        add_to_bucket(active.buckets, node, label)


@inline
def put_back(active: Active, node: int, label: int) -> None:
    """Add a node that has just been relabelled."""
    if active.selection == HIGHEST:
        add_to_bucket(active.buckets, node, label)
    else:
        push_back(active.queue, node)


@inline
def select(active: Active, label: Indices) -> int:
    """Remove and return the node whose turn it is. There must be one."""
    if active.selection == FIFO:
        return pop_front(active.queue)
    if active.buckets.span.length == 0:
        while not is_empty(active.queue):
            node = pop_front(active.queue)
            add_to_bucket(active.buckets, node, label[node])
    return pop_highest(active.buckets)


@inline
def clear_active(active: Active) -> None:
    clear_ring(active.queue)
    clear_buckets(active.buckets)
