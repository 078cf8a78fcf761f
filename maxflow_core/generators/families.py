"""The families by name, at a wanted size."""

import math
from collections.abc import Callable

from maxflow_core.generators.dense import acyclic_dense, connected_deterministic, connected_random
from maxflow_core.generators.parts import (
    require_at_least,
    require_memory_for,
)
from maxflow_core.generators.sparse import ak, genrmf, washington_level, washington_line
from maxflow_core.graphs.graph import Graph


def _genrmf_of_size(n: int, seed: int, depth: float) -> Graph:
    """About n nodes, in ``n**depth`` grids."""
    b = max(2, round(n**depth))
    side = n ** ((1 - depth) / 2)
    a = min(math.floor(side), math.ceil(side), key=lambda a: abs(a * a * b - n))
    return genrmf(a, b, seed=seed)


_OF_SIZE: dict[str, Callable[[int, int], Graph]] = {
    "ak": lambda n, _: ak(max(1, (n - 6) // 4)),
    "genrmf-long": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 2),
    "genrmf-square": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 3),
    "genrmf-wide": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 5),
    "genrmf-flat": lambda n, seed: _genrmf_of_size(n, seed, depth=1 / 5),
    "washington-long": lambda n, seed: washington_level(64, max(2, n // 64), seed=seed),
    "washington-wide": lambda n, seed: washington_level(max(3, n // 64), 64, seed=seed),
    "washington-line": lambda n, seed: washington_line(
        n // 4, 4, max(1, round(math.sqrt(n) / 4)), seed=seed
    ),
    "acyclic-dense": lambda n, seed: acyclic_dense(n, seed=seed),
    "cre": lambda n, seed: connected_random(n, hard=False, seed=seed),
    "crh": lambda n, seed: connected_random(n, hard=True, seed=seed),
    "cd": lambda n, _: connected_deterministic(round(math.log2(n - 2))),
}

FAMILIES = tuple(_OF_SIZE)
"""The names that `generate` takes."""


def generate(family: str, n_nodes: int, *, seed: int = 0) -> Graph:
    """A member of a named family, in the proportions that the literature uses.

    Parameters
    ----------
    family : str
        One of `FAMILIES`. GenRmf's "wide" and "flat" are two names for ``a = b**2``.
    n_nodes : int
        The size wanted. The graph has about as many nodes, as the family's shape allows.
    seed : int
        Chooses among the members of a random family.

    Returns
    -------
    Graph
        An s-t network whose source is node 0.

    Examples
    --------
    >>> generate("ak", 46)
    <Graph: 46 nodes, 67 edges, source 0, sink 1>
    """
    if family not in _OF_SIZE:
        raise ValueError(f"unknown family {family!r}: choose from {', '.join(FAMILIES)}")
    require_at_least(4, n_nodes=n_nodes)
    require_at_least(0, seed=seed)
    require_memory_for(n_nodes)
    return _OF_SIZE[family](n_nodes, seed)
