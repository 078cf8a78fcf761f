"""Any capacities as machine integers: the one place that deals with floats, inf and overflow.

Solvers see integers only, with this guarantee: each inner node's total capacity in, its total
out, each pair of arcs and the flow value all fit in int64. Two clamps shrink them and move no
minimum cut. An arc that costs more than some known cut is never cut, and nor is a terminal
arc that outweighs all the edges of its node. What is still too large or too fine is scaled by a
power of two and rounded down, so that a flow found is a flow of the original graph.
"""

import itertools
import math
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import INT32_MAX, INT64_MAX, Numbers, distinct_part, wide_type
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph

_FLOAT_BITS = 61
_PART = 1 << 15  # entries
_PAST_ANY_FLOAT = 2200  # a shift that takes every nonzero finite float to 0, or to inf


class Scale(NamedTuple):
    """How capacities become integers: multiply by ``2**shift``, round toward zero, clamp."""

    shift: int
    edge_limit: int | None  # None where no capacity would pass it
    balance_limit: int | None
    load: int  # no excess, and no residual capacity, will be larger
    exact: bool  # nothing is rounded

    def edges(self, capacity: Numbers, out: Numbers | None = None) -> Numbers:
        """Edge capacities in whole units. Without `out`, it may be the same array."""
        if out is None:
            if capacity.dtype.kind != "f" and not self.shift and self.edge_limit is None:
                return capacity
            out = np.empty(capacity.shape, np.int64)
        self._encode(capacity, self.edge_limit, out)
        return out

    def balance(self, supply: Numbers, demand: Numbers, out: Numbers) -> None:
        """Write each node's source capacity less its sink capacity, in whole units."""
        floats = supply.dtype.kind == "f" or demand.dtype.kind == "f"
        if floats or self.shift or self.balance_limit is not None:
            for given, taken, units in in_parts(supply, demand, out):
                self._encode(balance_of(given, taken), self.balance_limit, units)
        else:
            np.subtract(supply, demand, out=out, dtype=out.dtype, casting="unsafe")

    def decode(self, units: Any) -> Any:
        """Whole units as floats on the caller's scale."""
        with np.errstate(over="ignore"):
            return np.ldexp(np.asarray(units, np.float64), -self.shift)

    def _encode(self, values: Numbers, limit: int | None, out: Numbers) -> None:
        if values.dtype.kind == "f" or self.shift > 0:
            # The weights of edges that leave a grid are encoded too, and may be anything.
            with np.errstate(all="ignore"):
                self._encode_floats(values, limit, out)
            return
        if self.shift:  # a float could round a large integer up
            whole = values.astype(np.int64)
            values = np.sign(whole) * (np.abs(whole) >> min(-self.shift, 63))
        if limit is None:
            np.copyto(out, values, casting="unsafe")
        else:
            values.astype(np.int64, copy=False).clip(-limit, limit, out=out, casting="unsafe")

    def _encode_floats(self, values: Numbers, limit: int | None, out: Numbers) -> None:
        scaled = out if limit is None else np.empty(out.shape)
        if abs(self.shift) < sys.float_info.max_exp - 1:  # as exact as ldexp, and far faster
            np.multiply(values, 2.0**self.shift, out=scaled, dtype=np.float64, casting="unsafe")
        else:
            np.ldexp(values.astype(np.float64), self.shift, out=scaled, casting="unsafe")
        if limit is not None:
            bound = float(limit) if float(limit) == limit else 1.5 * 2**62
            scaled.clip(-bound, bound, out=out, casting="unsafe")
            if bound != limit:  # it falls between two floats
                out.clip(-limit, limit, out=out)


# Keeps the infinite arcs, with one unit each, and nothing else.
INFINITE_ARCS = Scale(-_PAST_ANY_FLOAT, 1, 1, INT64_MAX, exact=False)


