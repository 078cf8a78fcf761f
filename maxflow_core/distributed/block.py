"""One block's residual network, and its discharge (Shekhovtsov and Hlaváč 2013).

A node's label is the number of block boundaries between it and the nearest excess. A block
discharges by drawing flow from its halo to its deficits, lowest labels first, which hands those
deficits to the neighbours. That is the paper's method with every arc reversed, so that in the
end the nodes with a label are the smallest source side.

A block keeps the arcs that enter its nodes, and no other block uses them. Between discharges,
the arcs that leave it have no capacity, and its halo has no excess.
"""

import copy

import numpy as np

from maxflow_core.algorithms.vision.forests import Forests, forests_over
from maxflow_core.algorithms.vision.search import BK, grow_again, grow_anew
from maxflow_core.distributed.messages import (
    UNREACHED,
    Dependence,
    Inbox,
    Message,
    Packed,
    Report,
    below,
    pack_labels,
    pack_mask,
    unpack_labels,
)
from maxflow_core.distributed.seams import find_seams
from maxflow_core.distributed.tiling import Tile
from maxflow_core.graphs.arrays import Indices, Mask, Numbers
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.numerics.capacities import Scale
from maxflow_core.residual.closure import total_excess
from maxflow_core.residual.lattice import Layout, build_lattice
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto.handover import BK_FIRST


def build(graph: GridGraph, tile: Tile, scale: Scale) -> tuple["Block", Report]:
    """Solve a block on its own. `graph` covers its frame, with the edges whose tails it holds."""
    block = Block(graph, tile, scale)
    return block, block.start()


def discharge(block: "Block", inbox: Inbox, gap: int) -> tuple["Block", Report]:
    """Discharge a block in place. For the task to be pure, it must be given a copy."""
    return block, block.discharge(inbox, gap)


