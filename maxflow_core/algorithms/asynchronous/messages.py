"""The messages in transit, and the scheduler that picks which arrives next.

A message travels along an arc. The protocol allows an arc only one push and one acknowledgment at
a time, so each has a fixed slot. Announcements of labels share a third: one that is sent before the
last has arrived travels with it, and since labels only rise, the receiver needs only the newer.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Capacities, Indices, Mask
from maxflow_core.runtime.jit import inline, int64
from maxflow_core.runtime.memory import allocate
from maxflow_core.structures.record import Record, new_record

PUSH, ACKNOWLEDGMENT, ANNOUNCEMENT = range(3)
_KINDS = 3
# Knuth's linear congruential generator modulo 2^64.
_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


class Message(NamedTuple):
    kind: int
    arc: int  # from the sender to the receiver
    label: int  # the sender's, when it sent this
    amount: int  # the flow pushed; in an acknowledgment, the flow rejected, or 0 if accepted


class Channels(NamedTuple):
    """The message of one kind on one arc is in slot ``3 * arc + kind``."""

    label: Indices
    amount: Capacities
    occupied: Mask
    pending: np.ndarray  # the occupied slots, in the first `state.in_transit` entries
    state: Record


def new_channels(n_arcs: int, seed: int) -> Channels:
    """Channels with no message in transit."""
    types = np.uint32, np.int64, np.bool_, np.int64
    label, amount, occupied, pending = allocate(*((_KINDS * n_arcs, kind) for kind in types))
    occupied[:] = False
    return Channels(label, amount, occupied, pending, new_record(in_transit=0, sent=0, random=seed))


@inline
def send(channels: Channels, kind: int, arc: int, label: int, amount: int) -> None:
    slot, state = _KINDS * int64(arc) + kind, channels.state
    channels.label[slot], channels.amount[slot] = label, amount
    state.sent += 1
    if not channels.occupied[slot]:
        channels.occupied[slot] = True
        channels.pending[state.in_transit] = slot
        state.in_transit += 1


@inline
def next_message(channels: Channels) -> Message:
    """Take any message in transit, at random. It may overtake others, even on its own arc."""
    state = channels.state
    state.random = state.random * _MULTIPLIER + _INCREMENT
    chosen = (state.random >> 24 & 2**40 - 1) % state.in_transit  # the low bits are not random
    slot = channels.pending[chosen]
    state.in_transit -= 1
    channels.pending[chosen] = channels.pending[state.in_transit]
    channels.occupied[slot] = False
    return Message(slot % _KINDS, slot // _KINDS, channels.label[slot], channels.amount[slot])
