"""Nodes filed by label: `Buckets` and `Queues` find the highest, and `Layers` finds a gap."""

from typing import Any, NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Indices
from maxflow_core.runtime.jit import inline, uint32
from maxflow_core.structures.record import Record, new_record

END: Any = np.uint32(2**32 - 1)


class Buckets(NamedTuple):
    """A stack of nodes for each label."""

    top: Indices  # by label
    below: Indices  # by node
    span: Record  # `length` nodes in all, and none above `highest`


def new_buckets(n_nodes: int) -> Buckets:
    """Return empty buckets for the labels up to and including `n_nodes`."""
    top, below = np.full(n_nodes + 1, END), np.empty(n_nodes, np.uint32)
    return Buckets(top, below, new_record(length=0, highest=0))


@inline
def add_to_bucket(buckets: Buckets, node: int, label: int) -> None:
    buckets.below[node] = buckets.top[label]
    buckets.top[label] = node
    buckets.span.length += 1
    buckets.span.highest = max(buckets.span.highest, label)


@inline
def pop_highest(buckets: Buckets) -> int:
    """Remove and return the newest node of the highest label. There must be one."""
    label = buckets.span.highest
    while buckets.top[label] == END:
        label -= 1
    node = buckets.top[label]
    buckets.top[label] = buckets.below[node]
    buckets.span.length -= 1
    buckets.span.highest = label
    return node


@inline
def clear_buckets(buckets: Buckets) -> None:
    for label in range(buckets.span.highest + 1):
        buckets.top[label] = END
    buckets.span.length = buckets.span.highest = 0


class Queues(NamedTuple):
    """A first-in, first-out queue of nodes for each label, as a ring that is held by its end."""

    last: Indices  # by label
    after: Indices  # by node; after the last of a queue comes its first
    span: Record  # `length` nodes in all, and none above `highest`


def new_queues(n_nodes: int) -> Queues:
    """Return empty queues for the labels up to and including `n_nodes`."""
    return Queues(*new_buckets(n_nodes))


@inline
def enqueue(queues: Queues, node: int, label: int) -> None:
    last = node if queues.last[label] == END else queues.last[label]
    queues.after[node] = queues.after[last]
    queues.after[last] = node
    queues.last[label] = node
    queues.span.length += 1
    queues.span.highest = max(queues.span.highest, label)


@inline
def dequeue_highest(queues: Queues) -> int:
    """Remove and return the oldest node of the highest label. There must be one."""
    label = uint32(queues.span.highest)
    while queues.last[label] == END:
        label = uint32(label - 1)
    last = queues.last[label]
    node = queues.after[last]
    queues.after[last] = queues.after[node]
    queues.last[label] = END if node == last else last
    queues.span.length -= 1
    queues.span.highest = label
    return node


class Layers(NamedTuple):
    """A doubly linked ring of nodes for each label. Entry n + label anchors that label's ring."""

    after: Indices
    before: Indices


def new_layers(n_nodes: int) -> Layers:
    """Return empty layers for the labels up to and including `n_nodes`."""
    entries = np.arange(2 * n_nodes + 1, dtype=np.uint32)
    return Layers(entries, entries.copy())


@inline
def add_to_layer(layers: Layers, node: int, label: int) -> None:
    anchor = _anchor(layers, label)
    follower = layers.after[anchor]
    layers.before[node], layers.after[node] = anchor, follower
    layers.after[anchor] = layers.before[follower] = node


@inline
def remove_from_layer(layers: Layers, node: int) -> None:
    before, after = layers.before[node], layers.after[node]
    layers.after[before], layers.before[after] = after, before


@inline
def is_layer_empty(layers: Layers, label: int) -> bool:
    return layers.after[_anchor(layers, label)] == _anchor(layers, label)


@inline
def pop_from_layer(layers: Layers, label: int) -> int:
    node = layers.after[_anchor(layers, label)]
    remove_from_layer(layers, node)
    return node


@inline
def clear_layers(layers: Layers) -> None:
    """Empty the layers from label 0 up to the first that is empty already."""
    label = 0
    while not is_layer_empty(layers, label):
        anchor = _anchor(layers, label)
        layers.before[anchor] = layers.after[anchor] = anchor
        label += 1


@inline
def _anchor(layers: Layers, label: int) -> np.uint32:
    return np.uint32(layers.after.size // 2 + label)
