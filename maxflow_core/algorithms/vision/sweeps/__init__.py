"""A head start for the tree searches, by sweeps through the nodes in order.

A sweep visits a node of a grid in under a nanosecond, as it reads memory in order and seldom
branches. A tree search takes fifty times as long. Each sweep keeps to the nodes of its forests.
"""

from maxflow_core.algorithms.vision.forests import Forests
from maxflow_core.algorithms.vision.sweeps import carrying, listed, planting
from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.slots import Net


def carry(net: Net, forests: Forests) -> int:
    """Cancel most excesses and deficits before any tree grows, and return the pushes."""
    if isinstance(net, Lattice):
        return carrying.carry(net, forests.excess, forests.start, forests.end)
    return listed.carry(net, forests.excess, forests.start, forests.end)


def plant(net: Net, forests: Forests, *, level: bool) -> None:
    """Begin again from bare roots.

    If they must be `level`, the roots that wait get depth 2 and the others depth 1, as if a
    breadth-first search had just scanned depth 1. If not, sweeps grow the trees.
    """
    if isinstance(net, Lattice):
        planting.plant(net, forests, level)
    else:
        listed.plant(net, forests, level)
