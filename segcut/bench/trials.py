"""What happens in the worker process: one graph, solved and timed."""

import functools
from typing import NamedTuple

import numpy as np

import maxflow_core as mc
from segcut.bench import recipes
from segcut.bench.contestants import steps_of
from segcut.bench.forms import AnyGraph
from segcut.bench.measure import compiling, once_compiled, peak_memory, timed
from segcut.bench.peers import Answer, Steps


class Trial(NamedTuple):
    answer: Answer
    compile_seconds: float
    build_seconds: float
    solve_seconds: float
    peak_bytes: float


class Trials:
    def __init__(self, graph: AnyGraph, time_limit: float) -> None:
        self.graph, self.time_limit = graph, time_limit
        self.steps: dict[str, Steps] = {}

    def warm_up(self, name: str) -> float:
        """Solve a small example of the same form, and return the seconds spent compiling."""
        with compiling() as compiled:
            _solve_example(name, _form(self.graph))
        return compiled.value

    def prepare(self, name: str) -> None:
        if name not in self.steps:
            self.steps[name] = steps_of(name, self.graph, self.time_limit)

    def run(self, name: str) -> Trial:
        """One timed solve. If it reaches a kernel that the example did not, it is made again."""
        trial, compile_seconds = once_compiled(lambda: _trial(self.steps[name]))
        if trial is None:
            raise TimeoutError
        return trial._replace(compile_seconds=compile_seconds)

    def certify(self, solver: str, time_limit: float) -> Answer:
        """A cut, with a flow of the same value that `verify` has accepted."""
        mc.max_flow(_example(_form(self.graph)), solver)
        flow = mc.max_flow(self.graph, solver, time_limit=time_limit)
        mc.verify(self.graph, flow)
        return Answer(flow.value, flow.source_side)


def _trial(steps: Steps) -> Trial | None:
    try:
        with peak_memory() as peak:
            build = timed(steps.build)
            solve = timed(lambda: steps.solve(build.result))
    except TimeoutError:
        return None
    return Trial(solve.result, 0, build.seconds, solve.seconds, peak.value)


def _form(graph: AnyGraph) -> str:
    if isinstance(graph, mc.GridGraph):
        return "grid"
    return "terminals" if graph.source is None else "network"


def _example(form: str) -> AnyGraph:
    if form == "network":
        return mc.generators.genrmf(2, 3)
    grid = recipes.denoising_graph(np.zeros((4, 4, 3)), 4)
    return grid if form == "grid" else grid.to_graph()


@functools.cache
def _solve_example(name: str, form: str) -> None:
    steps_of(name, _example(form)).run()
