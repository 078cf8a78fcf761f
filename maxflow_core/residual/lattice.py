"""The residual network of a grid, with no adjacency stored."""

import math
import operator
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import INT32_MAX, MOST_IDS, Indices, Numbers
from maxflow_core.graphs.grid import GridGraph, Offset, Window, windows
from maxflow_core.numerics.capacities import Scale
from maxflow_core.runtime.bits import WORD
from maxflow_core.runtime.jit import inline, int32, int64, uint32, uint64
from maxflow_core.runtime.memory import allocate

Pair = tuple[Numbers, Numbers]  # forward and backward


class Lattice(NamedTuple):
    """Nodes in row-major order, each with the same slots: 2k along offset k, and 2k + 1 back.

    An arc that leaves the grid lands on some other row, or in a margin of idle nodes at either
    end. Neither it nor its reverse ever has capacity, so kernels need no test for the border.
    """

    step: Indices  # from a node to its neighbour in each slot, modulo 2**32
    residual: Numbers  # a plane for each slot, so that sweeps can use vector instructions
    plane: int  # the length of a plane

    def first_slot(self, node: int) -> int:
        return uint32(0)

    def end_slot(self, node: int) -> int:
        return uint32(len(self.step))

    def words_of(self, node: int) -> range:
        return range(1)

    def arc_at(self, node: int, slot: int) -> int:
        return uint64(slot) * self.plane + uint64(node)

    def neighbour(self, node: int, slot: int) -> int:
        return uint32(node + self.step[slot])

    def back_slot(self, slot: int) -> int:
        return uint32(slot ^ 1)

    def reach(self) -> int:
        """The longest step."""
        return int(self.step.view(np.int32).max(initial=0))

    def slot_type(self) -> np.dtype:
        """A type that holds any slot, and one value more."""
        return np.dtype(np.uint8 if len(self.step) < 255 else np.uint32)


class WideLattice(Lattice):
    """A lattice with more slots than a word has bits. The others need no loop over words."""

    def words_of(self, node: int) -> range:
        return range(0, len(self.step), WORD)


@inline
def signed_step(net: Lattice, slot: int) -> int:
    return int64(int32(net.step[slot]))


class Layout:
    """Where a grid's nodes and edges lie in a Lattice."""

    def __init__(self, shape: tuple[int, ...], offsets: Iterable[Offset]) -> None:
        self.shape = shape
        self.offsets = [key for key in offsets if all(map(operator.lt, map(abs, key), shape))]
        self.steps = [self._step(offset) for offset in self.offsets]
        self.margin = max(map(abs, self.steps), default=0)
        self.n_nodes = math.prod(shape) + 2 * self.margin
        self.n_slots = 2 * len(self.offsets)
        # Planes a power of two apart would put a node's arcs in the same set of the cache.
        self.plane = (self.n_nodes | 31) + 17

    def inside(self, per_node: Numbers) -> Numbers:
        """A view of an array without the margins, in the grid's shape."""
        return per_node[self.margin : self.n_nodes - self.margin].reshape(self.shape)

    def residuals(self, net: Lattice, offset: Offset) -> tuple[Numbers, Numbers]:
        """Views of the residual capacities, forward and backward, of the edges at an offset."""
        planes = net.residual.reshape(self.n_slots, self.plane)
        tails, heads = windows(self.shape, offset)
        slot = 2 * self.offsets.index(offset)
        return self.inside(planes[slot])[tails], self.inside(planes[slot + 1])[heads]

    def by_tail(self, net: Lattice, offset: Offset) -> tuple[Numbers, Numbers]:
        """As `residuals`, but in the grid's shape, with the edges that leave it."""
        planes, index = net.residual.reshape(self.n_slots, self.plane), self.offsets.index(offset)
        heads = planes[2 * index + 1, self.margin + self.steps[index] :]
        return self.inside(planes[2 * index]), heads[: math.prod(self.shape)].reshape(self.shape)

    def arcs(self, tails: Indices, heads: Indices) -> Numbers:
        """In two rows, the arc of each edge of ``to_graph()`` and its reverse."""
        counts = [math.prod(np.subtract(self.shape, np.abs(key)).tolist()) for key in self.offsets]
        start = np.repeat(2 * self.plane * np.arange(len(counts)) + self.margin, counts)
        return np.stack([start + tails, start + self.plane + heads])

    def _step(self, offset: Offset) -> int:
        return sum(step * math.prod(self.shape[axis + 1 :]) for axis, step in enumerate(offset))


