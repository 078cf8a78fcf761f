"""Handing a graph to a solver in the form that it takes, and reading its answer."""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.pseudoflow import LongPaths
from maxflow_core.graphs.arrays import MOST_IDS, Capacities, Indices, Mask, Numbers
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.numerics.capacities import Scale
from maxflow_core.residual.closure import smallest_source_side, total_excess
from maxflow_core.residual.flows import complete_network_flow, complete_terminal_flow
from maxflow_core.residual.lattice import Lattice, Layout, build_lattice, lattice_flow, unit_type
from maxflow_core.residual.network import NO_ARC, Edges, Network, Residual, build_residual
from maxflow_core.runtime.memory import NOT_WORTH_ASKING, keep_pages, require_memory
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto import thresholds
from maxflow_core.solving.auto.banded import as_lattice
from maxflow_core.solving.auto.tiny import is_tiny, tiny_cut
from maxflow_core.solving.registry import Form, Solver, find_solver

_FOR_LONG_PATHS = "gt-d-grn"
_TOO_BIG = "maxflow_core.distributed.min_cut solves a grid chunk by chunk, on Dask"


class Answer(NamedTuple):
    """A solver's result, in a Scale's units."""

    side: Mask
    value: int  # less what flows straight through a node's two implicit terminal arcs
    edge_flow: Capacities | None


def require_solve_memory(graph: Graph | GridGraph, solver: Solver, unit_bytes: int = 4) -> None:
    """Raise MemoryError unless the residual network and a solver's usual state will fit."""
    if isinstance(graph, GridGraph) and _takes_lattice(graph, solver):
        n_slots = 2 * len(graph.edges)
        # On a wide stencil, `auto` may need a pseudoflow's forest as well as the search trees.
        state = 24 if n_slots < thresholds.WIDE_STENCIL else 64
        n_bytes = graph.n_nodes * ((n_slots + 1) * unit_bytes + state)
    else:
        n_bytes = 96 * graph.n_nodes + (84 if isinstance(graph, GridGraph) else 36) * graph.n_edges
    keep_pages(n_bytes)
    if n_bytes > NOT_WORTH_ASKING:
        can_chunk = isinstance(graph, GridGraph) and not any(graph.periodic)
        require_memory(n_bytes, f"solving {graph}", _TOO_BIG if can_chunk else "")


def answer(
    graph: Graph | GridGraph, scale: Scale, solver: Solver, run: Run, with_flow: bool
) -> Answer:
    """Solve a graph on one scale."""
    if isinstance(graph, GridGraph):
        if _takes_lattice(graph, solver):
            return _on_lattice(graph, scale, solver, run, with_flow)
        flat = answer(graph.to_graph(), scale, solver, run, with_flow)
        return flat._replace(side=flat.side.reshape(graph.shape))
    edges, balance = encode(graph, scale)
    if solver.name == "auto" and not with_flow:
        if is_tiny(graph):
            return Answer(*tiny_cut(graph, run, edges, balance), None)
        if graph.source is None and (banded := as_lattice(graph, edges, scale)):
            layout, lattice, excess = banded
            layout.inside(excess)[:] = balance
            side, value = _move_excess(lattice, excess, solver, run)
            return Answer(layout.inside(side), value, None)
    solve = _on_network if solver.form is Form.NETWORK else _on_terminals
    try:
        side, value, net, arcs = solve(graph, edges, balance, solver, run)
    except LongPaths:
        run.ran(_FOR_LONG_PATHS)
        solver = find_solver(_FOR_LONG_PATHS, is_grid=False)
        side, value, net, arcs = _on_network(graph, edges, balance, solver, run)
    flow = _edge_flow(graph, edges, balance, net, arcs, run) if with_flow else None
    return Answer(side, value, flow)


