"""Choosing between search trees and pseudoflow, from the structure of the residual network."""

import numpy as np

from maxflow_core.algorithms import pseudoflow
from maxflow_core.algorithms.vision import search
from maxflow_core.algorithms.vision.forests import Forests
from maxflow_core.graphs.arrays import INT64_MAX, Mask, Numbers
from maxflow_core.graphs.copying import is_shared_zeros
from maxflow_core.residual.network import Edges, Residual
from maxflow_core.residual.slots import Net
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto import thresholds
from maxflow_core.solving.auto.crowded import one_way_share
from maxflow_core.solving.auto.handover import BK_FIRST, is_volume


def suits_lists(edges: Edges) -> bool:
    """Whether so many edges, going by a sample, are one-way that pseudoflow on lists is best."""
    if is_shared_zeros(edges.reverse_capacity) or not len(edges.tails):
        return True
    return one_way_share(edges) >= thresholds.LISTED_SHARE


def solve(net: Net, excess: Numbers, run: Run) -> Mask | None:
    """Search trees suit sparse two-way graphs with terminals everywhere; pseudoflow, others."""
    if not isinstance(net, Residual):
        return solve_for_forests(net, excess, run).label > 0
    if _suits_search(net, excess):
        return search.grow_anew(net, excess, run, BK_FIRST).label > 0
    run.ran("hpf")
    pseudoflow.solve(net, excess, run)
    return None


def solve_for_forests(net: Net, excess: Numbers, run: Run) -> Forests:
    """Solve, and leave search trees that can be repaired after an edit."""
    if not _suits_search(net, excess):
        most = INT64_MAX if isinstance(net, Residual) else thresholds.GRID_RELABELS * len(excess)
        run.ran("hpf")
        pseudoflow.solve(net, excess, run, most_relabels=most)
    return search.grow_anew(net, excess, run, BK_FIRST)


def _suits_search(net: Net, excess: Numbers) -> bool:
    has_short_paths = search.terminal_share(excess) > thresholds.TERMINAL_SHARE
    if not isinstance(net, Residual):
        is_narrow = len(net.step) < thresholds.WIDE_STENCIL or not is_volume(net, len(excess))
        return has_short_paths or is_narrow or len(excess) < thresholds.SMALL_GRID
    if not has_short_paths or not len(net.head) or _is_dense(net, excess):
        return False
    has_hub = np.diff(net.first).max() >= thresholds.HUB_DEGREE
    return not has_hub and _one_way_share(net) < thresholds.ONE_WAY_SHARE


def _is_dense(net: Residual, excess: Numbers) -> bool:
    return len(net.head) >= thresholds.DENSE_DEGREE * len(excess)


def _one_way_share(net: Residual) -> float:
    """The share of the edges, going by a sample, that have capacity in only one direction."""
    sample = slice(None, None, 1 + len(net.head) // search.SAMPLE)
    return float(np.mean((net.residual[sample] > 0) != (net.residual[net.reverse[sample]] > 0)))
