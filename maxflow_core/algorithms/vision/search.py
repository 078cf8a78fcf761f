"""Running BK or EIBFS, on one thread or several."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.vision import bk, eibfs
from maxflow_core.algorithms.vision.forests import COUNTS, Forests, new_forests, plant, sweeps_of
from maxflow_core.algorithms.vision.slabs import Seam, balanced_bounds, join, slab_bounds
from maxflow_core.graphs.arrays import Indices, Mask, Numbers
from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.slots import Net
from maxflow_core.runtime.run import Run

SAMPLE = 4099  # entries that stand for an array; a prime, so as not to fall in step with its rows
# With a smaller share of terminals, the sweeps find nothing to cancel, and make trees that wander.
_SWEPT_SHARE = 0.25


class Method(NamedTuple):
    """A way to grow the forests until the source's is closed."""

    finish: Callable[[Net, Forests, Run], None]
    keeps_trees: bool  # it goes on from the trees that it is given, rather than planting its own


def _finish_by_bk(net: Net, forests: Forests, run: Run) -> None:
    while not bk.grow(net, forests, run):
        plant(net, forests, level=False)


def _finish_by_eibfs(net: Net, forests: Forests, run: Run) -> None:
    run.count(**eibfs.grow(net, forests, run))


BK, EIBFS = Method(_finish_by_bk, keeps_trees=True), Method(_finish_by_eibfs, keeps_trees=False)


def solve(net: Net, excess: Numbers, run: Run, method: str) -> Mask:
    """Move excess to deficits while any can be reached, and return the smallest source side."""
    return grow_anew(net, excess, run, {"bk": BK, "eibfs": EIBFS}[method]).label > 0


def grow_anew(net: Net, excess: Numbers, run: Run, method: Method) -> Forests:
    """Grow forests from nothing until the source's is closed.

    Threads take a slab of a lattice each, with the arcs between slabs shut. Neighbouring slabs
    are then joined in pairs, keeping their flow and their trees (Liu and Sun 2010).
    """
    bounds = slab_bounds(net, len(excess), run)
    swept = terminal_share(excess) > _SWEPT_SHARE

    def carry(span: tuple[int, int]) -> None:
        run.count(pushes=sweeps_of(net).carry(net, excess, *span))

    def start(slab: Forests) -> None:
        if method.keeps_trees:
            plant(net, slab, level=not swept)
        _finish(net, slab, run, method)

    if swept:
        run.together(carry, list(itertools.pairwise(bounds)))
    if len(bounds) == 2:
        (forests,) = new_forests(net, excess, bounds)
        start(forests)
        return forests
    assert isinstance(net, Lattice)
    run.stats["threads"] = len(bounds) - 1
    bounds = balanced_bounds(net, excess, len(bounds) - 1)
    slabs, seams = new_forests(net, excess, bounds), {at: Seam(net, at) for at in bounds[1:-1]}
    try:
        run.together(start, slabs)
        while len(slabs) > 1:
            run.together(
                lambda joined: grow_again(net, joined[0], joined[1], run, method),
                join(slabs, seams),
            )
    finally:
        for seam in seams.values():
            seam.open()
    return slabs[0]


def grow_again(net: Net, forests: Forests, changed: Indices, run: Run, method: Method) -> None:
    """Close the source's forest again, after edits to some nodes or to their arcs."""
    if method.keeps_trees:
        bk.repair(net, forests, changed)
    _finish(net, forests, run, method)


def terminal_share(excess: Numbers) -> float:
    """The share of the nodes, going by a sample, that have an excess or a deficit."""
    sample = excess[:: 1 + len(excess) // SAMPLE]
    return int(np.count_nonzero(sample)) / max(len(sample), 1)


def _finish(net: Net, forests: Forests, run: Run, method: Method) -> None:
    method.finish(net, forests, run)
    for name in COUNTS:
        run.count(**{name: forests.tally[name]})
        forests.tally[name] = 0
