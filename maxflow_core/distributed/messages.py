"""All that leaves a block: flow and labels on its boundary, and its side of the cut."""

import math
import zlib
from typing import NamedTuple

import numpy as np

from maxflow_core.distributed.tiling import Index
from maxflow_core.graphs.arrays import Mask, Numbers

UNREACHED = 2**30 - 1  # the label of a node that no excess is known to reach


class Packed(NamedTuple):
    """Whole numbers from 0 up, compressed. Labels come in long runs, and most flows are zero."""

    data: bytes
    dtype: str

    @classmethod
    def of(cls, values: Numbers) -> "Packed":
        narrow = values.astype(np.min_scalar_type(values.max(initial=0)))
        return cls(zlib.compress(narrow.tobytes(), 1), narrow.dtype.str)

    def unpack(self, dtype: type | np.dtype) -> Numbers:
        return np.frombuffer(zlib.decompress(self.data), self.dtype).astype(dtype)


def pack_mask(mask: Mask) -> Packed:
    return Packed.of(np.packbits(mask))


def unpack_mask(packed: Packed, shape: tuple[int, ...]) -> Mask:
    return np.unpackbits(packed.unpack(np.uint8), count=math.prod(shape)).view(bool).reshape(shape)


def pack_labels(labels: Numbers) -> Packed:
    """UNREACHED wraps around to 0, so that a byte usually holds a label."""
    return Packed.of((labels + 1) & UNREACHED)


def unpack_labels(packed: Packed) -> Numbers:
    return (packed.unpack(np.int32) - 1) & UNREACHED


def below(gap: int, labels: Numbers) -> Numbers:
    """The labels that remain valid when no node has the label `gap`."""
    return np.where(labels < gap, labels, UNREACHED)


class Message(NamedTuple):
    """From a block to a neighbour, with an entry for each edge that they share."""

    labels: Packed  # at the sender's end
    gained: Packed | None  # the residual capacity that each arc to the receiver has gained
    is_flow: bool  # the gain is flow drawn from the receiver, not the arc's first capacity

    @property
    def n_bytes(self) -> int:
        return len(self.labels.data) + (len(self.gained.data) if self.gained else 0)


Inbox = list[tuple[Index, Message]]  # each message with its sender, oldest first


class Dependence(NamedTuple):
    """How a block's last discharge depends on one neighbour's labels."""

    labels: Packed  # at its own end of each edge
    arcs: Packed  # two masks: the residual arcs into it, and those that gave their label

    def holds(self, theirs: Numbers) -> bool:
        """Whether another discharge, with these labels in the halo, would change nothing."""
        ours = unpack_labels(self.labels)
        has_capacity, gave_label = unpack_mask(self.arcs, (2, len(ours)))
        return not ((has_capacity & (theirs + 1 < ours)) | (gave_label & (theirs >= ours))).any()


class Report(NamedTuple):
    """The outcome of a block's discharge."""

    messages: dict[Index, Message]
    dependence: dict[Index, Dependence]
    levels: set[int]  # the labels on its boundary, but for UNREACHED
    side: Packed  # its nodes that have a label
    absorbed: int  # by how much its excess fell
