"""Running BK or EIBFS, on one thread or several."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.vision import bk, eibfs
from maxflow_core.algorithms.vision.forests import COUNTS, Forests, new_forests
from maxflow_core.algorithms.vision.slabs import Seam, join, slab_bounds
from maxflow_core.algorithms.vision.sweeps import carry, plant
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
    bounds = slab_bounds(net, excess, run)
    slabs = new_forests(net, excess, bounds)
    if len(slabs) == 1:
        _start(net, slabs[0], run, method)
        return slabs[0]
    assert isinstance(net, Lattice)
    run.stats["threads"] = len(slabs)
    seams = {bound: Seam(net, bound) for bound in bounds[1:-1]}
    try:
        run.together(lambda slab: _start(net, slab, run, method), slabs)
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


def _start(net: Net, forests: Forests, run: Run, method: Method) -> None:
    swept = terminal_share(forests.excess[forests.start : forests.end]) > _SWEPT_SHARE
    if swept:
        run.count(pushes=carry(net, forests))
    if method.keeps_trees:
        plant(net, forests, level=not swept)
    _finish(net, forests, run, method)


def _finish(net: Net, forests: Forests, run: Run, method: Method) -> None:
    method.finish(net, forests, run)
    for name in COUNTS:
        run.count(**{name: forests.tally[name]})
        forests.tally[name] = 0
