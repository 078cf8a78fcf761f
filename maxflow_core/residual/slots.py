"""Walking over the arcs of either kind of network, so that one kernel serves both.

An arc is named by its tail and a slot. The slots of a node run from `first_slot` to `end_slot`.
"""

from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import by_class

Net = Residual | Lattice


@by_class
def first_slot(net: Net, node: int) -> int:
    return net.first_slot(node)


@by_class
def end_slot(net: Net, node: int) -> int:
    return net.end_slot(node)


@by_class
def words_of(net: Net, node: int) -> range:
    """The first of every 64 slots, for kernels that keep a set of slots in the bits of a word."""
    return net.words_of(node)


@by_class
def arc_at(net: Net, node: int, slot: int) -> int:
    """The arc's index in `net.residual`."""
    return net.arc_at(node, slot)


@by_class
def neighbour(net: Net, node: int, slot: int) -> int:
    """The arc's head."""
    return net.neighbour(node, slot)


@by_class
def back_slot(net: Net, slot: int) -> int:
    """The neighbour's slot for the reverse arc."""
    return net.back_slot(slot)
