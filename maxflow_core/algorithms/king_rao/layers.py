"""The game as a source of current arcs: the arcs in play at a node are its admissible ones.

In the paper there is a board for each label k, on which (v, k) faces (w, k - 1) for every arc
(v, w). Arcs only ever leave these boards, and together they take O(nm) memory. The low-memory form
plays all labels on one board, where a node's arcs come back into play when it rises.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.algorithms.distances import is_admissible
from maxflow_core.algorithms.king_rao.board import (
    PIECE,
    Board,
    Rules,
    board_sizes,
    clear_board,
    in_play,
)
from maxflow_core.algorithms.king_rao.game import add_arc, designate, drop_arc, undesignate
from maxflow_core.graphs.arrays import MOST_IDS, Indices, Mask
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline
from maxflow_core.runtime.memory import require_memory
from maxflow_core.structures.link_cut import NONE, as_index


class Boards(NamedTuple):
    """The arrays of a `Board`, with a row for each label or one row for all."""

    pieces: NDArray[Any]
    after: Indices
    before: Indices
    rules: Rules
    is_set: Mask  # a row holds nothing until a node first reaches its label
    is_crowded: Mask  # a row's game is due for a reset


def new_boards(n_nodes: int, n_arcs: int, rules: Rules, layered: bool) -> Boards:
    """Allocate the boards, or raise MemoryError with their size."""
    n_rows = 2 * n_nodes + 1 if layered else 1
    n_pieces, n_cells, n_items = board_sizes(n_nodes, n_arcs, rules)
    n_bytes = n_rows * (n_pieces * PIECE.itemsize + 4 * (n_cells + n_items))
    if layered:
        require_memory(n_bytes, "kr-d, with a layer for each label,", "kr-lm-d needs only one")
    if n_cells > MOST_IDS:
        raise OverflowError(f"the game's {n_cells} cells are more than 32-bit ids can number")
    pieces = np.empty((n_rows, n_pieces), PIECE)
    after, before = np.empty((n_rows, n_cells), np.uint32), np.empty((n_rows, n_items), np.uint32)
    return Boards(pieces, after, before, rules, *np.zeros((2, n_rows), np.bool_))


@inline
def row_of(boards: Boards, label: int) -> int:
    return min(label, len(boards.is_set) - 1)


@inline
def board_at(boards: Boards, label: int) -> Board:
    """Return the board on which the nodes of one label are tails."""
    row = row_of(boards, label)
    return Board(boards.pieces[row], boards.after[row], boards.before[row], boards.rules)


@inline
def current_arc(boards: Boards, label: Indices, node: int) -> int:
    """Return a node's designated arc, or NONE if it has no admissible arc."""
    row = row_of(boards, label[node])
    return boards.pieces[row, node].designated if boards.is_set[row] else NONE


@inline
def set_board(boards: Boards, net: Residual, label: Indices, row: int) -> None:
    """Begin the game of one row, with every arc that may yet be admissible there.

    The low-memory board is row 0, so it begins empty.
    """
    board = board_at(boards, row)
    clear_board(board)
    for index in range(len(label)):
        node = as_index(index)
        if label[node] < row:
            for arc in range(net.first[node], net.first[node + 1]):
                if label[net.head[arc]] < row:
                    add_arc(board, net, node, arc)
            designate(board, net, node)
    boards.is_set[row] = True


@inline
def keep_admissible(board: Board, net: Residual, label: Indices, node: int, height: int) -> None:
    """Leave in play just the arcs that a node can use from a given label, and designate one."""
    undesignate(board, net, node)
    for arc in range(net.first[node], net.first[node + 1]):
        admissible = is_admissible(net, label, arc, height)
        if in_play(board, arc) and not admissible:
            drop_arc(board, node, arc)
        elif admissible and not in_play(board, arc):
            add_arc(board, net, node, arc)
    designate(board, net, node)
