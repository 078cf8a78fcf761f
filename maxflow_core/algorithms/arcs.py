"""The steps on arcs that every textbook method shares."""

from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, int64

Net = Residual | Lattice


@inline
def add_flow(net: Residual, arc: int, amount: int) -> None:
    net.room[arc] -= amount
    net.room[net.reverse[arc]] += amount


@inline
def send(net: Net, node: int, slot: int, amount: int) -> None:
    """`add_flow` for either kind of network."""
    net.room[net.arc(node, slot)] -= amount
    net.room[net.arc(net.neighbour(node, slot), net.back(slot))] += amount


@inline
def tail_of(net: Residual, arc: int) -> int:
    return net.head[net.reverse[arc]]


@inline
def degree(net: Net, node: int) -> int:
    return int64(net.end_slot(node) - net.first_slot(node))
