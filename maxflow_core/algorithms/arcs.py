"""The steps on arcs that every textbook method shares."""

from maxflow_core.residual.network import Residual
from maxflow_core.residual.slots import Net, arc_at, back_slot, end_slot, first_slot, neighbour
from maxflow_core.runtime.jit import inline, int64


@inline
def add_flow(net: Residual, arc: int, amount: int) -> None:
    net.residual[arc] -= amount
    net.residual[net.reverse[arc]] += amount


@inline
def send(net: Net, node: int, slot: int, amount: int) -> None:
    """`add_flow` for either kind of network."""
    net.residual[arc_at(net, node, slot)] -= amount
    net.residual[arc_at(net, neighbour(net, node, slot), back_slot(net, slot))] += amount


@inline
def tail_of(net: Residual, arc: int) -> int:
    return net.head[net.reverse[arc]]


@inline
def degree(net: Net, node: int) -> int:
    return int64(end_slot(net, node) - first_slot(net, node))
