"""What a vertex does when a message arrives.

A vertex reads and writes only its own entries and those of the arcs that leave it. What it knows of
a neighbour's label may be out of date, but is never too high, so its own label stays valid.
"""

from typing import NamedTuple

from maxflow_core.algorithms.asynchronous.messages import (
    ACKNOWLEDGMENT,
    ANNOUNCEMENT,
    PUSH,
    Channels,
    Message,
    send,
)
from maxflow_core.graphs.arrays import Capacities, Indices, Mask
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline
from maxflow_core.structures.record import Record


class Vertices(NamedTuple):
    """Each vertex's own memory. Flow in transit is in neither end's excess or residual capacity."""

    excess: Capacities
    label: Indices
    current: Indices  # no earlier arc of the vertex looks admissible to it
    unanswered: Indices  # its pushes that are not acknowledged yet; until then it keeps its label
    heard: Indices  # by arc: the highest label that its head has reported
    awaited: Mask  # by arc: whether a push along it is not acknowledged yet
    source: int
    sink: int
    tally: Record


@inline
def receive(net: Residual, vertices: Vertices, channels: Channels, message: Message) -> None:
    """Let the vertex at the end of a message's arc act on it."""
    vertex, back = net.head[message.arc], net.reverse[message.arc]
    vertices.heard[back] = max(vertices.heard[back], message.label)
    if message.kind == PUSH:
        # The sender may have aimed at a label that this vertex has since left.
        rejected = 0 if message.label == vertices.label[vertex] + 1 else message.amount
        _gain(net, vertices, vertex, back, message.amount - rejected)
        send(channels, ACKNOWLEDGMENT, back, vertices.label[vertex], rejected)
        vertices.tally.rejections += rejected > 0
    elif message.kind == ACKNOWLEDGMENT:
        _gain(net, vertices, vertex, back, message.amount)
        vertices.awaited[back] = False
        vertices.unanswered[vertex] -= 1
    if vertex != vertices.source and vertex != vertices.sink:
        _discharge(net, vertices, channels, vertex)


@inline
def announce(net: Residual, vertices: Vertices, channels: Channels, vertex: int) -> None:
    """Tell every neighbour the vertex's label."""
    for arc in range(net.first[vertex], net.first[vertex + 1]):
        send(channels, ANNOUNCEMENT, arc, vertices.label[vertex], 0)


@inline
def _discharge(net: Residual, vertices: Vertices, channels: Channels, vertex: int) -> None:
    """Push and relabel until the excess is gone, or an acknowledgment must come first."""
    while vertices.excess[vertex] > 0:
        arc = vertices.current[vertex]
        if arc == net.first[vertex + 1]:
            if vertices.unanswered[vertex]:
                return
            _relabel(net, vertices, vertex)
            announce(net, vertices, channels, vertex)
        elif net.residual[arc] == 0 or vertices.label[vertex] != vertices.heard[arc] + 1:
            vertices.current[vertex] += 1
        elif vertices.awaited[arc]:
            return
        else:
            _push(net, vertices, channels, vertex, arc)


@inline
def _push(net: Residual, vertices: Vertices, channels: Channels, vertex: int, arc: int) -> None:
    amount = min(vertices.excess[vertex], net.residual[arc])
    _gain(net, vertices, vertex, arc, -amount)
    vertices.awaited[arc] = True
    vertices.unanswered[vertex] += 1
    send(channels, PUSH, arc, vertices.label[vertex], amount)
    vertices.tally.pushes += 1


@inline
def _relabel(net: Residual, vertices: Vertices, vertex: int) -> None:
    lowest = 2 * len(vertices.label)
    for arc in range(net.first[vertex], net.first[vertex + 1]):
        if net.residual[arc] > 0:
            lowest = min(lowest, vertices.heard[arc])
    vertices.label[vertex] = lowest + 1
    vertices.current[vertex] = net.first[vertex]
    vertices.tally.relabels += 1


@inline
def _gain(net: Residual, vertices: Vertices, vertex: int, arc: int, amount: int) -> None:
    """Record a vertex's own half of a flow that comes in against one of its arcs."""
    vertices.excess[vertex] += amount
    net.residual[arc] += amount
