"""Handing an edge list to a solver in the form that it takes, and reading its answer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms import pseudoflow
from maxflow_core.algorithms.pseudoflow import on_lists
from maxflow_core.graphs.arrays import INT32_MAX, MOST_IDS, Capacities, Indices, Mask
from maxflow_core.graphs.graph import Graph
from maxflow_core.numerics.capacities import Scale
from maxflow_core.residual.arc_lists import as_arcs, build_lists, edge_flow
from maxflow_core.residual.closure import smallest_source_side, total_excess
from maxflow_core.residual.flows import complete_network_flow, complete_terminal_flow
from maxflow_core.residual.network import NO_ARC, NO_NODE, Edges, Network, Residual, build_residual
from maxflow_core.runtime.memory import allocate
from maxflow_core.runtime.run import Run
from maxflow_core.solving.answers import Answer, move_excess
from maxflow_core.solving.auto import thresholds
from maxflow_core.solving.auto.banded import as_lattice
from maxflow_core.solving.auto.choice import suits_lists
from maxflow_core.solving.auto.contraction import contract
from maxflow_core.solving.auto.crowded import is_crowded, swept_residual
from maxflow_core.solving.auto.tiny import scaled_tiny_cut
from maxflow_core.solving.registry import Form, Solver, find_solver

_FOR_LONG_PATHS = "gt-d-grn"


class _Problem(NamedTuple):
    """An edge list in whole units, with a source and a sink or else with balances."""

    edges: Edges
    balance: Capacities
    source: int  # NO_NODE in the terminal form
    sink: int


class _Solved(NamedTuple):
    side: Mask
    value: int
    pseudoflow: Callable[[], Capacities]  # reads the flow on each edge, if that is wanted


def answer_listed(graph: Graph, scale: Scale, solver: Solver, run: Run, with_flow: bool) -> Answer:
    """Solve an edge list on one scale."""
    may_skip = solver.name == "auto" and not with_flow
    if may_skip and (banded := as_lattice(graph, scale)):
        layout, lattice, excess = banded
        side, value = move_excess(lattice, excess, solver, run)
        return Answer(layout.inside(side), value, None)
    edges, balance = encode(graph, scale)
    problem = _Problem(edges, balance, NO_NODE, NO_NODE)
    if graph.source is not None and graph.sink is not None:
        problem = _Problem(edges, balance, graph.source, graph.sink)
    if may_skip and (found := _by_short_cut(graph, scale, problem, solver, run)):
        return found
    side, value, read_flow = _solve(problem, solver, run)
    return Answer(side, value, _completed(problem, read_flow(), run) if with_flow else None)


def encode(graph: Graph, scale: Scale) -> tuple[Edges, Capacities]:
    """A graph's edges and each node's balance, in whole units."""
    if 2 * (graph.n_edges + graph.n_nodes) > MOST_IDS:
        raise OverflowError(f"{graph} has more arcs than 32-bit ids can number")
    capacities = scale.edges(graph.capacity), scale.edges(graph.reverse_capacity)
    if graph.source_capacity is None or graph.sink_capacity is None:
        balance = np.zeros(graph.n_nodes, np.int64)
    else:
        (balance,) = allocate((graph.n_nodes, np.int64))
        scale.balance(graph.source_capacity, graph.sink_capacity, out=balance)
    return Edges.frozen(graph.tails, graph.heads, *capacities), balance


def _by_short_cut(
    graph: Graph, scale: Scale, problem: _Problem, auto: Solver, run: Run
) -> Answer | None:
    """The cut without the flow, of a graph that is tiny, contractible or crowded."""
    edges, balance, source, _ = problem
    if tiny := scaled_tiny_cut(graph, scale, edges, balance, run):
        return Answer(*tiny, None)
    if source != NO_NODE:
        return _by_contraction(problem, auto, run)
    return _by_sweep(graph, scale, problem, run) if is_crowded(edges, balance) else None


def _by_sweep(graph: Graph, scale: Scale, problem: _Problem, run: Run) -> Answer:
    edges, balance, _, _ = problem
    is_narrow = scale.exact and not scale.shift and 2 * graph._extent[0] <= INT32_MAX
    supplied = total_excess(balance)
    net = swept_residual(edges, balance, np.int32 if is_narrow else np.int64)
    run.ran("hpf")
    pseudoflow.solve(net, balance, run)
    return Answer(smallest_source_side(net, balance), supplied - total_excess(balance), None)


def _by_contraction(problem: _Problem, auto: Solver, run: Run) -> Answer | None:
    if (smaller := contract(problem.edges, len(problem.balance))) is None:
        return None
    source, sink = smaller.image.item(problem.source), smaller.image.item(problem.sink)
    if source == sink:
        return None
    run.ran("contraction")
    balance = np.zeros(smaller.n_nodes, np.int64)
    side, value, _ = _solve(_Problem(smaller.edges, balance, source, sink), auto, run)
    return Answer(side.take(smaller.image), value, None) if value < smaller.width else None


def _solve(problem: _Problem, solver: Solver, run: Run) -> _Solved:
    if solver.form is Form.NETWORK:
        return _on_network(problem, solver, run)
    if solver.form is Form.ARC_LISTS:
        return _on_lists(problem, solver, run)
    if solver.name != "auto" or not suits_lists(problem.edges):
        return _on_terminals(problem, solver, run)
    is_large = len(problem.balance) >= thresholds.LEAST_LONG_NODES
    run.ran("hpf")
    try:
        hpf = find_solver("hpf", is_grid=False)
        return _on_lists(problem, hpf, run, patience=thresholds.LONG_PUSHES if is_large else 0)
    except on_lists.LongPaths:
        run.ran(_FOR_LONG_PATHS)
    return _on_network(problem, find_solver(_FOR_LONG_PATHS, is_grid=False), run)


def _on_lists(problem: _Problem, solver: Solver, run: Run, patience: int = 0) -> _Solved:
    """Solve by pseudoflow. An explicit source and sink are folded into the excesses."""
    edges, balance, source, sink = problem
    arcs, excess = as_arcs(edges), balance.copy()
    net = build_lists(arcs, excess, source, sink)
    supplied = _take_direct_flow(excess, sink) + total_excess(excess)
    flow = solver.solve(net, excess, run, patience)
    return _Solved(
        _with_source(on_lists.smallest_source_side(net, flow), source),
        supplied - total_excess(excess),
        lambda: edge_flow(edges, on_lists.arc_flow(net, flow, arcs.tails)),
    )


def _on_terminals(problem: _Problem, solver: Solver, run: Run) -> _Solved:
    """Solve with implicit terminals, into which an explicit source and sink are folded."""
    edges, balance, source, sink = problem
    excess = balance.copy()
    net, arcs = build_residual(edges, excess, source, sink)
    direct = _take_direct_flow(excess, sink)
    side, moved = move_excess(net, excess, solver, run)
    return _Solved(_with_source(side, source), direct + moved, lambda: _carried(edges, net, arcs))


def _on_network(problem: _Problem, solver: Solver, run: Run) -> _Solved:
    """Solve with a source node and a sink node, which are added if the graph has none."""
    edges, balance, source, sink = problem
    n_nodes = len(balance)
    if source == NO_NODE:
        source, sink, n_nodes = n_nodes, n_nodes + 1, n_nodes + 2
        edges = _with_terminal_edges(edges, balance, source, sink)
    excess = np.zeros(n_nodes, np.int64)
    net, arcs = build_residual(edges, excess)
    from_sink = net.residual[net.first[sink] : net.first[sink + 1]]
    before = total_excess(from_sink)
    solver.solve(Network(net, excess, source, sink), run)
    excess[source], excess[sink] = 1, 0
    side = smallest_source_side(net, excess)[: len(balance)]
    value = total_excess(from_sink) - before
    return _Solved(side, value, lambda: _carried(problem.edges, net, arcs))


def _take_direct_flow(excess: Capacities, sink: int) -> int:
    """Clear and return what folding the terminals left at the sink: the flow through no edge."""
    if sink == NO_NODE:
        return 0
    direct, excess[sink] = excess.item(sink), 0
    return direct


def _with_source(side: Mask, source: int) -> Mask:
    if source != NO_NODE:
        side[source] = True
    return side


def _with_terminal_edges(edges: Edges, balance: Capacities, source: int, sink: int) -> Edges:
    nodes = np.flatnonzero(balance).astype(np.uint32)
    amounts = balance[nodes]
    tails, heads = np.where(amounts > 0, source, nodes), np.where(amounts > 0, nodes, sink)
    return Edges.frozen(
        np.append(edges.tails, tails),
        np.append(edges.heads, heads),
        np.append(edges.capacity, np.abs(amounts)),
        np.append(edges.reverse_capacity, np.zeros_like(amounts)),
    )


def _carried(edges: Edges, net: Residual, arcs: Indices) -> Capacities:
    """The flow that a residual network has on each edge, or 0 where it has no arc for one."""
    flow = np.zeros(len(edges.tails), np.int64)
    (with_arcs,) = np.nonzero(arcs[: len(flow)] != NO_ARC)
    flow[with_arcs] = edges.capacity[with_arcs] - net.residual[arcs[with_arcs]]
    return flow


def _completed(problem: _Problem, flow: Capacities, run: Run) -> Capacities:
    """A maximum flow, from a maximum pseudoflow."""
    edges, balance, source, sink = problem
    if source == NO_NODE:
        complete_terminal_flow(edges, flow, balance, run)
    else:
        complete_network_flow(edges, flow, len(balance), source, sink, run)
    return flow
