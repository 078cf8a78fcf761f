"""Strongly connected components (Tarjan 1972), without recursion."""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices, Mask
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.structures.record import Record, new_record

_NONE = 2**32 - 1


class _Search(NamedTuple):
    """A depth-first search. A node is pending from its discovery until it has a component."""

    component: Indices
    discovery: Indices
    low: Indices  # the earliest discovery of a pending node that the subtree has an arc to
    parent: Indices
    next_arc: Indices
    pending: Indices  # a stack
    count: Record


def strong_components(
    first: Indices, head: Indices, passable: Mask, root: int | None = None
) -> Indices:
    """Number each node's component, so that no passable arc leads to a higher number.

    Node v owns arcs ``first[v]:first[v + 1]``. Takes linear time. Given a `root`, only the
    nodes that it reaches are numbered, and the others get 2^32 - 1.
    """
    component, discovery, low, parent, pending = np.full((5, len(first) - 1), _NONE, np.uint32)
    count = new_record(discovered=0, pending=0, components=0)
    search = _Search(component, discovery, low, parent, first.copy(), pending, count)
    roots = (0, len(component)) if root is None else (root, root + 1)
    _search_all(first, head, passable, search, *roots)
    return component


@kernel
def _search_all(
    first: Indices, head: Indices, passable: Mask, search: _Search, start: int, stop: int
) -> None:
    for root in range(start, stop):
        node = root if search.discovery[root] == _NONE else _NONE
        while node != _NONE:
            if search.discovery[node] == _NONE:
                _discover(search, node)
            arc = search.next_arc[node]
            if arc == first[node + 1]:
                node = _leave(search, node)
                continue
            search.next_arc[node] += 1
            other = head[arc]
            if passable[arc] and search.discovery[other] == _NONE:
                search.parent[other], node = node, other
            elif passable[arc] and search.component[other] == _NONE:
                search.low[node] = min(search.low[node], search.discovery[other])


@inline
def _discover(search: _Search, node: int) -> None:
    search.discovery[node] = search.low[node] = search.count.discovered
    search.count.discovered += 1
    search.pending[search.count.pending] = node
    search.count.pending += 1


@inline
def _leave(search: _Search, node: int) -> int:
    """Close the node's component if it is the first in it, and return its parent."""
    parent = search.parent[node]
    if search.low[node] < search.discovery[node]:
        search.low[parent] = min(search.low[parent], search.low[node])
        return parent
    while search.component[node] == _NONE:
        search.count.pending -= 1
        search.component[search.pending[search.count.pending]] = search.count.components
    search.count.components += 1
    return parent
