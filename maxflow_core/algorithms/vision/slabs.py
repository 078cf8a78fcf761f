"""Cutting a lattice into slabs that threads can search at once, and joining them again.

A slab is a span of nodes. While the arcs across its seams have no capacity, a search in it writes
to no node outside it, and nothing that it reads there changes what it does.
"""

import numpy as np

from maxflow_core.algorithms.vision.forests import Forests, forests_over, waiting_in
from maxflow_core.algorithms.vision.sweeps.carrying import weak_limit
from maxflow_core.graphs.arrays import Indices, Numbers, spread_sample
from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.slots import Net
from maxflow_core.runtime.run import Run

# A smaller slab is searched in about the time that a thread takes to start.
SMALLEST_SLAB = 1 << 15
_SAMPLE = 256  # nodes at which the work is estimated
_STRONG_WORK = 0.1  # the work on a node with a strong terminal, as a share of that on the others


def slab_bounds(net: Net, excess: Numbers, run: Run) -> list[int]:
    """Where the slabs begin, and the last one ends.

    They share out the nodes with weak terminals, where nearly all the work is.
    """
    n_nodes = len(excess)
    if not isinstance(net, Lattice) or n_nodes < 2 * SMALLEST_SLAB:
        return [0, n_nodes]
    count = min(run.threads, n_nodes // max(SMALLEST_SLAB, 4 * net.reach()))
    if count < 2:
        return [0, n_nodes]
    sample = spread_sample(n_nodes, _SAMPLE)
    work = np.cumsum((np.abs(excess[sample]) <= weak_limit(net)) + _STRONG_WORK)
    wanted = sample[np.searchsorted(work, work[-1] * np.arange(1, count) / count)]
    bounds, least = [0], 2 * net.reach() + 1  # so that no node lies at two seams
    for later, bound in zip(range(count - 1, 0, -1), wanted.tolist(), strict=True):
        bounds.append(min(max(bound, bounds[-1] + least), n_nodes - later * least))
    return [*bounds, n_nodes]


class Seam:
    """The arcs between the nodes before `bound` and the rest, shut until it is opened."""

    def __init__(self, net: Lattice, bound: int) -> None:
        self.nodes = np.arange(bound - net.reach(), bound + net.reach(), dtype=np.uint32)
        planes = zip(
            net.residual.reshape(-1, net.plane), net.step.view(np.int32).tolist(), strict=True
        )
        views = [plane[slice(*sorted((bound, bound - step)))] for plane, step in planes]
        self._shut = [(view, view.copy()) for view in views]
        for view in views:
            view[:] = 0

    def open(self) -> None:
        while self._shut:
            view, residual = self._shut.pop()
            view[:] = residual


def join(slabs: list[Forests], seams: dict[int, Seam]) -> list[tuple[Forests, Indices]]:
    """Join the slabs in pairs, in place. Return each new one with the nodes to scan in it."""
    joins = []
    for index in range(len(slabs) // 2):
        left, right = slabs[index : index + 2]
        shared, start, end, seam = left[:6], left.start, right.end, seams[right.start]
        waiting = np.concatenate([waiting_in(left), waiting_in(right)])
        time = max(left.tally.time, right.tally.time)
        del left, right, slabs[index : index + 2]  # their queues go before the new ones come
        slabs.insert(index, joined := forests_over(shared, start, end))
        joined.tally.time = time
        joined.flags[waiting] = 0
        seam.open()
        joins.append((joined, np.concatenate([seam.nodes, waiting])))
    return joins
