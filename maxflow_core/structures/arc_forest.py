"""Link-cut trees whose edges are residual arcs, so that one step moves flow along a whole path.

While an arc is in the forest, its cost there is its true residual capacity. `net.residual` is stale
for that arc and for its reverse until the arc is cut.
"""

from maxflow_core.graphs.arrays import Capacities
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, routine
from maxflow_core.structures.link_cut import (
    Forest,
    bottleneck,
    cut,
    find_root,
    is_root,
    link,
    path_min,
    subtract,
)


@inline
def link_arc(forest: Forest, net: Residual, root: int, arc: int) -> None:
    """Hang a root from the head of one of its arcs."""
    link(forest, root, net.head[arc], net.residual[arc], arc)


@inline
def cut_arc(forest: Forest, net: Residual, node: int) -> None:
    """Cut a node from its parent, and record the flow that its arc has carried."""
    arc = forest[node].arc
    residual = cut(forest, node)
    net.residual[net.reverse[arc]] += net.residual[arc] - residual
    net.residual[arc] = residual


@inline
def cut_children(forest: Forest, net: Residual, node: int) -> None:
    for arc in range(net.first[node], net.first[node + 1]):
        if forest[net.head[arc]].arc == net.reverse[arc]:
            cut_arc(forest, net, net.head[arc])


@inline
def cut_all(forest: Forest, net: Residual) -> None:
    """Empty the forest, which brings `net.residual` up to date."""
    for node in range(len(forest)):
        if not is_root(forest, node):
            cut_arc(forest, net, node)


@inline
def cut_saturated(forest: Forest, net: Residual, node: int) -> None:
    """Cut every saturated arc on the path from a node to its root."""
    while not is_root(forest, node) and path_min(forest, node) == 0:
        cut_arc(forest, net, bottleneck(forest, node))


@routine
def send(forest: Forest, net: Residual, excess: Capacities, node: int) -> int:
    """Move as much of a non-root's excess as fits to its root, and return that root.

    The arcs that this saturates are cut, so the node may have a nearer root afterwards.
    """
    root = find_root(forest, node)
    amount = min(excess[node], path_min(forest, node))
    subtract(forest, node, amount)
    excess[node] -= amount
    excess[root] += amount
    cut_saturated(forest, net, node)
    return root
