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
    here.parent, here.slot, here.before, here.after = parent, slot, END, sibling
    trees[parent].child = root
    if sibling != END:
        trees[sibling].before = root


@inline
def detach(trees: Trees, node: int) -> None:
    """Make a node that has a parent the root of its own subtree."""
    here = trees[node]
    if here.before == END:
        trees[here.parent].child = here.after
    else:
        trees[here.before].after = here.after
    if here.after != END:
        trees[here.after].before = here.before
    here.parent = END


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
