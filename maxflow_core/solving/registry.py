"""The solvers by name. A solver's module is imported, and compiled, only when it is used."""

import difflib
import enum
import functools
import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


class Form(enum.Enum):
    """What a solver's function is called with, before the Run."""

    NETWORK = enum.auto()  # a Network
    TERMINALS = enum.auto()  # a Residual and its signed excesses
    ARC_LISTS = enum.auto()  # ArcLists and their signed excesses
    LATTICE = enum.auto()  # a Lattice and its signed excesses


@dataclass(frozen=True)
class Solver:
    """The description of a solver.

    Attributes
    ----------
    name : str
        What the `solver` argument of `min_cut` calls it.
    family : str
        The group of related algorithms that it belongs to.
    bound : str
        Its worst-case time, for n nodes, m arcs, capacities up to U and a flow of value F.
    source : str
        The paper that it follows.
    """

    name: str
    family: str
    bound: str
    source: str
    entry: str = field(repr=False)  # "module:function", relative to maxflow_core.algorithms
    options: Mapping[str, Any] = field(default_factory=dict, repr=False, hash=False)
    form: Form = field(default=Form.NETWORK, repr=False)

    @property
    def accepts(self) -> tuple[str, ...]:
        """The kinds of graph that it solves."""
        return ("GridGraph",) if self.form is Form.LATTICE else ("Graph", "GridGraph")

    def solve(self, *problem: Any) -> Any:
        """Run it on a residual network. To solve a graph, call `min_cut` with its name instead.

        Parameters
        ----------
        *problem
            The arguments that its `form` names, and then a `Run`.

        Returns
        -------
        object
            The smallest source side, if the solver ends up knowing it, or else None. `hpf` returns
            its forest.
        """
        return _function(self.entry)(*problem, **self.options)


@functools.cache
def _function(entry: str) -> Callable[..., Any]:
    module, name = entry.split(":")
    return getattr(importlib.import_module(f".{module}", "maxflow_core.algorithms"), name)


# Solvers that share a paper and a function share these fields of `Solver`, in its order.
_SEARCH = "vision.search:solve"
_AUTO = ("automatic", "that of its choice", "", ".solving.auto.choice:solve")
_BK = ("vision", "O(n^2 m F)", "Boykov and Kolmogorov 2004", _SEARCH, {"method": "bk"})
_EIBFS = ("vision", "O(n^2 m)", "Goldberg et al. 2015", _SEARCH, {"method": "eibfs"})
_HPF = ("pseudoflow", "O(n^2 m)", "Hochbaum 2008", "pseudoflow.on_lists:solve")
_PATHS, _DINIC = "augmenting.paths:solve", "augmenting.dinic:solve"
_GT = ("Goldberg and Tarjan 1988", "push_relabel.goldberg_tarjan:solve")
_CG = ("Cherkassky and Goldberg 1997", "push_relabel.cherkassky_goldberg:solve")
_KR = ("King and Rao 1992", "king_rao.solver:solve")
_KR_BOUND = "O(n m + n^1.625 sqrt(m) log n)"
_GR = ("Goldberg and Rao 1998", "goldberg_rao.solver:solve")
_GR_BOUND = "O(min(n^(2/3), sqrt(m)) m log(n^2 / m) log U)"
_TRIGGERS = {"-grc": "cycle", "-grp": "pass", "-grn": "node-count"}


def _with_triggers(plain: Solver) -> list[Solver]:
    """A solver without global relabelling, and one for each trigger."""
    bound = f"{plain.bound} + O(m) per global relabelling"
    return [plain] + [
        replace(
            plain, name=plain.name + end, bound=bound, options={**plain.options, "trigger": rule}
        )
        for end, rule in _TRIGGERS.items()
    ]


def _goldberg_tarjan(name: str, bound: str, **options: Any) -> list[Solver]:
    return _with_triggers(Solver(name, "Goldberg-Tarjan", bound, *_GT, options))


def _king_rao(name: str, bound: str, **options: Any) -> list[Solver]:
    family = _with_triggers(Solver(name, "King-Rao", bound, *_KR, options))
    return [solver for solver in family if solver.name != "kr-d-grn"]