def in_parts(*arrays: Numbers) -> Iterator[list[Numbers]]:
    """Arrays of one shape in matching parts, so that no large temporary is made from them.

    Touching fresh memory costs more than the arithmetic, and would add to a solve's peak.
    """
    rows = max(_PART // max(math.prod(arrays[0].shape[1:]), 1), 1)
    for first in range(0, len(arrays[0]) or 1, rows):
        yield [array[first : first + rows] for array in arrays]


def balance_of(supply: Numbers, demand: Numbers) -> Numbers:
    """Source capacity less sink capacity, in 64 bits."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.subtract(supply, demand, dtype=wide_type(supply, demand), casting="unsafe")


def capacity_arrays(graph: Graph | GridGraph) -> list[Numbers]:
    """Every array of capacities in a graph."""
    if isinstance(graph, GridGraph):
        arrays = list({id(one): one for pair in graph._weights() for one in pair}.values())
    else:
        arrays = [graph.capacity, graph.reverse_capacity]
    if graph.source_capacity is not None and graph.sink_capacity is not None:
        arrays += [graph.source_capacity, graph.sink_capacity]
    return arrays


def is_whole(array: Numbers) -> bool:
    """Whether an array holds only whole numbers and inf."""
    if array.dtype.kind != "f":
        return True
    array = distinct_part(array)
    sample = array.flat[:: array.size // 61 + 1]
    parts = itertools.chain([[sample]], in_parts(array))
    return all(bool((part == np.floor(part)).all()) for (part,) in parts)


def plain_scale(graph: Graph | GridGraph, extent: tuple[Any, Any]) -> Scale | None:
    """The scale for whole capacities so small that their extent alone rules out overflow."""
    largest, balance = extent
    if largest > INT64_MAX:
        return None
    reach = most_through_a_node(graph, int(largest))
    limit = reach + 1 if balance > max(reach + 1, INT32_MAX - reach) else None
    load = reach + int(limit or balance)
    flow = load * (graph.n_nodes if balance else 1)
    return Scale(0, None, limit, load, True) if flow <= INT64_MAX else None


def fitted_scale(
    graph: Graph | GridGraph, extent: tuple[Any, Any], ceiling: Any, whole: bool
) -> Scale:
    """The finest scale that is safe, given that some cut costs no more than `ceiling`."""
    if ceiling == 0:
        return Scale(
            0 if whole else _PAST_ANY_FLOAT, 1, 1, 2 * _most_arcs_at_a_node(graph) + 2, True
        )
    top = Fraction(ceiling) + whole
    largest = Fraction(min(extent[0], top))
    reach = _reach(graph, largest, top)
    balance = Fraction(min(extent[1], top, reach + 1 if whole else 2 * reach or top))
    load = max(reach + balance, _largest_pair(graph, largest))
    need = max(load, top)
    exact = whole and need <= INT64_MAX
    shift = 0 if exact else _FLOAT_BITS - _bit_length(need)
    unit = Fraction(2) ** -shift
    edge_limit = math.ceil(top / unit) if extent[0] > top else None
    balance_limit = math.ceil(balance / unit) if extent[1] > balance else None
    return Scale(shift, edge_limit, balance_limit, math.ceil(load / unit), exact)


def _bit_length(number: Fraction) -> int:
    """A power of two that exceeds a positive number, by a factor under four."""
    return number.numerator.bit_length() - number.denominator.bit_length() + 1


def most_through_a_node(graph: Graph | GridGraph, largest: Any) -> Any:
    """A bound on what a node's edges carry in, or out, given the largest edge capacity."""
    return _most_arcs_at_a_node(graph) * largest


def _most_arcs_at_a_node(graph: Graph | GridGraph) -> int:
    return 2 * (len(graph.edges) if isinstance(graph, GridGraph) else graph.n_edges)


def _reach(graph: Graph | GridGraph, largest: Fraction, top: Fraction) -> Fraction:
    """A bound on what an inner node's edges carry in, or out, once clamped to `largest`."""
    rough = most_through_a_node(graph, largest)
    if isinstance(graph, GridGraph) or _is_harmless(rough, top):
        return rough
    forward, backward = _shares(graph, largest)
    ends = np.concatenate([graph.tails, graph.heads])
    outward = np.bincount(ends, np.concatenate([forward, backward]), graph.n_nodes)
    inward = np.bincount(ends, np.concatenate([backward, forward]), graph.n_nodes)
    totals = np.maximum(outward, inward)
    if graph.source is not None and graph.sink is not None:
        totals[[graph.source, graph.sink]] = 0
    return _above(totals.max(initial=0)) * largest


def _largest_pair(graph: Graph | GridGraph, largest: Fraction) -> Fraction:
    """A bound on an edge's two capacities together, once clamped to `largest`."""
    if isinstance(graph, GridGraph) or not 2**62 <= largest <= INT64_MAX:
        return 2 * largest
    return _above(np.add(*_shares(graph, largest)).max()) * largest


def _is_harmless(rough: Fraction, top: Fraction) -> bool:
    """Whether a rough bound costs few bits of precision, and cannot be what overflows."""
    return rough <= 256 * top and not 2**61 < rough < 2**72


def _shares(graph: Graph, largest: Fraction) -> tuple[Numbers, Numbers]:
    """Forward and reverse capacities as shares of `largest`, whose sums cannot overflow."""
    limit = float(largest)
    return (
        np.minimum(graph.capacity, limit) / limit,
        np.minimum(graph.reverse_capacity, limit) / limit,
    )


def _above(total: float) -> Fraction:
    """A float sum, raised past its rounding error."""
    return Fraction(total) * (1 + Fraction(1, 2**20))
