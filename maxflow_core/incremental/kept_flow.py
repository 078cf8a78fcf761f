"""A pseudoflow and its search trees, kept while capacities change.

An edit never makes a pseudoflow invalid. A terminal capacity only shifts its node's excess, and
flow that no longer fits an edge stays behind as an excess at one end and a deficit at the other.
"""

import math
from typing import Any

import numpy as np

from maxflow_core.algorithms.vision.forests import Forests
from maxflow_core.algorithms.vision.search import grow_again
from maxflow_core.graphs.arrays import INT32_MAX, Indices, Mask, Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.numerics.capacities import Scale, balance_of, capacity_arrays, is_whole
from maxflow_core.residual.closure import total_excess
from maxflow_core.residual.lattice import Lattice, Layout, empty_lattice
from maxflow_core.residual.network import NO_ARC, Edges, Residual, build_residual
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto.choice import solve_for_forests
from maxflow_core.solving.auto.handover import BK_FIRST

# Floats are scaled so that an edge can grow this many times over before it has to be clamped.
_HEADROOM = 2**8
# With more than one node in this many edited, new forests cost less than repaired ones.
_WORTH_REPAIRING = 16


class KeptFlow:
    """The residual network of a graph, in whole units, on a lattice if there is a `layout`.

    An explicit source and sink are ordinary nodes here, with more to give and take than their
    edges can carry.
    """

    def __init__(self, graph: Graph, layout: Layout | None) -> None:
        self.graph, self.margin = graph, layout.margin if layout else 0
        self.scale = _editable_scale(graph, layout)
        self.clamped = False  # whether an edge may have less capacity here than in the graph
        self.net: Residual | Lattice
        if layout:
            self.net, self.excess = empty_lattice(layout, self.scale)
            self.arcs = layout.arcs(graph.tails, graph.heads)
        else:
            nothing = np.zeros(graph.n_edges, np.int64)
            self.excess = np.zeros(graph.n_nodes, np.int64)
            edges = Edges.frozen(graph.tails, graph.heads, nothing, nothing)
            self.net, forward = build_residual(edges, self.excess)
            backward = np.append(self.net.reverse, NO_ARC)[forward.clip(max=len(self.net.reverse))]
            self.arcs = np.stack([forward, backward])
        self.balance = np.zeros(graph.n_nodes, np.int64)
        self.supplied = 0  # the sum of the positive balances
        self.forests: Forests | None = None
        self.changed: list[Numbers] = []
        self._fill()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "forests": None}

    def _fill(self) -> None:
        graph = self.graph
        has_arcs = self._has_arcs(np.arange(graph.n_edges))
        for arcs, capacity in zip(self.arcs, (graph.capacity, graph.reverse_capacity), strict=True):
            self.net.residual[arcs[has_arcs]] = self._edge_units(capacity[has_arcs])
        if graph.source_capacity is None or graph.sink_capacity is None:
            ends = np.array([graph.source, graph.sink])
            self._set_balance(ends, *np.diag([math.inf, math.inf]))
        else:
            self._set_balance(np.arange(graph.n_nodes), graph.source_capacity, graph.sink_capacity)

    def set_terminals(self, nodes: Indices, new: Numbers) -> bool:
        """Apply new source and sink capacities, or return False if the scale is too coarse."""
        if self.scale.exact and not is_whole(new):
            return False
        self._set_balance(nodes, *new)
        return True

    def set_edges(self, edges: Indices, old: Numbers, new: Numbers) -> bool:
        """Apply new forward and reverse capacities, or return False if the scale is too coarse."""
        if self.scale.exact and not is_whole(new):
            return False
        has_arcs = self._has_arcs(edges)
        edges, (forward, backward) = edges[has_arcs], self._edge_units(new[:, has_arcs])
        ahead, behind = self.arcs[:, edges]
        flow = self._edge_units(old[0, has_arcs]) - self.net.residual[ahead]
        kept = flow.clip(-backward, forward)
        self.net.residual[ahead], self.net.residual[behind] = forward - kept, backward + kept
        self._add_excess(self.graph.tails[edges], flow - kept)
        self._add_excess(self.graph.heads[edges], kept - flow)
        return True

    def solve(self, run: Run) -> tuple[Mask, Any, Any]:
        """The smallest source side, the flow's value, and how far that may be below the cut's."""
        changed = np.concatenate([np.empty(0, np.uint32), *self.changed])
        forests, self.forests, self.changed = self.forests, None, []  # in case of an interruption
        if forests is None or _WORTH_REPAIRING * len(changed) > max(len(self.excess), 1 << 12):
            del forests
            self.forests = solve_for_forests(self.net, self.excess, run)
        else:
            grow_again(self.net, forests, changed, run, BK_FIRST)
            self.forests = forests
        side = self.forests.label[self.margin :][: self.graph.n_nodes] > 0
        units = self.supplied - total_excess(self.excess)
        assert self.scale.edge_limit is not None
        rounding = 0 if self.scale.exact else self.graph.n_nodes + self.graph.n_edges
        error_bound = math.inf if self.clamped and units >= self.scale.edge_limit else rounding
        if self.scale.exact:
            return side, units, error_bound
        return side, float(self.scale.decode(units)), float(self.scale.decode(error_bound))

    def _has_arcs(self, edges: Numbers) -> Mask:
        """A self-loop has no arcs in the residual network."""
        return self.graph.tails[edges] != self.graph.heads[edges]

    def _edge_units(self, capacity: Numbers) -> Numbers:
        units = self.scale.edges(capacity)
        self.clamped |= bool(units.max(initial=0) == self.scale.edge_limit)
        return units

    def _set_balance(self, nodes: Numbers, supply: Numbers, demand: Numbers) -> None:
        old, new = self.balance[nodes], np.empty(len(nodes), np.int64)
        with np.errstate(invalid="ignore"):  # inf less inf; the caller refuses to solve that
            self.scale.balance(supply, demand, out=new)
        self.balance[nodes] = new
        self.supplied += total_excess(new) - total_excess(old)
        self._add_excess(nodes, new - old)

    def _add_excess(self, nodes: Numbers, amounts: Numbers) -> None:
        nodes = (nodes + self.margin).astype(np.uint32)
        np.add.at(self.excess, nodes, amounts.astype(self.excess.dtype))
        if self.forests is not None:
            self.changed.append(nodes)


def _editable_scale(graph: Graph, layout: Layout | None) -> Scale:
    """A scale on which no later edit can overflow, as it clamps all that could."""
    degree = layout.n_slots if layout else _largest_degree(graph)
    whole = all(map(is_whole, capacity_arrays(graph)))
    edges = np.concatenate([graph.capacity, graph.reverse_capacity])
    narrow = layout and whole and 4 * (degree + 1) * edges.max(initial=0).item() < INT32_MAX
    load = INT32_MAX if narrow else 2**62
    edge_limit = (load - 1) // (2 * degree + 2)
    shift = 0
    if not whole:
        largest = edges.max(initial=0, where=edges < math.inf)
        if not largest and graph.source_capacity is not None and graph.sink_capacity is not None:
            balance = np.abs(balance_of(graph.source_capacity, graph.sink_capacity))
            largest = balance.max(initial=0, where=balance < math.inf)
        shift = (edge_limit // _HEADROOM).bit_length() - math.frexp(largest)[1]
    return Scale(shift, edge_limit, degree * edge_limit + 1, load, exact=whole)


def _largest_degree(graph: Graph) -> int:
    return int(np.bincount(np.concatenate([graph.tails, graph.heads])).max(initial=0))
