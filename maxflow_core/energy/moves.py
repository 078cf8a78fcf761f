"""Alpha-expansion and alpha-beta swap (Boykov, Veksler and Zabih 2001)."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxflow_core.energy.multilabel import MultiLabelEnergy
from maxflow_core.energy.result import Labelling, Move
from maxflow_core.graphs.arrays import Indices, Mask, Numbers
from maxflow_core.solving.solve import min_cut

Offer = tuple[int, ...]  # the labels of one move: (alpha,) to expand, or (alpha, beta) to swap


def alpha_expansion(
    unary: ArrayLike,
    pairwise: ArrayLike,
    label_costs: ArrayLike | None = None,
    *,
    edges: ArrayLike | None = None,
    weights: Any = None,
    labels: ArrayLike | None = None,
    solver: str = "auto",
    callback: Callable[[Move], object] | None = None,
) -> Labelling:
    """Lower a multi-label energy until no set of nodes gains by taking one label together.

    The energy is the sum of ``unary[node, label]`` over nodes, of
    ``weight * pairwise[tail's label, head's label]`` over edges, and of `label_costs` over the
    labels in use. Unary and pairwise costs may be negative, and ``inf`` is a hard constraint.

    Parameters
    ----------
    unary : array_like
        Of shape ``(*grid, L)``, or ``(n, L)`` with `edges`.
    pairwise : array_like
        Of shape ``(L, L)``. It must keep the triangle inequality, as a metric does.
    label_costs : scalar or array_like, optional
        Of shape ``(L,)``, none negative. Each is paid once if any node has that label.
    edges : array_like of int, optional
        Of shape ``(m, 2)``. By default, a grid's neighbours along each axis.
    weights : scalar, array_like or mapping, optional
        One for each of `edges`. For a grid, a mapping from offsets to weights as in `GridGraph`,
        which also chooses the neighbours. By default 1.
    labels : array_like of int, optional
        Where to start. By default, at each node's cheapest label.
    solver : str
        A name from `solvers`.
    callback : callable, optional
        Called with each `Move`, once it is made.

    Returns
    -------
    Labelling

    Examples
    --------
    >>> unary = [[0, 9, 9], [2, 1, 2], [9, 9, 0]]
    >>> result = alpha_expansion(unary, 1 - np.eye(3, dtype=int), weights=2)
    >>> result.labels, result.energy
    (array([0, 0, 2]), 4)

    At a price of 10, the last label is no longer worth having:

    >>> alpha_expansion(unary, 1 - np.eye(3, dtype=int), label_costs=[0, 0, 10]).labels
    array([0, 0, 0])
    """
    moves = expansion_moves(
        unary, pairwise, label_costs, edges=edges, weights=weights, labels=labels, solver=solver
    )
    return _outcome(moves, callback)


def expansion_moves(
    unary: ArrayLike,
    pairwise: ArrayLike,
    label_costs: ArrayLike | None = None,
    *,
    edges: ArrayLike | None = None,
    weights: Any = None,
    labels: ArrayLike | None = None,
    solver: str = "auto",
) -> Iterator[Move]:
    """The moves of `alpha_expansion`, each made on demand, so that you can stop when you like.

    Parameters
    ----------
    unary : array_like
        Each node's cost for each label, of shape ``(*grid, L)``, or ``(n, L)`` with `edges`.
    pairwise : array_like
        Of shape ``(L, L)``. It must keep the triangle inequality.
    label_costs : scalar or array_like, optional
        Of shape ``(L,)``. Each is paid once if any node has that label.
    edges : array_like of int, optional
        Of shape ``(m, 2)``. By default, a grid's neighbours along each axis.
    weights : scalar, array_like or mapping, optional
        One for each of `edges`, or for a grid a mapping from offsets to weights. By default 1.
    labels : array_like of int, optional
        Where to start. By default, at each node's cheapest label.
    solver : str
        A name from `solvers`.

    Yields
    ------
    Move

    Examples
    --------
    >>> moves = expansion_moves([[0, 9], [2, 1], [0, 9]], [[0, 1], [1, 0]])
    >>> move = next(moves)
    >>> move.offered, move.labels, move.energy
    ((0,), array([0, 0, 0]), 2)
    """
    energy = MultiLabelEnergy(unary, pairwise, edges, weights, label_costs)
    _check_triangles(energy.pairwise)
    # Labels with close numbers tend to compete for the same nodes, and so undo each other's work.
    # Sorting by multiples of the golden ratio puts them far apart in the order.
    order = np.argsort(np.arange(energy.n_labels) * 0.618034 % 1)
    return _descend(energy, [(alpha,) for alpha in order.tolist()], energy.start(labels), solver)


def alpha_beta_swap(
    unary: ArrayLike,
    pairwise: ArrayLike,
    *,
    edges: ArrayLike | None = None,
    weights: Any = None,
    labels: ArrayLike | None = None,
    solver: str = "auto",
    callback: Callable[[Move], object] | None = None,
) -> Labelling:
    """Lower a multi-label energy until no two labels gain by trading nodes.

    Parameters
    ----------
    unary : array_like
        Each node's cost for each label, of shape ``(*grid, L)``, or ``(n, L)`` with `edges`.
    pairwise : array_like
        Of shape ``(L, L)``. It need not keep the triangle inequality: it is enough that, for
        any two labels, agreeing costs no more than disagreeing.
    edges : array_like of int, optional
        Of shape ``(m, 2)``. By default, a grid's neighbours along each axis.
    weights : scalar, array_like or mapping, optional
        One for each of `edges`, or for a grid a mapping from offsets to weights. By default 1.
    labels : array_like of int, optional
        Where to start. By default, at each node's cheapest label.
    solver : str
        A name from `solvers`.
    callback : callable, optional
        Called with each `Move`, once it is made.

    Returns
    -------
    Labelling

    Examples
    --------
    >>> squares = np.subtract.outer(range(3), range(3)) ** 2
    >>> alpha_beta_swap([[0, 9, 9], [1, 2, 1], [9, 9, 0]], squares).labels
    array([0, 1, 2])
    """
    energy = MultiLabelEnergy(unary, pairwise, edges, weights)
    _check_pairs(energy.pairwise)
    offers: list[Offer] = list(itertools.combinations(range(energy.n_labels), 2))
    return _outcome(_descend(energy, offers or [(0, 0)], energy.start(labels), solver), callback)


def _descend(
    energy: MultiLabelEnergy, offers: list[Offer], labels: Indices, solver: str
) -> Iterator[Move]:
    """Go round the offers until none of them can improve the labels."""
    cost = energy.cost(labels)
    untried = len(offers)
    for count, offer in enumerate(itertools.cycle(offers)):
        kept, offered = _choices(labels, *offer)
        graph = energy.graph(kept, offered)
        takes = min_cut(graph, solver).source_side.ravel()[: len(labels)]
        moved = np.where(takes, offered, kept)
        if (moved != labels).any() and (moved_cost := energy.cost(moved)) < cost:
            labels, cost, untried = moved, moved_cost, len(offers)
        shown = labels.astype(np.int64).reshape(energy.shape)
        yield Move(shown, energy.energy(cost), count // len(offers), offer, graph)
        untried -= 1
        if not untried:
            return


def _choices(labels: Indices, alpha: int, beta: int | None = None) -> tuple[Indices, Indices]:
    """The two labels that each node may have after an expansion, or with `beta` a swap."""
    if beta is None:
        return labels, np.full_like(labels, alpha)
    return np.where(labels == beta, alpha, labels), np.where(labels == alpha, beta, labels)


def _outcome(moves: Iterator[Move], callback: Callable[[Move], object] | None) -> Labelling:
    for move in moves:
        if callback is not None:
            callback(move)
    if move.energy == math.inf:
        raise ValueError(
            "the moves found no labels that meet every hard constraint; "
            "if there are any, start from them with labels="
        )
    return Labelling(move.labels, move.energy)


def _check_triangles(pairwise: Numbers) -> None:
    for b in range(len(pairwise)):
        broken = _exceeds((pairwise, pairwise[b, b]), (pairwise[:, [b]], pairwise[[b], :]))
        if broken.any():
            a, c = np.argwhere(broken)[0]
            raise ValueError(
                f"pairwise breaks the triangle inequality at labels ({a}, {b}, {c}): "
                f"{_spell(pairwise, (a, c), (b, b))} exceeds {_spell(pairwise, (a, b), (b, c))}; "
                "alpha_beta_swap does not need it"
            )


def _check_pairs(pairwise: Numbers) -> None:
    agreeing = pairwise.diagonal()
    broken = _exceeds((agreeing[:, None], agreeing), (pairwise, pairwise.T))
    if broken.any():
        a, b = np.argwhere(broken)[0]
        raise ValueError(
            f"pairwise prefers labels ({a}, {b}) to disagree, which no swap can express: "
            f"{_spell(pairwise, (a, a), (b, b))} exceeds {_spell(pairwise, (a, b), (b, a))}"
        )


def _exceeds(left: tuple[Numbers, Numbers], right: tuple[Numbers, Numbers]) -> Mask:
    """Where one sum is greater than the other by more than the rounding of their terms."""
    if left[0].dtype.kind != "f":
        return np.add(*left, dtype=np.int64) > np.add(*right, dtype=np.int64)
    slack = 8 * np.finfo(left[0].dtype).eps * (abs(right[0]) + abs(right[1]))
    return np.add(*left, dtype=np.float64) > np.add(*right, dtype=np.float64) + slack


def _spell(pairwise: Numbers, *pairs: tuple[int, int]) -> str:
    entries = " + ".join(f"pairwise[{a}, {b}]" for a, b in pairs)
    return f"{entries} = {sum(pairwise[pair].item() for pair in pairs)}"
