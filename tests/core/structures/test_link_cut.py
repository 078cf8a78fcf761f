import random

import numpy as np
import pytest

from maxflow_core.runtime.jit import kernel
from maxflow_core.structures import link_cut as lc

LINK, CUT, SUBTRACT, ROOT, SIZE, COST, MIN, BOTTLENECK, FIRST = range(9)


@kernel
def apply(forest, operation, node, other, amount):
    if operation == LINK:
        lc.link(forest, node, other, amount, 0)
    elif operation == SUBTRACT:
        lc.subtract(forest, node, amount)
    elif operation == CUT:
        return lc.cut(forest, node)
    elif operation == ROOT:
        return lc.find_root(forest, node)
    elif operation == SIZE:
        return lc.tree_size(forest, node)
    elif operation == COST:
        return lc.edge_cost(forest, node)
    elif operation == MIN:
        return lc.path_min(forest, node)
    elif operation == BOTTLENECK:
        return lc.bottleneck(forest, node)
    elif operation == FIRST:
        return lc.first_at_most(forest, node, amount)
    return 0


class NaiveForest:
    def __init__(self, n):
        self.n, self.parent, self.cost = n, {}, {}

    def climb(self, node):
        """Return the path without its root, and the root."""
        path = []
        while node in self.parent:
            path.append(node)
            node = self.parent[node]
        return path, node

    def apply(self, operation, node, other, amount):
        path, root = self.climb(node)
        if operation == LINK:
            self.parent[node], self.cost[node] = other, amount
            return 0
        if operation == SUBTRACT:
            self.cost.update({v: self.cost[v] - amount for v in path})
            return 0
        if operation == CUT:
            del self.parent[node]
        return {
            CUT: lambda: self.cost[node],
            ROOT: lambda: root,
            SIZE: lambda: sum(self.climb(v)[1] == root for v in range(self.n)),
            COST: lambda: self.cost[node],
            MIN: lambda: min(self.cost[v] for v in path),
            BOTTLENECK: lambda: min(reversed(path), key=self.cost.get),
            FIRST: lambda: next((v for v in path if self.cost[v] <= amount), root),
        }[operation]()

    def draw(self, rng, largest):
        """Return a random operation that is allowed now."""
        node = rng.randrange(self.n)
        other = rng.choice([(node + 1) % self.n, rng.randrange(self.n)])
        amount = rng.choice([largest, rng.randint(0, largest)])
        path, _ = self.climb(node)
        if path:
            operation = rng.randrange(CUT, FIRST + 1)
        else:
            operation = rng.choice(
                [ROOT, SIZE, FIRST] + [LINK] * 9 * (self.climb(other)[1] != node)
            )
        if operation == SUBTRACT:
            amount = rng.randint(0, min(self.cost[v] for v in path))
        return operation, node, other, amount


@pytest.mark.parametrize("largest", [5, 1000, 2**63 - 1])
@pytest.mark.parametrize("n", [2, 9, 60])
def test_agrees_with_a_naive_forest(n, largest):
    rng = random.Random(n)
    forest, naive = lc.new_forest(n), NaiveForest(n)
    for _ in range(5000):
        step = naive.draw(rng, largest)
        assert apply(forest, *step) == naive.apply(*step)


def test_a_long_path_needs_no_stack_and_becomes_shallow():
    n = 100_000
    forest = lc.new_forest(n)
    for node in range(n - 1):
        apply(forest, LINK, node, node + 1, n - node)
    assert apply(forest, SIZE, 0, 0, 0) == n
    assert apply(forest, BOTTLENECK, 0, 0, 0) == n - 2
    for node in np.random.default_rng(0).integers(n, size=2000).tolist():
        assert apply(forest, ROOT, node, 0, 0) == n - 1
    nodes, depths = np.arange(n), 0
    while len(nodes := nodes[forest["up"][nodes] != lc.NONE]):
        depths += len(nodes)
        nodes = forest["up"][nodes]
    assert depths / n < 200
