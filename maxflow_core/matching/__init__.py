"""Matchings and disjoint paths, as flows in networks of unit capacities."""

from maxflow_core.matching.bipartite import bipartite_matching
from maxflow_core.matching.paths import edge_disjoint_paths, vertex_disjoint_paths

__all__ = ["bipartite_matching", "edge_disjoint_paths", "vertex_disjoint_paths"]