def _cherkassky_goldberg(name: str, bound: str, **options: Any) -> Solver:
    return Solver(name, "Cherkassky-Goldberg", bound, *_CG, options)


def _augmenting(name: str, bound: str, source: str, **options: Any) -> Solver:
    return Solver(name, "augmenting paths", bound, source, _PATHS, options)


def _blocking(name: str, bound: str, source: str, **options: Any) -> Solver:
    return Solver(name, "blocking flows", bound, source, _DINIC, options)


_TABLE = [
    Solver("auto", *_AUTO, form=Form.TERMINALS),
    Solver("bk", *_BK, form=Form.TERMINALS),
    Solver("grid-bk", *_BK, form=Form.LATTICE),
    Solver("eibfs", *_EIBFS, form=Form.TERMINALS),
    Solver("grid-eibfs", *_EIBFS, form=Form.LATTICE),
    Solver("hpf", *_HPF, form=Form.ARC_LISTS),
    _augmenting("ford-fulkerson", "O(m F)", "Ford and Fulkerson 1956"),
    _augmenting("capacity-scaling", "O(m^2 log U)", "Edmonds and Karp 1972", scaling=True),
    _augmenting("edmonds-karp", "O(n m^2)", "Edmonds and Karp 1972", shortest=True),
    _blocking("dinic", "O(n^2 m)", "Dinic 1970"),
    _blocking("dinic-d", "O(n m log n)", "Sleator and Tarjan 1983", trees=True),
    *_goldberg_tarjan("gt", "O(n^3)"),
    *_goldberg_tarjan("gt-d", "O(n m log(n^2 / m))", trees=True),
    _cherkassky_goldberg("h-prf", "O(n^2 sqrt(m))", selection="highest", gaps=True),
    _cherkassky_goldberg("m-prf", "O(n^2 sqrt(m))", selection="highest"),
    _cherkassky_goldberg("q-prf", "O(n^3)", selection="fifo", gaps=True),
    _cherkassky_goldberg("f-prf", "O(n^3)", selection="fifo"),
    _cherkassky_goldberg("asf", "O(n^3)", selection="fifo", period="edges"),
    _cherkassky_goldberg("wave", "O(n^3)", selection="wave", gaps=True),
    Solver("pulse", "parallel", "O(n^3)", "Goldberg and Tarjan 1988", "push_relabel.pulse:solve"),
    Solver("gt-async", "parallel", "O(n^2 m)", _GT[0], "asynchronous.solver:solve"),
    *_king_rao("kr-d", _KR_BOUND, layered=True, trees=True),
    *_king_rao("kr-lm", "O(n^2.625 sqrt(m))"),
    *_king_rao("kr-lm-d", _KR_BOUND, trees=True),
    Solver("goldberg-rao", "Goldberg-Rao", _GR_BOUND, *_GR),
]
_AUTO_ON_GRIDS = Solver("auto", *_AUTO, form=Form.LATTICE)
_SOLVERS = {solver.name: solver for solver in _TABLE}


def solvers() -> dict[str, Solver]:
    """Each solver's description (`family`, `bound`, `source`, `accepts`), by name.

    Returns
    -------
    dict of str to Solver

    Examples
    --------
    >>> solvers()["grid-bk"].accepts
    ('GridGraph',)
    """
    return dict(_SOLVERS)


def find_solver(name: str, is_grid: bool) -> Solver:
    """The solver of this name, if it takes this kind of graph."""
    if name == "auto" and is_grid:
        return _AUTO_ON_GRIDS
    if name not in _SOLVERS:
        close = difflib.get_close_matches(str(name), _SOLVERS, n=3) or list(_SOLVERS)
        raise ValueError(f"there is no solver named {name!r}; try {', '.join(close)}")
    if _SOLVERS[name].form is Form.LATTICE and not is_grid:
        other = name.removeprefix("grid-")
        raise ValueError(f"{name} solves only a GridGraph; use {other} for any other graph")
    return _SOLVERS[name]
