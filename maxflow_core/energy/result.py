"""What minimising an energy returns."""

from dataclasses import dataclass
from typing import Any

from maxflow_core.graphs.arrays import Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph


@dataclass(frozen=True, eq=False)
class Labelling:
    """A label for each node.

    Attributes
    ----------
    labels : ndarray of int
        In the grid's shape, for a grid.
    energy : int or float
        The energy of `labels`: an exact int if every cost is an integer.
    """

    labels: Numbers
    energy: Any


@dataclass(frozen=True, eq=False)
class Move(Labelling):
    """One step of a descent, with the labels and energy that it left.

    Attributes
    ----------
    labels : ndarray of int
        Each node's label after the move.
    energy : int or float
        Their energy, or ``inf`` while they break a hard constraint.
    sweep : int
        How many passes over the labels came before this one.
    offered : tuple of int
        ``(alpha,)`` for an expansion, ``(alpha, beta)`` for a swap.
    graph : Graph or GridGraph
        The graph that was cut. The next move may write over its capacities. With label costs,
        it may be a `Graph` with more nodes at the end, for the labels that could fall out of use.
    """

    sweep: int
    offered: tuple[int, ...]
    graph: Graph | GridGraph


@dataclass(frozen=True, eq=False)
class PartialLabelling:
    """The labels that roof duality can vouch for.

    Attributes
    ----------
    labels : ndarray of int
        0, 1, or -1 for undecided. Some minimum of the energy has all the decided labels.
    lower_bound : int or float
        No labelling has a lower energy. With nothing undecided, it is the energy of `labels`.
    """

    labels: Numbers
    lower_bound: Any
