"""10,000 graphs of 20 nodes, in microseconds a graph, from arrays in to labels out."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import maxflow_core as mc
from segcut.bench.contestants import steps_of, with_peers
from segcut.bench.measure import race
from segcut.bench.peers import Steps
from segcut.bench.studies import Row, refuse_inputs

GRAPHS, DISTINCT = 10_000, 1000
NODES, EDGES = 20, 60


def run(inputs: list[Path]) -> Iterator[Row]:
    refuse_inputs(inputs)
    rng = np.random.default_rng(0)
    for make in (network, terminals, grid):
        graphs = [make(rng) for _ in range(DISTINCT)]
        calls = {
            solver: partial(solve_all, [steps_of(solver, graph) for graph in graphs])
            for solver in with_peers("auto", "pymaxflow", "pymaxflow-edges", "ortools", "thinhpf")
        }
        times = race(calls, repeats=GRAPHS // DISTINCT)
        yield {
            "form": make.__name__,
            **{solver: 1e6 * timing.seconds / DISTINCT for solver, timing in times.items()},
            "same values": "yes"
            if len({timing.result for timing in times.values()}) == 1
            else "NO",
        }


def solve_all(problems: list[Steps]) -> tuple[float, ...]:
    return tuple(steps.run().value for steps in problems)


def network(rng: np.random.Generator) -> mc.Graph:
    tails, heads, capacity = rng.integers(NODES, size=(3, EDGES))
    return mc.Graph.from_edges(tails, heads, capacity, source=0, sink=NODES - 1)


def terminals(rng: np.random.Generator) -> mc.Graph:
    supply, demand = rng.integers(50, size=(2, NODES))
    return mc.Graph.from_terminals(supply, demand, *rng.integers(NODES, size=(4, EDGES)))


def grid(rng: np.random.Generator) -> mc.GridGraph:
    supply, demand, right, down = rng.integers(50, size=(4, 4, 5), dtype=np.int32)
    return mc.GridGraph(supply, demand, {(0, 1): right, (1, 0): down})
