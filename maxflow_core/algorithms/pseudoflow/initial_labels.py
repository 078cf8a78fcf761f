"""Labels to start from, found without the arcs into each node that a search would need."""

from maxflow_core.graphs.arrays import Capacities, Indices
from maxflow_core.residual.arc_lists import ArcLists
from maxflow_core.runtime.jit import inline, kernel, uint32

# Enough if the nodes are numbered along the flow or as a grid, or if the graph is shallow.
SWEEPS = 6


@kernel
def estimate_labels(net: ArcLists, excess: Capacities, label: Indices) -> None:
    """Label each node with half its distance to a deficit, as far as a few sweeps can tell.

    Any slope leads the excess towards the deficits. But a tree that is cut off must climb until
    it is above all others, and on half the slope it has half as far to go.
    """
    n = label.size
    for node in range(uint32(n)):
        label[node] = 0 if excess[node] < 0 else n
    sweeps, has_changed = 0, True
    while has_changed and sweeps < SWEEPS:
        has_changed = _sweep(net, label, sweeps % 2 == 0)
        sweeps += 1
    # After k sweeps, the distances up to k are exact, and all others are known to be more.
    ceiling = sweeps + 1 if has_changed else n
    for node in range(uint32(n)):
        distance = min(label[node], ceiling)
        label[node] = (distance + 1) // 2 if distance < n else n


@inline
def _sweep(net: ArcLists, distance: Indices, downwards: bool) -> bool:
    """One pass of Bellman and Ford over the nodes by number. Return whether any distance fell."""
    has_changed = False
    for turn in range(distance.size):
        node = uint32(distance.size - 1 - turn if downwards else turn)
        if distance[node] > 1:
            nearest = uint32(distance[node] - 1)
            for entry in range(net.spans[node].first, net.spans[node].end):
                nearest = min(nearest, distance[net.entries[entry].head])
                if nearest == 0:
                    break
            has_changed |= nearest + 1 < distance[node]
            distance[node] = nearest + 1
    return has_changed
