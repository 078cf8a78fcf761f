"""Link-cut trees with sizes (Sleator and Tarjan 1985), in O(log k) amortised time on k nodes.

Every node but a root has a cost, which belongs to the edge to its parent. "The path" of a node
means the edges from it up to its root.

A tree is split into solid paths, each held in a splay tree whose left is towards the root. A root
belongs to no solid path, so it needs no infinite cost, and an exposed path hangs straight from it.
Costs only fall while an edge exists, so any cost from 0 to 2^63 - 1 is safe.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from maxflow_core.runtime.jit import inline, routine

NONE: Any = np.uint32(2**32 - 1)

# A helper is compiled anew for each integer type that it is given, so callers agree on this one.
as_index: Any = np.uint32

NODE = np.dtype(
    [
        ("cost", np.int64),  # true once the splay ancestors have passed `pending` down
        ("least", np.int64),  # the least cost in the splay subtree
        ("pending", np.int64),  # still to be subtracted from both splay children
        ("up", np.uint32),  # the splay parent, or else the node that the solid path hangs from
        ("left", np.uint32),
        ("right", np.uint32),
        ("arc", np.uint32),  # the caller's name for the edge to the parent; NONE at a root
        ("size", np.int32),  # the splay subtree, with all that hangs from it
        ("weight", np.int32),  # the node itself, with the solid paths that hang from it
    ],
    align=True,
)

Forest: TypeAlias = NDArray[Any]


def new_forest(n_nodes: int) -> Forest:
    """Return a forest in which every node is a root."""
    forest = np.empty(n_nodes, NODE)
    forest[:] = (0, 0, 0, NONE, NONE, NONE, NONE, 1, 1)
    return forest


@inline
def is_root(forest: Forest, node: int) -> bool:
    return forest[node].up == NONE


@inline
def find_root(forest: Forest, node: int) -> int:
    if is_root(forest, node):
        return as_index(node)
    _expose(forest, as_index(node))
    return forest[node].up


@inline
def tree_size(forest: Forest, node: int) -> int:
    return forest[find_root(forest, node)].size


@inline
def edge_cost(forest: Forest, node: int) -> int:
    """Return the cost of a node that is not a root."""
    _expose(forest, as_index(node))
    return forest[node].cost


@inline
def path_min(forest: Forest, node: int) -> int:
    """Return the least cost on the path of a node that is not a root."""
    _expose(forest, as_index(node))
    return forest[node].least


@inline
def bottleneck(forest: Forest, node: int) -> int:
    """Return the cheapest node on the path of a non-root; of several, the nearest to the root."""
    return _find(forest, as_index(node), path_min(forest, node), np.bool_(True))


@inline
def first_at_most(forest: Forest, node: int, limit: int) -> int:
    """Return the first node from `node` upwards that costs `limit` or less, or else the root."""
    if is_root(forest, node) or path_min(forest, node) > limit:
        return find_root(forest, node)
    return _find(forest, as_index(node), limit, np.bool_(False))


@inline
def subtract(forest: Forest, node: int, amount: int) -> None:
    """Lower every cost on the path of a node that is not a root, by at most their minimum."""
    _expose(forest, as_index(node))
    _charge(forest, node, amount)


@inline
def link(forest: Forest, root: int, parent: int, cost: int, arc: int) -> None:
    """Hang a root from a node of another tree."""
    child = forest[root]
    top = find_root(forest, parent)
    _grow(forest, parent, child.size)
    if top != parent:
        _grow(forest, top, child.size)
    child.up, child.arc = parent, arc
    child.cost = child.least = cost


@inline
def cut(forest: Forest, node: int) -> int:
    """Make a non-root the root of its own subtree, and return the cost that it had."""
    top = find_root(forest, node)
    child = forest[node]
    _grow(forest, top, -child.weight)
    if child.left != NONE:
        forest[child.left].up = top
    child.up = child.left = child.arc = NONE
    child.size = child.weight
    return child.cost


@inline
def _grow(forest: Forest, node: int, count: int) -> None:
    forest[node].weight += count
    forest[node].size += count


@inline
def _charge(forest: Forest, node: int, amount: int) -> None:
    """Subtract from a whole splay subtree, lazily."""
    if node != NONE:
        forest[node].cost -= amount
        forest[node].least -= amount
        forest[node].pending += amount


@inline
def _pay(forest: Forest, node: int) -> None:
    here = forest[node]
    if here.pending:
        _charge(forest, here.left, here.pending)
        _charge(forest, here.right, here.pending)
        here.pending = 0


@inline
def _refresh(forest: Forest, node: int) -> None:
    """Recompute the summary of a node with nothing pending, from those of its splay children."""
    here = forest[node]
    here.least, here.size = here.cost, here.weight
    for child in (here.left, here.right):
        if child != NONE:
            here.least = min(here.least, forest[child].least)
            here.size += forest[child].size


@inline
def _is_splay_root(forest: Forest, node: int) -> bool:
    above = forest[forest[node].up]
    return above.left != node and above.right != node


@inline
def _rotate(forest: Forest, node: int) -> None:
    """Lift a node over its splay parent."""
    here = forest[node]
    parent = here.up
    above = forest[parent]
    top = forest[above.up]
    _pay(forest, parent)
    _pay(forest, node)
    if top.left == parent:
        top.left = node
    elif top.right == parent:
        top.right = node
    if above.left == node:
        moved = above.left = here.right
        here.right = parent
    else:
        moved = above.right = here.left
        here.left = parent
    if moved != NONE:
        forest[moved].up = parent
    here.up, above.up = above.up, node
    here.least, here.size = above.least, above.size
    _refresh(forest, parent)


@routine
def _splay(forest: Forest, node: int) -> None:
    """Rotate a node to the top of its splay tree, and leave it with nothing pending."""
    while not _is_splay_root(forest, node):
        parent = forest[node].up
        if not _is_splay_root(forest, parent):
            in_line = (forest[parent].left == node) == (forest[forest[parent].up].left == parent)
            _rotate(forest, parent if in_line else node)
        _rotate(forest, node)
    _pay(forest, node)


@routine
def _expose(forest: Forest, node: int) -> None:
    """Make the path of a non-root one solid path, with the node on top of its splay tree."""
    below, step = NONE, node
    while not is_root(forest, step):
        _splay(forest, step)
        here = forest[step]
        if here.right != NONE:
            here.weight += forest[here.right].size
        if below != NONE:
            here.weight -= forest[below].size
        here.right = below
        _refresh(forest, step)
        below, step = step, here.up
    _splay(forest, node)


@routine
def _find(forest: Forest, node: int, limit: int, highest: np.bool_) -> int:
    """Return the highest or lowest node within `limit` on an exposed path that holds one."""
    while True:
        _pay(forest, node)
        here = forest[node]
        near, far = (here.left, here.right) if highest else (here.right, here.left)
        if near != NONE and forest[near].least <= limit:
            node = near
        elif here.cost > limit:
            node = far
        else:
            _splay(forest, node)  # the amortised bound needs a splay after each descent
            return node
