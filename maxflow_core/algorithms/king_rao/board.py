"""The records of one designation game, with the lists that sort arcs and heads by level."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.distances import fill
from maxflow_core.graphs.arrays import Indices
from maxflow_core.runtime.jit import inline
from maxflow_core.structures.link_cut import NONE, as_index

PIECE = np.dtype(
    [
        ("degree", np.int32),  # as a tail: its arcs in play
        ("designated", np.uint32),  # as a tail: one of them, or NONE
        ("load", np.int32),  # as a head: the busy tails that have designated it
        ("estimate", np.int32),  # as a head: its ratio level, or one more
    ]
)


class Rules(NamedTuple):
    """The strategy's parameters, which the paper calls l, r0 and t."""

    busy_degree: int
    base_ratio: float
    top_level: int  # at least 3


class Board(NamedTuple):
    """A game in progress.

    Each tail lists its arcs by the estimate of their heads, and one more set of lists holds the
    heads above level 0. All lists share one space of cells: arcs, heads, then the lists' starts.
    """

    pieces: NDArray[Any]
    after: Indices  # the next cell, or NONE
    before: Indices  # the previous cell; NONE in a cell that is in no list
    rules: Rules


def board_sizes(n_nodes: int, n_arcs: int, rules: Rules) -> tuple[int, int, int]:
    """Return the lengths of a board's three arrays."""
    n_items = n_arcs + n_nodes
    return n_nodes, n_items + (n_nodes + 1) * (rules.top_level + 1), n_items


@inline
def clear_board(board: Board) -> None:
    for piece in board.pieces:
        piece.degree = piece.load = piece.estimate = 0
        piece.designated = NONE
    fill(board.after, NONE)
    fill(board.before, NONE)


@inline
def in_play(board: Board, arc: int) -> bool:
    return board.before[arc] != NONE


@inline
def arcs_at(board: Board, tail: int, level: int) -> int:
    """Return the start of the list of a tail's arcs to heads of one estimate."""
    return len(board.before) + (tail + 1) * (board.rules.top_level + 1) + level


@inline
def heads_at(board: Board, level: int) -> int:
    """Return the start of the list of the heads of one estimate."""
    return len(board.before) + level


@inline
def cell_of(board: Board, head: int) -> int:
    return len(board.before) - len(board.pieces) + head


@inline
def next_head(board: Board, cell: int) -> int:
    """Return the head that follows a cell in a list of heads, or NONE."""
    following = board.after[cell]
    return NONE if following == NONE else as_index(following - cell_of(board, 0))


@inline
def insert(board: Board, start: int, cell: int) -> None:
    following = board.after[start]
    board.after[start], board.before[cell], board.after[cell] = cell, start, following
    if following != NONE:
        board.before[following] = cell


@inline
def remove(board: Board, cell: int) -> None:
    previous, following = board.before[cell], board.after[cell]
    board.after[previous], board.before[cell] = following, NONE
    if following != NONE:
        board.before[following] = previous
