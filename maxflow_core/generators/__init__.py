"""The graph families on which max-flow algorithms are traditionally compared.

The random ones are seeded: the same arguments give the same graph.

Examples
--------
>>> import maxflow_core as mc
>>> graph = mc.generators.generate("genrmf-long", 4096)
>>> graph.n_nodes, graph.n_edges
(4096, 18368)
"""

from maxflow_core.generators.dense import acyclic_dense, connected_deterministic, connected_random
from maxflow_core.generators.families import FAMILIES, generate
from maxflow_core.generators.sparse import ak, genrmf, washington_level, washington_line

__all__ = [
    "FAMILIES",
    "acyclic_dense",
    "ak",
    "connected_deterministic",
    "connected_random",
    "generate",
    "genrmf",
    "washington_level",
    "washington_line",
]
