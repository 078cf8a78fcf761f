"""Whether an answer is right."""

import hashlib

import numpy as np

import maxflow_core as mc
from segcut.bench.forms import AnyGraph, cut_cost
from segcut.bench.instances import Problem
from segcut.bench.peers import Answer
from segcut.bench.results import OK, UNCERTIFIED, WRONG
from segcut.io.solutions import same_value


class Validator:
    """Compares the value and the labels of each answer with a certified one."""

    def __init__(self, problem: Problem, certified: Answer | None) -> None:
        self.problem, self.certified = problem, certified
        self.costs: dict[bytes, float] = {}  # by labelling; solvers seldom differ
        if certified:
            self.costs[np.packbits(certified.source_side).tobytes()] = certified.value

    def validate(self, answer: Answer) -> tuple[str, str]:
        """A status, and the reason if it is not OK."""
        graph, published = self.problem.graph, self.problem.published_value
        side = answer.source_side.ravel()[: graph.n_nodes]
        if (labels := np.packbits(side).tobytes()) not in self.costs:
            self.costs[labels] = cut_cost(graph, side)
        if self.certified and not same_value(answer.value, self.certified.value):
            return WRONG, f"the certified value is {self.certified.value}"
        if self.certified and not same_value(self.costs[labels], self.certified.value):
            return WRONG, f"its cut costs {self.costs[labels]}"
        if published is not None and not same_value(answer.value, published):
            proof = ", though this value is certified" if self.certified else ""
            return WRONG, f"the .sol file says {published}{proof}"
        if self.certified is None:
            return UNCERTIFIED, "no flow could be found and verified to compare with"
        return OK, ""


def fingerprint(problem: Problem) -> str:
    """A short text that changes whenever the graph, or its published value, does."""
    digest = hashlib.sha256(f"{problem.graph} {problem.published_value}".encode())
    for array in _arrays(problem.graph):
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:16]


def _arrays(graph: AnyGraph) -> list[np.ndarray]:
    terminals = [
        array for array in (graph.source_capacity, graph.sink_capacity) if array is not None
    ]
    if isinstance(graph, mc.GridGraph):
        return [*terminals, *(weight for pair in graph.edges.values() for weight in pair)]
    return [*terminals, graph.tails, graph.heads, graph.capacity, graph.reverse_capacity]
