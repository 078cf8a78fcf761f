"""A solver's result, and reading it from a network whose terminals are implicit."""

from typing import NamedTuple

from maxflow_core.graphs.arrays import Capacities, Mask, Numbers
from maxflow_core.residual.closure import smallest_source_side, total_excess
from maxflow_core.residual.lattice import Lattice
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.run import Run
from maxflow_core.solving.registry import Solver


class Answer(NamedTuple):
    """A solver's result, in a Scale's units."""

    side: Mask
    value: int  # less what flows straight through a node's two implicit terminal arcs
    edge_flow: Capacities | None


def move_excess(
    net: Residual | Lattice, excess: Numbers, solver: Solver, run: Run
) -> tuple[Mask, int]:
    """Run a solver with implicit terminals. Return the source side and the amount moved."""
    supplied = total_excess(excess)
    side = solver.solve(net, excess, run)
    if side is None:
        assert isinstance(net, Residual)
        side = smallest_source_side(net, excess)
    return side, supplied - total_excess(excess)
