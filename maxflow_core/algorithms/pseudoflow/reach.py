"""What an excess can reach along residual arcs, when those are in lists and in trees.

If that holds no deficit, no flow will ever enter it or leave it, and so it is part of the smallest
source side. It stays marked, so that no later search goes through it again.
"""

from typing import Protocol

from maxflow_core.algorithms.pseudoflow.forest import Labelled, give_up
from maxflow_core.graphs.arrays import Capacities, Indices, Mask
from maxflow_core.residual.arc_lists import ArcLists
from maxflow_core.runtime.jit import inline, kernel, routine, uint32
from maxflow_core.structures.buckets import END


class Searchable(Labelled, Protocol):
    """A labelled forest with its flow, and the state of a search."""

    @property
    def excess(self) -> Capacities: ...
    @property
    def upward(self) -> Capacities: ...
    @property
    def side(self) -> Mask: ...
    @property
    def reached(self) -> Indices: ...


@kernel
def complete_side(net: ArcLists, flow: Searchable) -> None:
    """Mark all that the excesses reach, once none of them can reach a deficit."""
    for node in range(uint32(len(flow.side))):
        if flow.excess[node] > 0 and not flow.side[node]:
            _search(net, flow, uint32(node))


@inline
def lift_if_cut_off(net: ArcLists, flow: Searchable, root: int) -> bool:
    """Give up all that a strong root reaches, unless that holds a deficit. Say whether it did."""
    count, is_cut_off = _search(net, flow, root)
    for node in flow.reached[:count]:
        flow.side[node] = is_cut_off
        if is_cut_off:
            give_up(flow, node)
    return is_cut_off


@routine
def _search(net: ArcLists, flow: Searchable, root: int) -> tuple[int, bool]:
    """Mark and list nodes, up to any deficit. Return how many, and whether it met none."""
    trees, front, back = flow.trees, uint32(0), _reach(flow, uint32(0), root)
    while front < back:
        node, front = flow.reached[front], uint32(front + 1)
        if flow.excess[node] < 0:
            return back, False
        for entry in range(net.spans[node].first, net.spans[node].end):
            back = _reach(flow, back, net.entries[entry].head)
        if trees[node].parent != END and flow.upward[node] > 0:
            back = _reach(flow, back, trees[node].parent)
        child = trees[node].child
        while child != END:  # an arc down a tree is never saturated
            back, child = _reach(flow, back, child), trees[child].after
    return back, True


@inline
def _reach(flow: Searchable, back: int, node: int) -> int:
    """Mark a node, and list it if it is new. Return the end of the list."""
    is_new = not flow.side[node]
    flow.side[node], flow.reached[back] = True, node
    return uint32(back + is_new)
