"""Running BK, EIBFS, or BK and then a sturdier solver, on one thread or several."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from maxflow_core.algorithms import pseudoflow
from maxflow_core.algorithms.vision import bk, eibfs
from maxflow_core.algorithms.vision.forests import COUNTS, Forests, new_forests, plant, sweeps_of
from maxflow_core.algorithms.vision.slabs import Seam, join, slab_bounds
from maxflow_core.graphs.arrays import Indices, Mask, Numbers
from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.slots import Net
from maxflow_core.runtime.run import Run

Method = Literal["bk", "eibfs", "auto"]

# BK's pushes for each node before `auto` turns to EIBFS. By then BK has spent about what EIBFS
# needs to regrow the forests, and the paths are long enough to repay that.
_PATIENCE = 12
_VOLUME_PATIENCE = 1  # in three dimensions, long paths come early and only grow
_FEW_NODES = 1 << 16  # a smaller graph gets as long, since another kernel must be worth loading
_WIDE = 18  # arcs a voxel, from which EIBFS mends its trees slower than pseudoflow merges them


def solve(net: Net, excess: Numbers, run: Run, method: Method) -> Mask:
    """Move excess to deficits while any can be reached, and return the smallest source side."""
    return grow_anew(net, excess, run, method).label > 0


def grow_anew(net: Net, excess: Numbers, run: Run, method: Method) -> Forests:
    """Grow forests from nothing until the source's is closed.

    Threads take a slab of a lattice each, with the arcs between slabs shut. Neighbouring slabs
    are then joined in pairs, keeping their flow and their trees (Liu and Sun 2010).
    """
    bounds = slab_bounds(net, len(excess), run)
    slabs = new_forests(net, excess, bounds)
    if len(slabs) == 1:
        _start(net, slabs[0], run, method)
        return slabs[0]
    assert isinstance(net, Lattice)
    run.stats["threads"] = len(slabs)
    seams = {bound: Seam(net, bound) for bound in bounds[1:-1]}

    def finish_join(joined: tuple[Forests, Indices]) -> None:
        forests, changed = joined
        grow_again(net, forests, changed, run, method)

    try:
        with ThreadPoolExecutor(len(slabs)) as pool:
            run.together(pool, lambda slab: _start(net, slab, run, method), slabs)
            while len(slabs) > 1:
                run.together(pool, finish_join, join(slabs, seams))
    finally:
        for seam in seams.values():
            seam.open()
    return slabs[0]


def grow_again(net: Net, forests: Forests, changed: Indices, run: Run, method: Method) -> None:
    """Close the source's forest again, after edits to some nodes or to their arcs."""
    if method != "eibfs":
        bk.mend(net, forests, changed)
    _finish(net, forests, run, method)


def is_crowded(excess: Numbers) -> bool:
    """Whether over a quarter of the nodes, going by a sample, have an excess or a deficit."""
    sample = excess[:: 1 + len(excess) // 4099]
    return 4 * int(np.count_nonzero(sample)) > len(sample)


def _start(net: Net, forests: Forests, run: Run, method: Method) -> None:
    excess, start, end = forests.excess, forests.start, forests.end
    # Sparse seeds have nothing to cancel with, and trees swept from them make long detours.
    crowded = is_crowded(excess[start:end])
    if crowded:
        run.count(pushes=sweeps_of(net).carry(net, excess, start, end))
    if method != "eibfs":
        plant(net, forests, level=not crowded)
    _finish(net, forests, run, method)


def _finish(net: Net, forests: Forests, run: Run, method: Method) -> None:
    if method == "bk":
        _finish_by_bk(net, forests, run)
    elif method == "eibfs":
        run.count(**eibfs.grow(net, forests, run))
    else:
        _finish_as_suits(net, forests, run)
    for name in COUNTS:
        run.count(**{name: forests.tally[name]})
        forests.tally[name] = 0


def _finish_by_bk(net: Net, forests: Forests, run: Run) -> None:
    while not bk.grow(net, forests, run):
        plant(net, forests, level=False)


def _finish_as_suits(net: Net, forests: Forests, run: Run) -> None:
    """BK, unless its work piles up. A slab that needs pseudoflow waits until all are joined."""
    prefix, n_nodes = "grid-" if isinstance(net, Lattice) else "", forests.end - forests.start
    is_volume = isinstance(net, Lattice) and net.reach() > 3 * math.isqrt(len(forests.excess))
    patience = max(n_nodes, _FEW_NODES) * (_VOLUME_PATIENCE if is_volume else _PATIENCE)
    run.ran(prefix + "bk")
    if bk.grow(net, forests, run, patience):
        return
    if not is_volume or len(net.residual) < _WIDE * len(forests.excess):
        run.ran(prefix + "eibfs")
        run.count(**eibfs.grow(net, forests, run))
    elif n_nodes == len(forests.excess):
        run.ran("hpf")
        pseudoflow.solve(net, forests.excess, run)
        plant(net, forests, level=False)
        _finish_by_bk(net, forests, run)
