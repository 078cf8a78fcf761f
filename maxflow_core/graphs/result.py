"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from maxflow_core.graphs.arrays import Mask, Numbers


@dataclass(frozen=True, eq=False)
class Cut:
    """A minimum cut.

    Attributes
    ----------
    value : int or float
        The cost of the cut: an exact int if every capacity is an integer.
    source_side : ndarray of bool
        The smallest source side of any minimum cut, in the grid's shape for a grid.
    stats : mapping
        ``solver``, ``seconds`` and the solver's operation counts.
    """

    value: Any
    source_side: Mask
    stats: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Flow(Cut):
    """A maximum flow, with the minimum cut that proves it.

    Attributes
    ----------
    edge_flow : ndarray
        The net flow on each edge, from tail to head, in the order of the edges. The other
        attributes are those of `Cut`.
    """

    edge_flow: Numbers