def encode(graph: Graph, scale: Scale) -> tuple[Edges, Capacities]:
    """A graph's edges and each node's balance, in whole units."""
    if 2 * (graph.n_edges + graph.n_nodes) > MOST_IDS:
        raise OverflowError(f"{graph} has more arcs than 32-bit ids can number")
    capacities = scale.edges(graph.capacity), scale.edges(graph.reverse_capacity)
    balance = np.zeros(graph.n_nodes, np.int64)
    if graph.source_capacity is not None and graph.sink_capacity is not None:
        scale.balance(graph.source_capacity, graph.sink_capacity, out=balance)
    return Edges.frozen(graph.tails, graph.heads, *capacities), balance


def _takes_lattice(graph: GridGraph, solver: Solver) -> bool:
    """A lattice has one step for each slot, so a periodic grid is solved as an edge list."""
    return solver.form is Form.LATTICE and not any(graph.periodic)


def _on_lattice(
    graph: GridGraph, scale: Scale, solver: Solver, run: Run, with_flow: bool
) -> Answer:
    require_solve_memory(graph, solver, unit_type(scale).itemsize)
    layout = Layout(graph.shape, graph.edges)
    net, excess = build_lattice(graph, layout, scale)
    side, value = _move_excess(net, excess, solver, run)
    flow = None
    if with_flow:
        flow = lattice_flow(graph, layout, scale, net)
        edges, balance = encode(graph.to_graph(), scale)
        complete_terminal_flow(edges, flow, balance, run)
    return Answer(layout.inside(side), value, flow)


def _move_excess(
    net: Residual | Lattice, excess: Numbers, solver: Solver, run: Run
) -> tuple[Mask, int]:
    """Run a solver with implicit terminals. Return the source side and the amount moved."""
    supplied = total_excess(excess)
    side = solver.solve(net, excess, run)
    if side is None:
        assert isinstance(net, Residual)
        side = smallest_source_side(net, excess)
    return side, supplied - total_excess(excess)


def _on_terminals(
    graph: Graph, edges: Edges, balance: Capacities, solver: Solver, run: Run
) -> tuple[Mask, int, Residual, Indices]:
    """Solve with implicit terminals, into which an explicit source and sink are folded."""
    excess, direct = balance.copy(), 0
    if graph.source is None or graph.sink is None:
        net, arcs = build_residual(edges, excess)
    else:
        net, arcs = build_residual(edges, excess, graph.source, graph.sink)
        direct, excess[graph.sink] = excess.item(graph.sink), 0
    side, moved = _move_excess(net, excess, solver, run)
    if graph.source is not None:
        side[graph.source] = True
    return side, direct + moved, net, arcs


def _on_network(
    graph: Graph, edges: Edges, balance: Capacities, solver: Solver, run: Run
) -> tuple[Mask, int, Residual, Indices]:
    """Solve with a source node and a sink node, which are added if the graph has none."""
    source, sink, n_nodes = graph.source, graph.sink, graph.n_nodes
    if source is None or sink is None:
        source, sink, n_nodes = n_nodes, n_nodes + 1, n_nodes + 2
        edges = _with_terminal_edges(edges, balance, source, sink)
    excess = np.zeros(n_nodes, np.int64)
    net, arcs = build_residual(edges, excess)
    from_sink = net.residual[net.first[sink] : net.first[sink + 1]]
    before = total_excess(from_sink)
    solver.solve(Network(net, excess, source, sink), run)
    excess[source], excess[sink] = 1, 0
    side = smallest_source_side(net, excess)[: graph.n_nodes]
    return side, total_excess(from_sink) - before, net, arcs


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


def _edge_flow(
    graph: Graph,
    edges: Edges,
    balance: Capacities,
    net: Residual,
    arcs: Indices,
    run: Run,
) -> Capacities:
    flow = np.zeros(graph.n_edges, np.int64)
    (with_arcs,) = np.nonzero(arcs[: graph.n_edges] != NO_ARC)
    flow[with_arcs] = edges.capacity[with_arcs] - net.residual[arcs[with_arcs]]
    if graph.source is None or graph.sink is None:
        complete_terminal_flow(edges, flow, balance, run)
    else:
        complete_network_flow(edges, flow, graph.n_nodes, graph.source, graph.sink, run)
    return flow
