"""Deliver messages until none is left, when the preflow has become a maximum flow."""

import numpy as np

from maxflow_core.algorithms.asynchronous.messages import Channels, new_channels, next_message
from maxflow_core.algorithms.asynchronous.vertices import Vertices, announce, receive
from maxflow_core.algorithms.push_relabel.preflow import start_preflow
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.record import new_record

_WORK_PER_MESSAGE = 4  # in arc scans; a delivery touches memory at random


def solve(network: Network, run: Run, *, seed: int = 0) -> None:
    """Start as every push-relabel method does. `seed` chooses the order of the deliveries."""
    net, preflow = network.net, start_preflow(network)
    channels = new_channels(len(net.head), seed)
    vertices = Vertices(
        preflow.excess,
        preflow.label,
        preflow.current,
        unanswered=np.zeros_like(preflow.label),
        heard=np.zeros(len(net.head), np.uint32),
        awaited=np.zeros(len(net.head), bool),
        source=network.source,
        sink=network.sink,
        tally=new_record(pushes=0, rejections=0, relabels=0),
    )
    wake_neighbours_of_source(net, vertices, channels)
    run.drive(deliver, net, vertices, channels)
    tally = vertices.tally
    run.count(messages=channels.state.sent, pushes=tally.pushes, rejections=tally.rejections)
    run.count(relabels=tally.relabels)


@kernel
def wake_neighbours_of_source(net: Residual, vertices: Vertices, channels: Channels) -> None:
    announce(net, vertices, channels, vertices.source)


@kernel
def deliver(net: Residual, vertices: Vertices, channels: Channels, budget: int) -> bool:
    while budget > 0 and channels.state.in_transit:
        receive(net, vertices, channels, next_message(channels))
        budget -= _WORK_PER_MESSAGE
    return channels.state.in_transit == 0
