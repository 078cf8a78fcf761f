"""The edges between a block and its neighbours, as arcs of the block's lattice."""

from typing import NamedTuple

import numpy as np

from maxflow_core.distributed.tiling import Index, Tile
from maxflow_core.graphs.arrays import Indices, Numbers
from maxflow_core.residual.lattice import Layout


class Seams(NamedTuple):
    """Two blocks list the edges between them in the same order, so messages need no addresses."""

    spans: dict[Index, slice]  # the edges shared with each neighbour
    inner: Indices  # each edge's end in the block
    outer: Indices  # and its end in the halo
    inward: Numbers  # the arc from outer to inner
    outward: Numbers


def find_seams(tile: Tile, layout: Layout) -> Seams:
    """List the edges that leave a block, whose frame has this layout."""
    ids = layout.inside(np.arange(layout.n_nodes, dtype=np.uint32))
    nodes, slots, spans, count = [np.empty(0, np.uint32)], [np.empty(0, np.int64)], {}, 0
    for place, box in tile.neighbours.items():
        start = count
        for slot in range(layout.n_slots):
            slot ^= place < tile.place  # the neighbour sees each edge from its other end
            ends = tile.box.overlap(box.shifted(layout.offsets[slot // 2], 1 if slot % 2 else -1))
            if ends.size:
                nodes.append(ids[ends.within(tile.frame)].ravel())
                slots.append(np.full(ends.size, slot))
                count += ends.size
        spans[place] = slice(start, count)
    inner, slot_of = np.concatenate(nodes), np.concatenate(slots)
    steps = np.outer(layout.steps, (1, -1)).ravel()
    outer = (inner + steps[slot_of]).astype(np.uint32)
    return Seams(
        spans, inner, outer, (slot_of ^ 1) * layout.plane + outer, slot_of * layout.plane + inner
    )
