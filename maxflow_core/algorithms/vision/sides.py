"""Arcs as a search tree sees them, so that one code grows the source's trees and the sink's.

In a source tree (side +1), flow runs outward from the root. In a sink tree (side -1) it runs the
other way, and so "outward" means the reverse arc.
"""

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.arcs import send
from maxflow_core.residual.slots import Net, arc_at, back_slot, neighbour
from maxflow_core.runtime.jit import inline

Labels = NDArray[np.int32]  # for each node, its side times its depth, or 0 if it is free


@inline
def outward(net: Net, node: int, slot: int, side: int) -> int:
    """The arc that needs capacity for a node to be the parent of its neighbour in a slot."""
    if side > 0:
        return arc_at(net, node, slot)
    return arc_at(net, neighbour(net, node, slot), back_slot(net, slot))


@inline
def inward(net: Net, node: int, slot: int, side: int) -> int:
    """The arc that needs capacity for a node to be the child of its neighbour in a slot."""
    return outward(net, node, slot, -side)


@inline
def push_outward(net: Net, node: int, slot: int, side: int, amount: int) -> None:
    """Send flow along the outward arc."""
    send(net, node, slot, side * amount)
