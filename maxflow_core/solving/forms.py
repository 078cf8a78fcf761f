"""Handing a graph to a solver in the form that it takes, and reading its answer."""

from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.numerics.capacities import Scale
from maxflow_core.residual.flows import complete_terminal_flow
from maxflow_core.residual.lattice import Layout, build_lattice, lattice_flow, unit_type
from maxflow_core.runtime.memory import NOT_WORTH_ASKING, keep_pages, require_memory
from maxflow_core.runtime.run import Run
from maxflow_core.solving.answers import Answer, move_excess
from maxflow_core.solving.auto import thresholds
from maxflow_core.solving.listed import answer_listed, encode
from maxflow_core.solving.registry import Form, Solver

_TOO_BIG = "maxflow_core.distributed.min_cut solves a grid chunk by chunk, on Dask"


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
    return answer_listed(graph, scale, solver, run, with_flow)


def _takes_lattice(graph: GridGraph, solver: Solver) -> bool:
    """A lattice has one step for each slot, so a periodic grid is solved as an edge list."""
    return solver.form is Form.LATTICE and not any(graph.periodic)


def _on_lattice(
    graph: GridGraph, scale: Scale, solver: Solver, run: Run, with_flow: bool
) -> Answer:
    require_solve_memory(graph, solver, unit_type(scale).itemsize)
    layout = Layout(graph.shape, graph.edges)
    net, excess = build_lattice(graph, layout, scale)
    side, value = move_excess(net, excess, solver, run)
    flow = None
    if with_flow:
        flow = lattice_flow(graph, layout, scale, net)
        edges, balance = encode(graph.to_graph(), scale)
        complete_terminal_flow(edges, flow, balance, run)
    return Answer(layout.inside(side), value, flow)
