"""Rooted trees of residual arcs, in which each node knows its parent and its children."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from maxflow_core.runtime.jit import inline
from maxflow_core.structures.buckets import END

NODE = np.dtype(
    [
        ("parent", np.uint32),  # END at a root
        ("slot", np.uint32),  # of the arc from the node to its parent
        ("child", np.uint32),  # the first one
        ("after", np.uint32),  # the next sibling
        ("before", np.uint32),
    ],
    align=True,
)

Trees: TypeAlias = NDArray[Any]


def new_trees(n_nodes: int) -> Trees:
    """Return a tree of one node for each node."""
    return np.full(n_nodes * NODE.itemsize // END.itemsize, END).view(NODE)


@inline
def attach(trees: Trees, root: int, parent: int, slot: int) -> None:
    """Make a root the first child of a node in another tree."""
    here, sibling = trees[root], trees[parent].child
    trees[_or_spare(sibling, root)].before = root
    here.parent, here.slot, here.before, here.after = parent, slot, END, sibling
    trees[parent].child = root


@inline
def detach(trees: Trees, node: int) -> None:
    """Make a node that has a parent the root of its own subtree."""
    here = trees[node]
    parent, before, after = here.parent, here.before, here.after
    trees[parent if before == END else node].child = after if before == END else here.child
    trees[_or_spare(before, node)].after = after
    trees[_or_spare(after, node)].before = before
    here.parent = END


@inline
def _or_spare(sibling: int, spare: int) -> int:
    """Where to write a sibling's link. A harmless write costs less than a branch to skip it."""
    return spare if sibling == END else sibling


@inline
def next_in_preorder(trees: Trees, node: int) -> int:
    """Return the next node of a walk over a whole tree from its root, or END."""
    if trees[node].child != END:
        return trees[node].child
    while trees[node].parent != END:
        if trees[node].after != END:
            return trees[node].after
        node = trees[node].parent
    return END
