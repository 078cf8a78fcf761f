"""Graphs in, cuts out: maximum flows, minimum cuts and the energies that they minimise.

Names load on first use, so that importing the package, or listing its solvers, costs no import
of numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from maxflow_core import distributed as distributed
    from maxflow_core import generators as generators
    from maxflow_core.dimacs.reader import read_dimacs as read_dimacs
    from maxflow_core.dimacs.writer import write_dimacs as write_dimacs
    from maxflow_core.energy.binary import BinaryEnergy as BinaryEnergy
    from maxflow_core.energy.moves import alpha_beta_swap as alpha_beta_swap
    from maxflow_core.energy.moves import alpha_expansion as alpha_expansion
    from maxflow_core.energy.moves import expansion_moves as expansion_moves
    from maxflow_core.energy.result import Labelling as Labelling
    from maxflow_core.energy.result import Move as Move
    from maxflow_core.energy.result import PartialLabelling as PartialLabelling
    from maxflow_core.graphs.graph import Graph as Graph
    from maxflow_core.graphs.grid import GridGraph as GridGraph
    from maxflow_core.graphs.result import Cut as Cut
    from maxflow_core.graphs.result import Flow as Flow
    from maxflow_core.incremental.cut import IncrementalCut as IncrementalCut
    from maxflow_core.matching import bipartite_matching as bipartite_matching
    from maxflow_core.matching import edge_disjoint_paths as edge_disjoint_paths
    from maxflow_core.matching import vertex_disjoint_paths as vertex_disjoint_paths
    from maxflow_core.numerics.certificate import verify as verify
    from maxflow_core.solving.registry import solvers as solvers
    from maxflow_core.solving.solve import max_flow as max_flow
    from maxflow_core.solving.solve import min_cut as min_cut

# The module that holds each public name. A name that is its own home is a module.
_HOMES = {
    "BinaryEnergy": "energy.binary",
    "Cut": "graphs.result",
    "Flow": "graphs.result",
    "Graph": "graphs.graph",
    "GridGraph": "graphs.grid",
    "IncrementalCut": "incremental.cut",
    "Labelling": "energy.result",
    "Move": "energy.result",
    "PartialLabelling": "energy.result",
    "alpha_beta_swap": "energy.moves",
    "alpha_expansion": "energy.moves",
    "bipartite_matching": "matching",
    "distributed": "distributed",
    "edge_disjoint_paths": "matching",
    "expansion_moves": "energy.moves",
    "generators": "generators",
    "max_flow": "solving.solve",
    "min_cut": "solving.solve",
    "read_dimacs": "dimacs.reader",
    "solvers": "solving.registry",
    "verify": "numerics.certificate",
    "vertex_disjoint_paths": "matching",
    "write_dimacs": "dimacs.writer",
}
__all__ = [name for name, home in _HOMES.items() if name != home]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = importlib.import_module(f"{__name__}.{_HOMES[name]}")
    globals()[name] = module if name == _HOMES[name] else getattr(module, name)
    return globals()[name]


def __dir__() -> list[str]:
    # `help` fetches every name that is listed, and `distributed` raises ImportError without Dask.
    return sorted(name for name in _HOMES if name != "distributed" or name in globals())
