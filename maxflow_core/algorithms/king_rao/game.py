"""The designation game of King and Rao (1992), and the player's strategy.

The board is bipartite: every node stands once on each side, and an arc in play joins its tail on
one side to its head on the other. The player keeps one arc of each tail designated. The adversary
kills arcs and heads, and scores for each designated arc that dies with its head or that the
player gives up. So the player spreads the designations evenly over the heads.

A tail is *busy* while it has more than l arcs in play. A head's *ratio* is the share of its arcs
that busy tails have designated, and its ratio level is the largest i <= t with ratio >= 2^i r0,
or else 0.
"""

import math

from maxflow_core.algorithms.arcs import degree
from maxflow_core.algorithms.king_rao.board import (
    Board,
    Rules,
    arcs_at,
    cell_of,
    heads_at,
    in_play,
    insert,
    next_head,
    remove,
)
from maxflow_core.graphs.arrays import Indices
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, routine
from maxflow_core.structures.link_cut import NONE

EPSILON = 1 / 8


def choose_rules(n_nodes: int, n_arcs: int) -> Rules:
    """Return the parameters that hold the adversary to O(n^(1.5 + EPSILON) m^0.5) points."""
    slack, spread = n_nodes**EPSILON, math.sqrt(max(n_arcs / n_nodes, 1))
    # No ratio exceeds 1, and no reset needs more than 1 / EPSILON levels to work with.
    levels = min(math.log2(spread / slack), 3 + 1 / EPSILON)
    return Rules(math.ceil(slack * spread), slack / spread, max(3, int(levels)))


@inline
def add_arc(board: Board, net: Residual, tail: int, arc: int) -> None:
    """Bring an arc into play, at a tail that has none designated."""
    insert(board, arcs_at(board, tail, board.pieces[net.head[arc]].estimate), arc)
    board.pieces[tail].degree += 1


@inline
def drop_arc(board: Board, tail: int, arc: int) -> None:
    """Take an arc out of play, at a tail that has none designated."""
    remove(board, arc)
    board.pieces[tail].degree -= 1


@inline
def designate(board: Board, net: Residual, tail: int) -> None:
    """Give a tail that has none designated an arc to a head of the lowest estimate."""
    piece = board.pieces[tail]
    if piece.degree:
        start = arcs_at(board, tail, 0)
        while board.after[start] == NONE:
            start += 1
        piece.designated = board.after[start]
        if piece.degree > board.rules.busy_degree:
            _add_load(board, net, net.head[piece.designated], 1)


@inline
def undesignate(board: Board, net: Residual, tail: int) -> None:
    piece = board.pieces[tail]
    if piece.degree > board.rules.busy_degree:
        _add_load(board, net, net.head[piece.designated], -1)
    piece.designated = NONE


@inline
def kill_arc(board: Board, net: Residual, tail: int, arc: int) -> None:
    """Play the adversary's edge kill, and replace the arc if it was designated."""
    piece = board.pieces[tail]
    if arc == piece.designated:
        undesignate(board, net, tail)
    elif piece.degree == board.rules.busy_degree + 1:
        _add_load(board, net, net.head[piece.designated], -1)
    drop_arc(board, tail, arc)
    if piece.designated == NONE:
        designate(board, net, tail)


@inline
def kill_head(board: Board, net: Residual, head: int) -> int:
    """Play the adversary's node kill, and return the points that it scores."""
    points = 0
    for out in range(net.first[head], net.first[head + 1]):
        tail, arc = net.head[out], net.reverse[out]
        if in_play(board, arc):
            points += board.pieces[tail].designated == arc
            kill_arc(board, net, tail, arc)
    if board.pieces[head].estimate:
        _set_estimate(board, net, head, 0)
    return points


@inline
def needs_reset(board: Board) -> bool:
    """Say whether some head has reached the top level, where its death would cost too much."""
    return board.after[heads_at(board, board.rules.top_level)] != NONE


@routine
def reset(board: Board, net: Residual, moved: Indices) -> int:
    """Designate afresh for the busy tails of the highest heads; list them in `moved`; count them.

    The cut-off level k is the highest that has few designations just below it. Many arcs must
    have died there since the last reset, and they pay for this one.
    """
    busy_degree, base_ratio, top = board.rules
    k = top
    while k >= 5:
        many = base_ratio * (1 << (k - 1)) * busy_degree * _load_from(board, net, k) / 4
        if not 0 < many <= _load_from(board, net, k - 2):
            break
        k -= 2
    _correct_estimates(board, net, k - 2)
    n_moved = 0
    for level in range(k, top + 1):
        while board.after[heads_at(board, level)] != NONE:
            n_moved = _unload(board, net, next_head(board, heads_at(board, level)), moved, n_moved)
    for tail in moved[:n_moved]:
        designate(board, net, tail)
    return n_moved


@inline
def _unload(board: Board, net: Residual, head: int, moved: Indices, n_moved: int) -> int:
    """Free a head of its busy tails, which are appended to `moved`. Return the new length."""
    for out in range(net.first[head], net.first[head + 1]):
        piece = board.pieces[net.head[out]]
        if piece.designated == net.reverse[out] and piece.degree > board.rules.busy_degree:
            piece.designated = NONE
            moved[n_moved] = net.head[out]
            n_moved += 1
    board.pieces[head].load = 0
    _set_estimate(board, net, head, 0)
    return n_moved


@inline
def _load_from(board: Board, net: Residual, lowest: int) -> int:
    """Count the busy tails that have designated a head of ratio level `lowest` or more."""
    total = 0
    for level in range(lowest, board.rules.top_level + 1):
        head = next_head(board, heads_at(board, level))
        while head != NONE:
            if _ratio_level(board, net, head) >= lowest:
                total += board.pieces[head].load
            head = next_head(board, cell_of(board, head))
    return total


@inline
def _correct_estimates(board: Board, net: Residual, lowest: int) -> None:
    """Make the estimate exact at every head of ratio level `lowest` or more."""
    for level in range(lowest + 1, board.rules.top_level + 1):
        head = next_head(board, heads_at(board, level))
        while head != NONE:
            following = next_head(board, cell_of(board, head))
            if _ratio_level(board, net, head) < level:
                _set_estimate(board, net, head, level - 1)
            head = following


@inline
def _ratio_level(board: Board, net: Residual, head: int) -> int:
    # A head counts as having at least l arcs, or a single designation could take it to the top.
    n_arcs = max(int(degree(net, head)), board.rules.busy_degree)
    level, next_load = 0, 2 * board.rules.base_ratio * n_arcs
    while level < board.rules.top_level and board.pieces[head].load >= next_load:
        level, next_load = level + 1, 2 * next_load
    return level


@inline
def _add_load(board: Board, net: Residual, head: int, change: int) -> None:
    """The estimate rises at once but falls late, so that a wavering ratio costs nothing."""
    piece = board.pieces[head]
    piece.load += change
    level = _ratio_level(board, net, head)
    if not level <= piece.estimate <= level + 1:
        _set_estimate(board, net, head, level)


@routine
def _set_estimate(board: Board, net: Residual, head: int, level: int) -> None:
    if board.pieces[head].estimate:
        remove(board, cell_of(board, head))
    if level:
        insert(board, heads_at(board, level), cell_of(board, head))
    board.pieces[head].estimate = level
    for out in range(net.first[head], net.first[head + 1]):
        if in_play(board, net.reverse[out]):
            remove(board, net.reverse[out])
            insert(board, arcs_at(board, net.head[out], level), net.reverse[out])
