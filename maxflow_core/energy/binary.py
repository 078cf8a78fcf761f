"""Energies over variables that are 0 or 1."""

import operator
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.energy.normal_form import Terms, add_costs, is_submodular, normal_form
from maxflow_core.energy.qpbo import doubled_graph, persistent_labels
from maxflow_core.energy.result import Labelling, PartialLabelling
from maxflow_core.graphs.arrays import (
    MOST_IDS,
    Numbers,
    as_ids,
    as_numbers,
    largest_magnitude,
    unmasked,
)
from maxflow_core.graphs.graph import Graph
from maxflow_core.runtime.memory import require_memory
from maxflow_core.solving.registry import find_solver
from maxflow_core.solving.solve import max_flow, min_cut

# The terms of one call: a row for each variable that they name, and a row for each cost.
Batch = tuple[Numbers, Numbers]


class BinaryEnergy:
    """A sum of terms over `n` variables that are each 0 or 1.

    Costs are integers or floats of either sign, and ``inf`` is a hard constraint. The arguments
    of one call broadcast together, and terms on the same variables add up.

    Parameters
    ----------
    n : int
        The number of variables, which are numbered from 0.

    Examples
    --------
    >>> energy = BinaryEnergy(3)
    >>> energy.add_unary([0, 1, 2], [5, 1, 0], [0, 2, 1])
    >>> energy.add_pairwise([0, 1], [1, 2], 0, 3, 3, 0)
    >>> best = energy.minimize()
    >>> best.labels, best.energy
    (array([1, 1, 1]), 3)
    """

    def __init__(self, n: int) -> None:
        if not hasattr(n, "__index__") or not 0 <= n <= MOST_IDS // 2:
            raise ValueError(f"n is {n}, but must be a whole number from 0 to {MOST_IDS // 2}")
        self._n = operator.index(n)
        self._unary: list[Batch] = [(np.empty((1, 0), np.uint32), np.empty((2, 0), np.int64))]
        self._pairwise: list[Batch] = [(np.empty((2, 0), np.uint32), np.empty((4, 0), np.int64))]
        self._epsilon = sys.float_info.epsilon  # of the coarsest floats given

    def add_unary(self, i: ArrayLike, e0: ArrayLike, e1: ArrayLike) -> None:
        """Add `e0` if variable `i` is 0, and `e1` if it is 1.

        Parameters
        ----------
        i : array_like of int or of bool
            The variables, as ids of any shape, or as a mask of length `n`.
        e0, e1 : scalar or array_like
            With a mask, one cost or one for each variable that it selects.

        Examples
        --------
        >>> energy = BinaryEnergy(3)
        >>> energy.add_unary(np.array([True, False, True]), 5, 0)
        >>> energy.minimize().labels
        array([1, 0, 1])
        """
        self._unary.append(self._batch({"i": i}, {"e0": e0, "e1": e1}))

    def add_pairwise(
        self,
        i: ArrayLike,
        j: ArrayLike,
        e00: ArrayLike,
        e01: ArrayLike,
        e10: ArrayLike,
        e11: ArrayLike,
    ) -> None:
        """Add a cost for each of the four cases of a pair of variables.

        Parameters
        ----------
        i, j : array_like of int or of bool
            The variables, as ids of any shape, or as masks of length `n`.
        e00, e01, e10, e11 : scalar or array_like
            `e01` is paid if variable `i` is 0 and `j` is 1, and so on.

        Examples
        --------
        >>> energy = BinaryEnergy(2)
        >>> energy.add_unary(0, 5, 0)
        >>> energy.add_pairwise(0, 1, 0, np.inf, np.inf, 0)  # the two must agree
        >>> energy.minimize().labels
        array([1, 1])
        """
        ids, costs = self._batch({"i": i, "j": j}, {"e00": e00, "e01": e01, "e10": e10, "e11": e11})
        if (loops := ids[0] == ids[1]).any():
            self._unary.append((ids[:1, loops], costs[::3, loops]))
            ids, costs = ids[:, ~loops], costs[:, ~loops]
        self._pairwise.append((ids, costs))

    def minimize(self, solver: str = "auto") -> Labelling:
        """The labels of least energy; of several, those with the fewest ones.

        Parameters
        ----------
        solver : str
            A name from `solvers`.

        Returns
        -------
        Labelling

        Raises
        ------
        ValueError
            If a pair is not submodular (``e00 + e11 > e01 + e10``), or no labels meet the hard
            constraints.
        """
        terms = self._terms()
        unary, tails, heads, tables = normal_form(terms, 4 * self._epsilon)
        if not (submodular := is_submodular(tables)).all():
            pair = submodular.argmin()
            raise ValueError(
                f"the pair ({tails[pair]}, {heads[pair]}) is not submodular: e00 + e11 exceeds "
                f"e01 + e10 by {tables[..., pair].sum()}; roof_dual() takes such terms"
            )
        graph = Graph.from_terminals(unary[0], unary[1], tails, heads, tables[1, 0], tables[0, 1])
        with _explaining_unbounded_flow(solver):
            labels = min_cut(graph, solver).source_side.astype(np.int64)
        return Labelling(labels, terms.energy(labels))

    def roof_dual(self, solver: str = "auto") -> PartialLabelling:
        """Part of a minimum, and a lower bound, for terms of any kind (QPBO).

        Every variable is decided if the energy is submodular, or would be with some variables
        negated.

        Parameters
        ----------
        solver : str
            A name from `solvers`.

        Returns
        -------
        PartialLabelling

        Examples
        --------
        >>> energy = BinaryEnergy(4)
        >>> energy.add_unary(3, 1, 0)
        >>> energy.add_pairwise([0, 1, 2], [1, 2, 0], 1, 0, 0, 1)  # no three can all differ
        >>> energy.roof_dual().labels
        array([-1, -1, -1,  1])
        """
        terms = self._terms()
        graph = doubled_graph(normal_form(terms, 4 * self._epsilon))
        with _explaining_unbounded_flow(solver):
            flow = max_flow(graph, solver)
        labels = persistent_labels(graph, flow)
        if (labels >= 0).all():
            return PartialLabelling(labels, terms.energy(labels))
        return PartialLabelling(labels, flow.value / 2 if flow.value % 2 else flow.value // 2)

    def _batch(self, variables: dict[str, ArrayLike], costs: dict[str, ArrayLike]) -> Batch:
        """Checked copies of one call's arguments."""
        given = {name: unmasked(name, values, self._n) for name, values in variables.items()}
        given |= {name: as_numbers(name, values) for name, values in costs.items()}
        try:
            spread = dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
        except ValueError:
            shapes = ", ".join(f"{name} {array.shape}" for name, array in given.items())
            raise ValueError(f"the shapes do not broadcast together: {shapes}") from None
        ids = np.stack([as_ids(name, spread[name].ravel(), self._n) for name in variables])
        for name in costs:
            largest_magnitude(name, given[name], signed=True)
        floats = [given[name].dtype for name in costs if given[name].dtype.kind == "f"]
        self._epsilon = max([self._epsilon, *(float(np.finfo(dtype).eps) for dtype in floats)])
        rows = np.array([spread[name] for name in costs], np.float64 if floats else np.int64)
        return ids, rows.reshape(len(costs), -1)

    def _terms(self) -> Terms:
        require_memory(64 * self._n, f"an energy of {self._n} variables")
        (nodes,), costs = map(np.hstack, zip(*self._unary, strict=True))
        (tails, heads), tables = map(np.hstack, zip(*self._pairwise, strict=True))
        unary = np.zeros((2, self._n), np.result_type(costs, tables))
        # Bringing a table to normal form moves at most three times its largest cost to a variable.
        _check_range(unary, (nodes, costs, 1), (tails, tables, 3), (heads, tables, 3))
        add_costs(unary, nodes, costs.astype(unary.dtype, copy=False))
        return Terms(unary, tails, heads, tables.astype(unary.dtype, copy=False).reshape(2, 2, -1))


def _check_range(unary: Numbers, *loads: tuple[Numbers, Numbers, int]) -> None:
    """Raise unless the finite costs at each variable, times their factors, add up within range."""
    total = np.zeros(unary.shape[1])
    with np.errstate(over="ignore"):
        for ids, costs, factor in loads:
            size = np.abs(costs, dtype=np.float64).max(axis=0, initial=0, where=np.isfinite(costs))
            total += np.bincount(ids, factor * size, len(total))
    if (wide := total >= (np.inf if unary.dtype.kind == "f" else 2.0**63 * 0.999)).any():
        raise OverflowError(
            f"the costs of variable {wide.argmax()} may not add up within 64 bits; "
            "use inf for a hard constraint"
        )


@contextmanager
def _explaining_unbounded_flow(solver: str) -> Iterator[None]:
    """Restate the solver's complaint of an infinite flow in terms of the energy.

    The graph is valid and the solver's name is checked here, so no other ValueError can arise.
    """
    find_solver(solver, is_grid=False)
    try:
        yield
    except ValueError as error:
        raise ValueError("no labels meet every hard constraint") from error
