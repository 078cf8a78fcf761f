"""Bipartite matching, as a flow from one side to the other."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maxflow_core.graphs.arrays import MOST_IDS, checked_ids
from maxflow_core.graphs.graph import Graph
from maxflow_core.solving.solve import max_flow


def bipartite_matching(
    left: ArrayLike, right: ArrayLike, *, solver: str = "auto"
) -> NDArray[np.intp]:
    """A largest set of edges of a bipartite graph in which no two share an end.

    Parameters
    ----------
    left, right : array_like of int
        Edge ``i`` joins ``left[i]`` to ``right[i]``. Each side has its own ids, from 0.
    solver : str
        A name from `solvers`.

    Returns
    -------
    ndarray of int
        The indices of the chosen edges, in rising order.

    Examples
    --------
    >>> bipartite_matching([0, 0, 1], [0, 1, 0]).tolist()
    [1, 2]
    """
    left, n_left = checked_ids("left", left, MOST_IDS)
    right, n_right = checked_ids("right", right, MOST_IDS)
    if left.shape != right.shape:
        raise ValueError(f"left has shape {left.shape}, but right has shape {right.shape}")
    is_left = np.arange(n_left + n_right) < n_left
    graph = Graph.from_terminals(is_left, ~is_left, left, right.astype(np.int64) + n_left, 1)
    return np.flatnonzero(max_flow(graph, solver).edge_flow)