class Block:
    """A lattice over a tile's frame, with search trees that last from one discharge to the next."""

    forests: Forests

    def __init__(self, graph: GridGraph, tile: Tile, scale: Scale) -> None:
        self.tile, self.layout = tile, Layout(graph.shape, graph.edges)
        self.net, self.excess = build_lattice(graph, self.layout, scale)
        self.seams = find_seams(tile, self.layout)
        self.halo_labels = np.full(len(self.seams.outer), UNREACHED, np.int32)

    def __getstate__(self) -> dict:
        """Without the queues, which are as long as the block and all but empty."""
        forests = self.forests
        kept = forests[:6], int(forests.tally.time), forests.sink_queue.contents()
        return vars(self) | {"forests": kept}

    def __setstate__(self, state: dict) -> None:
        trees, time, waiting = state["forests"]
        vars(self).update(state, excess=trees[0], forests=forests_over(trees, 0, len(trees[0])))
        self.forests.tally.time = time
        self.forests.sink_queue.nodes[: len(waiting)] = waiting
        self.forests.sink_queue.ends[:] = 0, len(waiting)

    def __deepcopy__(self, _: dict) -> "Block":
        """The geometry never changes, and is shared."""
        state, twin = self.__getstate__(), object.__new__(Block)
        changing = {name: state[name] for name in ("net", "halo_labels", "forests")}
        twin.__setstate__(state | copy.deepcopy(changing))
        return twin

    def __sizeof__(self) -> int:
        """Tells Dask when to spill blocks to disk, and what it costs to move one.

        A block is copied to be discharged, and again to be spilled or sent. Unless that is
        counted, a worker keeps so many that the copies take it past its memory limit.
        """
        parts = self.net.residual, self.halo_labels, *self.forests[:6], *self.seams
        return 3 * sum(getattr(part, "nbytes", 0) for part in parts)

    def start(self) -> Report:
        """Solve with the seams shut, and hand the neighbours the arcs that enter them."""
        residual, seams, supplied = self.net.residual, self.seams, total_excess(self.excess)
        inward, outward = residual[seams.inward], residual[seams.outward]
        residual[seams.inward] = residual[seams.outward] = 0
        self.forests = grow_anew(self.net, self.excess, Run(threads=1), BK_FIRST)
        residual[seams.inward], residual[seams.outward] = inward, outward
        # Until the neighbours' first messages are read, any arc may have capacity.
        return self._report(self._own_labels(), self.halo_labels, supplied, first=True)

    def discharge(self, inbox: Inbox, gap: int) -> Report:
        """Serve the deficits from the block's own excess, and then from ever farther away."""
        supplied, outer = total_excess(self.excess), self.seams.outer
        former_roots = outer[self._is_reached(outer)]
        changed = np.concatenate([former_roots, *self._read(inbox)])
        grow_again(self.net, self.forests, changed, Run(threads=1), BK_FIRST)
        labels, halo = self._own_labels(), below(gap, self.halo_labels)
        unlabelled = np.flatnonzero(
            labels == UNREACHED
        )  # the edges whose inner end has no label yet
        while len(useful := self._open_inward(unlabelled, halo)):
            level = halo[useful].min()
            self._draw_from(outer[useful[halo[useful] == level]])
            reached = self._is_reached(self.seams.inner[unlabelled])
            labels[unlabelled[reached]], unlabelled = level + 1, unlabelled[~reached]
        self.excess[outer] = 0
        return self._report(labels, halo, supplied, first=False)

    def _read(self, inbox: Inbox) -> list[Indices]:
        """Take in labels and flow. Return the nodes from which flow was drawn."""
        drawn = []
        for sender, message in inbox:
            span = self.seams.spans[sender]
            self.halo_labels[span] = unpack_labels(message.labels)
            if message.gained:
                amounts = message.gained.unpack(self.excess.dtype)
                self.net.residual[self.seams.inward[span]] += amounts
                if message.is_flow:
                    drawn.append(self.seams.inner[span][amounts > 0])
                    np.subtract.at(self.excess, drawn[-1], amounts[amounts > 0])
        return drawn

    def _open_inward(self, edges: Numbers, halo: Numbers) -> Numbers:
        """Those of the edges that have a residual arc inward from a labelled node."""
        edges = edges[halo[edges] != UNREACHED]
        return edges[self.net.residual[self.seams.inward[edges]] > 0]

    def _draw_from(self, roots: Indices) -> None:
        """Give halo nodes all the excess that they can pass on.

        It takes BK, which moves only what a deficit absorbs. EIBFS would draw more, and strand it.
        """
        while len(roots):
            self.excess[roots] = np.iinfo(self.excess.dtype).max
            grow_again(self.net, self.forests, roots, Run(threads=1), BK)
            roots = roots[self.excess[roots] == 0]

    def _is_reached(self, nodes: Indices) -> Mask:
        return self.forests.label[nodes] > 0

    def _own_labels(self) -> Numbers:
        """The boundary's labels while the halo gives nothing."""
        return np.where(self._is_reached(self.seams.inner), np.int32(0), np.int32(UNREACHED))

    def _report(self, labels: Numbers, halo: Numbers, supplied: int, *, first: bool) -> Report:
        residual, seams = self.net.residual, self.seams
        gained, has_capacity = residual[seams.outward], (residual[seams.inward] > 0) | first
        residual[seams.outward] = 0
        arcs = np.stack([has_capacity, has_capacity & (labels == halo + 1)])
        messages, dependence = {}, {}
        for place, span in seams.spans.items():
            ours = pack_labels(labels[span])
            handed = Packed.of(gained[span]) if gained[span].any() else None
            messages[place] = Message(ours, handed, is_flow=bool(handed) and not first)
            dependence[place] = Dependence(ours, pack_mask(arcs[:, span]))
        side = self.layout.inside(self.forests.label)[self.tile.box.within(self.tile.frame)] > 0
        levels = set(np.flatnonzero(np.bincount(labels[labels != UNREACHED])).tolist())
        return Report(
            messages, dependence, levels, pack_mask(side), supplied - total_excess(self.excess)
        )
