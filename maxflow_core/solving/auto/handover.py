"""Starting with BK, which is fastest on easy graphs, and changing solver if its work piles up."""

import math

from maxflow_core.algorithms import pseudoflow
from maxflow_core.algorithms.vision import bk, search
from maxflow_core.algorithms.vision.forests import Forests
from maxflow_core.algorithms.vision.sweeps import plant
from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.slots import Net
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto import thresholds


def _finish(net: Net, forests: Forests, run: Run) -> None:
    """Pseudoflow cannot keep to one slab, so a slab that needs it waits until all are joined."""
    prefix = "grid-" if isinstance(net, Lattice) else ""
    n_nodes, n_in_slab = len(forests.excess), forests.end - forests.start
    in_volume = is_volume(net, n_nodes)
    pushes_per_node = thresholds.BK_PUSHES_IN_VOLUME if in_volume else thresholds.BK_PUSHES
    run.ran(prefix + "bk")
    if bk.grow(net, forests, run, pushes_per_node * max(n_in_slab, thresholds.LEAST_BK_NODES)):
        return
    if not in_volume or len(net.residual) < thresholds.WIDE_VOLUME_STENCIL * n_nodes:
        run.ran(prefix + "eibfs")
        search.EIBFS.finish(net, forests, run)
    elif n_in_slab == n_nodes:
        run.ran("hpf")
        pseudoflow.solve(net, forests.excess, run)
        plant(net, forests, level=False)
        search.BK.finish(net, forests, run)


def is_volume(net: Net, n_nodes: int) -> bool:
    return isinstance(net, Lattice) and net.reach() > thresholds.VOLUME_STEP * math.isqrt(n_nodes)


BK_FIRST = search.Method(_finish, keeps_trees=True)
