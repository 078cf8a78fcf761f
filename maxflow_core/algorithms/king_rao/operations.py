"""The three operations of King and Rao (1992): add an edge, tree push, and relabel.

Edges begin hidden, with no capacity. A node may move only its *visible* excess: what it holds
beyond the capacity of its hidden arcs. `excess` stores that difference, so a node that waits for
flow shows a deficit. Such a node must keep the label 0: only a node that has the flow to saturate
its hidden arcs may rise.
"""

from typing import NamedTuple

from maxflow_core.algorithms.arcs import add_flow, degree, tail_of
from maxflow_core.algorithms.king_rao.board import Board
from maxflow_core.algorithms.king_rao.game import kill_arc, kill_head, needs_reset, reset
from maxflow_core.algorithms.king_rao.layers import (
    Boards,
    board_at,
    current_arc,
    keep_admissible,
    row_of,
    set_board,
)
from maxflow_core.graphs.arrays import Capacities, Indices
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, kernel, routine
from maxflow_core.structures.arc_forest import cut_arc, cut_children, link_arc
from maxflow_core.structures.link_cut import (
    NONE,
    Forest,
    as_index,
    first_at_most,
    is_root,
    subtract,
)
from maxflow_core.structures.record import Record
from maxflow_core.structures.ring import Ring, push_back


class State(NamedTuple):
    """A preflow on the edges added so far."""

    excess: Capacities  # visible excess, or the deficit
    label: Indices  # falls by at most one along a residual arc
    active: Ring  # the inner nodes with visible excess
    boards: Boards
    forest: Forest  # some of the current arcs; none unless `trees`
    trees: bool
    source: int
    sink: int
    tally: Record


@inline
def add_edge(net: Residual, state: State, arc: int, capacity: Capacities) -> None:
    """Reveal an arc and its reverse.

    One that leads downhill is saturated, with the excess that was held back for it, so the
    labels stay valid and no arc becomes admissible.
    """
    for half in (arc, net.reverse[arc]):
        tail, head = tail_of(net, half), net.head[half]
        if state.label[tail] > state.label[head] and capacity[half]:
            net.residual[net.reverse[half]] += capacity[half]
            _gain(state, head, capacity[half])
            state.tally.pushes += 1
        else:
            net.residual[half] += capacity[half]
            if tail != state.sink:
                _gain(state, tail, capacity[half])
    state.tally.edges_added += 1


@inline
def tree_push(net: Residual, state: State, node: int) -> None:
    """Carry all of a node's visible excess along current arcs, up to one that it saturates."""
    amount = state.excess[node]
    state.excess[node] = 0
    if state.trees:
        stop, blocked = _carry_by_tree(net, state, node, amount)
    else:
        stop, blocked = _carry_by_arcs(net, state, node, amount)
    if blocked:
        amount -= _saturate_current(net, state, stop)
    _gain(state, stop, amount)


@routine
def rise(net: Residual, state: State, node: int, new_label: int) -> None:
    """Begin to relabel a node: in the game it dies at each label that it leaves or skips."""
    boards, label = state.boards, state.label
    is_stuck = current_arc(boards, label, node) == NONE  # then it has left its own board already
    first_row = row_of(boards, as_index(label[node] + is_stuck))
    last_row = row_of(boards, new_label)
    if state.trees:
        cut_children(state.forest, net, node)
    if not boards.is_set[last_row]:
        set_board(boards, net, label, last_row)
        state.tally.scans += len(net.head)
    label[node] = new_label
    for row in range(first_row, last_row + 1):
        if boards.is_set[row]:
            board = board_at(boards, row)
            state.tally.points += kill_head(board, net, node)
            if row < last_row:
                keep_admissible(board, net, label, node, as_index(0))
            _end_turn(state, board, as_index(row))
        state.tally.scans += degree(net, node)


@routine
def settle(net: Residual, state: State, node: int) -> None:
    """Finish relabelling a node: give it a current arc at its new label, if there is one."""
    board = board_at(state.boards, state.label[node])
    keep_admissible(board, net, state.label, node, state.label[node])
    _end_turn(state, board, state.label[node])


@inline
def _gain(state: State, node: int, amount: int) -> None:
    """Add to a node's excess, and activate it if some becomes visible."""
    if node != state.source:
        state.tally.arrivals += amount > 0 and (node == state.sink or state.excess[node] < 0)
        if node != state.sink and state.excess[node] <= 0 < state.excess[node] + amount:
            push_back(state.active, node)
        state.excess[node] += amount


@inline
def _carry_by_tree(net: Residual, state: State, node: int, amount: int) -> tuple[int, bool]:
    """Return where the amount stops, and whether an arc too narrow for it is the reason."""
    forest = state.forest
    if is_root(forest, node):
        link_arc(forest, net, node, current_arc(state.boards, state.label, node))
        state.tally.links += 1
    stop = first_at_most(forest, node, amount)
    blocked = not is_root(forest, stop)
    if blocked:
        cut_arc(forest, net, stop)
    if stop != node:
        subtract(forest, node, amount)
        state.tally.pushes += 1
    return stop, blocked


@inline
def _carry_by_arcs(net: Residual, state: State, node: int, amount: int) -> tuple[int, bool]:
    """Do the same without trees, one arc at a time."""
    while True:
        arc = current_arc(state.boards, state.label, node)
        if arc == NONE or net.residual[arc] <= amount:
            return node, arc != NONE
        add_flow(net, arc, amount)
        node = net.head[arc]
        state.tally.pushes += 1
        state.tally.scans += 1


@inline
def _saturate_current(net: Residual, state: State, node: int) -> int:
    """Fill a node's current arc, which kills it in the game, and return the amount."""
    board = board_at(state.boards, state.label[node])
    arc = board.pieces[node].designated
    amount = net.residual[arc]
    add_flow(net, arc, amount)
    _gain(state, net.head[arc], amount)
    state.tally.pushes += 1
    kill_arc(board, net, node, arc)
    _end_turn(state, board, state.label[node])
    return amount


@inline
def _end_turn(state: State, board: Board, label: int) -> None:
    """Call for a reset, before the next operation, if a head has reached the top level."""
    if needs_reset(board):
        state.boards.is_crowded[row_of(state.boards, label)] = True
        state.tally.must_reset = True


@kernel
def reset_board(net: Residual, state: State, row: int, moved: Indices) -> None:
    """Reset until no head is at the top level, and cut the tree arcs that this gives up.

    With the paper's parameters each reset moves fewer nodes than the last. A small graph may
    have too few levels for that, and then the turn ends as soon as a reset gains nothing.
    """
    board = board_at(state.boards, row)
    n_before, n_moved = len(moved) + 2, len(moved) + 1
    while needs_reset(board) and n_moved < n_before:
        n_before, n_moved = n_moved, reset(board, net, moved)
        for node in moved[:n_moved]:
            if state.forest[node].arc not in (NONE, current_arc(state.boards, state.label, node)):
                cut_arc(state.forest, net, node)
        state.tally.resets += 1
        state.tally.points += n_moved
    state.boards.is_crowded[row] = False
