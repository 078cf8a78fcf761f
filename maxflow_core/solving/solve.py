"""Minimum cuts and maximum flows, by any solver."""

from typing import Any

from maxflow_core.graphs.arrays import INT64_MAX, Mask
from maxflow_core.graphs.graph import Graph
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.graphs.result import Cut, Flow
from maxflow_core.numerics.capacities import INFINITE_ARCS, Scale
from maxflow_core.numerics.costs import cut_costs, trivial_cut_costs, unbounded_error
from maxflow_core.runtime.run import Run
from maxflow_core.solving.auto.tiny import plain_tiny_cut
from maxflow_core.solving.cropping import crop
from maxflow_core.solving.forms import Answer, answer, require_solve_memory
from maxflow_core.solving.precision import Problem, summarise
from maxflow_core.solving.registry import Solver, find_solver
from maxflow_core.solving.remainder import remainder


def min_cut(
    graph: Graph | GridGraph,
    solver: str = "auto",
    *,
    threads: int | None = None,
    time_limit: float | None = None,
) -> Cut:
    """The minimum cut with the smallest source side.

    Integer capacities give the exact cut. With floats, its cost is within 1e-9 (relative) of
    the least. The labels depend on neither the solver nor the threads.

    Parameters
    ----------
    graph : Graph or GridGraph
        The graph to cut. It is not changed.
    solver : str
        A name from `solvers`.
    threads : int, optional
        The most threads to use; by default, one for each core that the process may use.
    time_limit : float, optional
        Seconds after which to give up.

    Returns
    -------
    Cut

    Raises
    ------
    ValueError
        If the flow is unbounded, or the solver is unknown or does not take this kind of graph.
    OverflowError, MemoryError, TimeoutError
        If the numbers, the graph or the work are too large.

    Examples
    --------
    >>> cut = min_cut(Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2))
    >>> cut.value, cut.source_side.tolist()
    (3, [True, True, False])
    """
    return cut_within(Run(threads, time_limit), graph, solver)


def cut_within(run: Run, graph: Graph | GridGraph, solver: str = "auto") -> Cut:
    """`min_cut` on the clock and the threads of a run that may have begun already."""
    if solver == "auto" and (tiny := plain_tiny_cut(graph, run)):
        run.stats["seconds"] = run.seconds
        return Cut(tiny[1], tiny[0], run.stats)
    value, found, _ = _solve(graph, solver, run, with_flow=False)
    return Cut(value, found.side, run.stats)


def max_flow(
    graph: Graph | GridGraph,
    solver: str = "auto",
    *,
    threads: int | None = None,
    time_limit: float | None = None,
) -> Flow:
    """A maximum flow, with the cut that `min_cut` returns for the same arguments.

    Parameters
    ----------
    graph : Graph or GridGraph
        The network. It is not changed.
    solver : str
        A name from `solvers`.
    threads : int, optional
        The most threads to use; by default, one for each core that the process may use.
    time_limit : float, optional
        Seconds after which to give up.

    Returns
    -------
    Flow
        `verify` can check it. The errors raised are those of `min_cut`.

    Examples
    --------
    >>> max_flow(Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)).edge_flow.tolist()
    [3, 3]
    """
    run = Run(threads, time_limit)
    value, (side, _, flow), scale = _solve(graph, solver, run, with_flow=True)
    assert flow is not None
    return Flow(value, side, run.stats, scale.decode(flow) if isinstance(value, float) else flow)


def _solve(
    graph: Graph | GridGraph, name: str, run: Run, with_flow: bool
) -> tuple[Any, Answer, Scale]:
    if not isinstance(graph, Graph | GridGraph):
        raise TypeError(f"expected a Graph or a GridGraph, not {type(graph).__name__}")
    solver = find_solver(name, is_grid=isinstance(graph, GridGraph))
    run.stats["solver"] = solver.name
    require_solve_memory(graph, solver)
    solution = _InMemory(graph, solver, run, with_flow).solve()
    run.stats["seconds"] = run.seconds
    return solution


class _InMemory(Problem):
    def __init__(self, graph: Graph | GridGraph, solver: Solver, run: Run, with_flow: bool) -> None:
        self.graph, self.solver, self.run, self.with_flow = graph, solver, run, with_flow
        self.summary = summarise(graph)

    def answer(self, scale: Scale) -> Answer:
        with_flow = self.with_flow and scale is not INFINITE_ARCS
        graph = self.graph
        if not with_flow and (part := crop(graph, self.summary.extent)):
            side, value, _ = answer(part.graph, scale, self.solver, self.run, with_flow)
            return Answer(part.whole_side(side), value, None)
        return answer(graph, scale, self.solver, self.run, with_flow)

    def finish_exactly(self, scale: Scale, cut_cost: int) -> tuple[Any, Answer, Scale]:
        coarse = answer(self.graph, scale, self.solver, self.run, with_flow=True)
        sent = coarse.value << -scale.shift
        if sent <= INT64_MAX:
            assert coarse.edge_flow is not None
            flow = coarse.edge_flow << -scale.shift
            listed = self.graph.to_graph() if isinstance(self.graph, GridGraph) else self.graph
            rest = remainder(listed, flow, gap=cut_cost - sent)
            _, fine, exact = _InMemory(rest, self.solver, self.run, with_flow=True).solve()
            side = fine.side.reshape(coarse.side.shape)
            value, variable = self.cut_costs(side)
            if variable <= INT64_MAX:
                assert fine.edge_flow is not None
                return value, Answer(side, variable, flow + fine.edge_flow), exact
        raise OverflowError(f"a flow of about {cut_cost:.3g} does not fit in 64 bits")

    def cut_costs(self, side: Mask) -> tuple[Any, Any]:
        return cut_costs(self.graph, side)

    def trivial_cut_cost(self) -> Any:
        return min(trivial_cut_costs(self.graph, self.reach()))

    def unbounded_error(self, side: Mask) -> ValueError:
        return unbounded_error(self.graph, side)