def unit_type(scale: Scale) -> np.dtype:
    """The type for a lattice's residual capacities and excesses."""
    return np.dtype(np.int32 if scale.load <= INT32_MAX else np.int64)


def empty_lattice(layout: Layout, scale: Scale) -> tuple[Lattice, Numbers]:
    """A lattice with no capacity anywhere, and its excesses, all zero."""
    net, excess = _allocate_lattice(layout, scale)
    excess.view(np.uint8)[:] = net.residual.view(np.uint8)[:] = 0  # bytes are set fastest
    return net, excess


def build_lattice(graph: GridGraph, layout: Layout, scale: Scale) -> tuple[Lattice, Numbers]:
    """The residual network with every terminal arc saturated, and the excess that this leaves.

    A second thread would not help. Memory sets the pace, and in a virtual machine a worker's first
    touch of a fresh page can stall for longer than a whole solve takes.
    """
    net, excess = _allocate_lattice(layout, scale)
    scale.balance(graph.source_capacity, graph.sink_capacity, out=layout.inside(excess))
    arcs = {offset: layout.by_tail(net, offset) for offset in layout.offsets}
    for offset, pair in arcs.items():
        _fill_edges(graph.edges[offset], pair, scale)
    _clear_outside(net, excess, layout, arcs)
    return net, excess


def _fill_edges(weights: Pair, arcs: Pair, scale: Scale) -> None:
    (forward, backward), (ahead, behind) = weights, arcs
    scale.edges(forward, out=ahead)
    if backward is forward:
        behind[:] = ahead
    else:
        scale.edges(backward, out=behind)


def _clear_outside(net: Lattice, excess: Numbers, layout: Layout, arcs: dict[Offset, Pair]) -> None:
    """Zero the margins, and the arcs that leave the grid."""
    size, margin = math.prod(layout.shape), layout.margin
    excess[:margin] = excess[margin + size :] = 0
    shifts = [shift for step in layout.steps for shift in (0, step)]
    for plane, shift in zip(net.residual.reshape(-1, layout.plane), shifts, strict=True):
        plane[: margin + shift] = plane[margin + shift + size :] = 0
    for offset, (ahead, behind) in arcs.items():
        for border in _leaving(offset):
            ahead[border] = behind[border] = 0


def _allocate_lattice(layout: Layout, scale: Scale) -> tuple[Lattice, Numbers]:
    if layout.n_nodes > MOST_IDS:
        raise OverflowError(f"a grid of shape {layout.shape} has too many nodes for 32-bit ids")
    steps = np.array([sign * step for step in layout.steps for sign in (1, -1)], np.int64)
    unit = unit_type(scale)
    excess, residual = allocate((layout.n_nodes, unit), (layout.plane * layout.n_slots, unit))
    kind = Lattice if layout.n_slots <= WORD else WideLattice
    return kind(steps.astype(np.uint32), residual, uint64(layout.plane)), excess


def _leaving(offset: Offset) -> Iterator[Window]:
    """Where the tails lie of the edges at an offset that leave the grid."""
    for axis, step in enumerate(offset):
        if step:
            yield (*[slice(None)] * axis, slice(-step, None) if step > 0 else slice(-step))


def lattice_flow(graph: GridGraph, layout: Layout, scale: Scale, net: Lattice) -> Numbers:
    """The net flow on each edge, in the grid's edge order."""
    flows = [np.empty(0, np.int64)]
    for offset in layout.offsets:
        forward = scale.edges(graph.edges[offset][0][windows(graph.shape, offset)[0]])
        flows.append(forward.astype(np.int64) - layout.residuals(net, offset)[0])
    return np.concatenate(flows, axis=None)
