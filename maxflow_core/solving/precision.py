"""Solving on a scale that is fine enough, wherever the graph is kept."""

import math
import sys
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from maxflow_core.graphs.arrays import INT64_MAX
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.numerics.capacities import (
    INFINITE_ARCS,
    Scale,
    capacity_arrays,
    fitted_scale,
    is_whole,
    most_through_a_node,
    plain_scale,
)
from maxflow_core.numerics.costs import fixed_cost
from maxflow_core.solving.forms import Answer

# A tenth of the promised error, which allows for the rounding of the sums themselves.
TOLERANCE = 1e-10


class CapacitySummary(NamedTuple):
    """What the choice of a scale needs to know of the capacities."""

    extent: tuple[Any, Any]  # the largest edge capacity, and a bound on the largest balance
    fixed: Any  # what every cut pays
    floats: bool  # whether any capacity is a float
    whole: bool  # whether every capacity is a whole number or inf


def summarise(graph: Graph | GridGraph) -> CapacitySummary:
    """Check a graph's capacities, and sum them up."""
    extent = graph._measure() if isinstance(graph, GridGraph) else graph._extent
    fixed = fixed_cost(
        graph.source_capacity, graph.sink_capacity, may_overflow=extent[1] > INT64_MAX
    )
    floats = [array for array in capacity_arrays(graph) if array.dtype.kind == "f"]
    # The terminal capacities are the likeliest to hold a fraction, so they are tested first.
    whole = all(map(is_whole, reversed(floats)))
    return CapacitySummary(extent, fixed, bool(floats), whole)


class Problem(ABC):
    """A graph that can be solved on any scale. A subclass says how, and what its cuts cost."""

    graph: Graph | GridGraph
    summary: CapacitySummary

    @abstractmethod
    def answer(self, scale: Scale) -> Answer:
        """Solve on one scale."""

    @abstractmethod
    def cut_costs(self, side: Any) -> tuple[Any, Any]:
        """The whole cost of a cut, and its variable part."""

    @abstractmethod
    def trivial_cut_cost(self) -> Any:
        """The lesser of the two `trivial_cut_costs`, for this problem's `reach`."""

    @abstractmethod
    def unbounded_error(self, side: Any) -> ValueError:
        """The error for a minimum cut that crosses an infinite arc."""

    def reach(self) -> Any:
        """A bound on what a node's edges carry in, or out."""
        return most_through_a_node(self.graph, self.summary.extent[0])

    def finish_exactly(self, scale: Scale, cut_cost: int) -> tuple[Any, Answer, Scale]:
        """Solve integers that `scale` has to round, given the variable cost of a near-least cut."""
        raise OverflowError(
            f"a flow of about {cut_cost:.3g} and its residual capacities do not fit in 64 bits"
        )

    def solve(self) -> tuple[Any, Answer, Scale]:
        """The cost of the minimum cut, the answer that holds it, and that answer's scale."""
        extent, fixed, floats, whole = self.summary
        scale = plain_scale(self.graph, extent) if whole else None
        if scale is None:
            value, found, scale = self._refine()
        else:
            found = self.answer(scale)
            value = fixed + found.value
        if floats and not math.isfinite(value := float(value)):
            raise OverflowError("the cost of the minimum cut is too large for a float")
        return value, found, scale

    def _refine(self) -> tuple[Any, Answer, Scale]:
        """Solve on ever finer scales, until the flow found proves the cut found.

        The flow is a lower bound and the cut's true cost an upper one. Where they differ, as when
        1e18 has rounded 1e-3 away, that cut is a lower ceiling to clamp to. One round is usual.
        """
        extent, _, floats, whole = self.summary
        known = self._finite_cut_cost()
        while True:
            # Doubling keeps the ceiling above a cost that was summed with rounding errors.
            ceiling = min(2.0 * known, sys.float_info.max) if floats else known
            scale = fitted_scale(self.graph, extent, ceiling, whole)
            found = self.answer(scale)
            value, variable = self.cut_costs(found.side)
            gap = variable - scale.decode(found.value)
            if scale.exact or (floats and gap <= TOLERANCE * min(variable, abs(value))):
                return value, found, scale
            if variable < (known / 2 if floats else known):
                known = variable
            elif floats:
                return value, found, scale
            else:
                return self.finish_exactly(scale, variable)

    def _finite_cut_cost(self) -> Any:
        """A finite bound on the variable cost of the minimum cut."""
        cost = self.trivial_cut_cost()
        if cost < math.inf:
            return cost
        found = self.answer(INFINITE_ARCS)
        if found.value:
            raise self.unbounded_error(found.side)
        return self.cut_costs(found.side)[1]
