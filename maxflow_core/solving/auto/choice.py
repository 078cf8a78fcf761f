"""Choosing a solver from the graph's structure."""

import numpy as np

from maxflow_core.algorithms import pseudoflow
from maxflow_core.algorithms.vision import search
from maxflow_core.algorithms.vision.forests import Forests
from maxflow_core.graphs.arrays import INT64_MAX, Mask, Numbers
from maxflow_core.residual.network import Residual
from maxflow_core.residual.slots import Net
from maxflow_core.runtime.run import Run

_DENSE = 32  # arcs a node; a volume with 26 neighbours is still sparse
_HUB = 1024  # arcs at one node; a tree search scans them all each time that it loses its parent
_ONE_WAY = 0.1  # the share of one-way edges from which the carrying sweep stalls, as on KZ2
_MANY_SLOTS = 8  # from here, pseudoflow gains enough on sparse seeds to be worth its memory
_SMALL = 1 << 15  # nodes below which it is not worth compiling for a lattice
_RELABELS = 8  # for each node of a lattice; after that, a search finds the last trickles sooner
_PATIENCE, _LEAST_PATIENCE = 4, 1 << 14  # pushes along long paths: for each node, and in all


def solve(net: Net, excess: Numbers, run: Run) -> Mask | None:
    """Search trees suit sparse two-way graphs with terminals everywhere; pseudoflow, all others.

    Where flow has far to go, as on the classic families, BK is up to thirty times slower. Where
    pseudoflow takes quadratic time, as on AK, this raises LongPaths for the caller to start over.
    """
    if not isinstance(net, Residual):
        return solve_for_forests(net, excess, run).label > 0
    if _suits_search(net, excess):
        return search.solve(net, excess, run, "auto")
    is_dense = len(net.residual) >= _DENSE * len(excess)  # too dense for dynamic trees to pay
    patience = INT64_MAX if is_dense else max(_PATIENCE * len(excess), _LEAST_PATIENCE)
    run.ran("hpf")
    pseudoflow.solve(net, excess, run, patience)
    return None


def solve_for_forests(net: Net, excess: Numbers, run: Run) -> Forests:
    """Solve, and leave search trees that can be mended after an edit."""
    if not _suits_search(net, excess):
        most = INT64_MAX if isinstance(net, Residual) else _RELABELS * len(excess)
        run.ran("hpf")
        pseudoflow.solve(net, excess, run, most_relabels=most)
    return search.grow_anew(net, excess, run, "auto")


def _suits_search(net: Net, excess: Numbers) -> bool:
    if not isinstance(net, Residual):
        return len(net.step) < _MANY_SLOTS or len(excess) < _SMALL or search.is_crowded(excess)
    if not 0 < len(net.head) < _DENSE * len(excess) or not search.is_crowded(excess):
        return False
    sample = slice(None, None, 1 + len(net.head) // 4099)
    one_way = (net.residual[sample] > 0) != (net.residual[net.reverse[sample]] > 0)
    return bool(one_way.mean() < _ONE_WAY and np.diff(net.first).max() < _HUB)
