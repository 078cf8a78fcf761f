import numpy as np

import maxflow_core as mc
from maxflow_core.algorithms.king_rao import game as g
from maxflow_core.algorithms.king_rao.board import PIECE, Board, Rules, board_sizes, clear_board
from maxflow_core.runtime.jit import kernel
from tests.core.algorithms.networks import as_network

DEAL, KILL_ARC, KILL_HEAD, RESET = range(4)


@kernel
def move(board, net, kind, node, arc, moved):
    if kind == DEAL:
        clear_board(board)
        for tail in moved[:node]:
            for out in range(net.first[tail], net.first[tail + 1]):
                g.add_arc(board, net, tail, out)
            g.designate(board, net, tail)
    elif kind == KILL_ARC:
        g.kill_arc(board, net, np.uint32(node), np.uint32(arc))
    elif kind == KILL_HEAD:
        return g.kill_head(board, net, np.uint32(node))
    elif g.needs_reset(board):
        return g.reset(board, net, moved)
    return 0


class Table:
    """A game in which each of the first nodes is a tail, with an arc to each of the others."""

    def __init__(self, n_tails, n_heads, rules):
        n = n_tails + n_heads
        tails, heads = np.mgrid[:n_tails, n_tails:n].reshape(2, -1)
        self.net = as_network(mc.Graph.from_edges(tails, heads, 1, source=0, sink=1)).net
        sizes = board_sizes(n, len(self.net.head), rules)
        self.board = Board(*map(np.empty, sizes, (PIECE, "u4", "u4")), rules)
        self.tails, self.heads = self.board.pieces[:n_tails], self.board.pieces[n_tails:]
        self.play(DEAL, n_tails)

    def play(self, kind, node=0, arc=0):
        nodes = np.arange(len(self.board.pieces), dtype=np.uint32)
        return move(self.board, self.net, kind, int(node), int(arc), nodes)

    def chase(self, tail, head):
        """Kill a tail's designated arcs until it designates the head or is barely busy."""
        piece = self.tails[tail]
        while self.net.head[piece["designated"]] != head:
            if piece["degree"] <= self.board.rules.busy_degree + 1:
                return
            self.play(KILL_ARC, tail, piece["designated"])


def test_the_player_spreads_designations_so_that_node_kills_score_little():
    n = 64
    tables = [Table(n, n, Rules(busy_degree, 1 / n, 6)) for busy_degree in (4, n)]
    assert tables[0].heads["estimate"].max() == 1
    points = [0, 0]
    for index, table in enumerate(tables):
        while table.tails["degree"].any():
            favourite = np.bincount(table.net.head[table.tails["designated"]]).argmax()
            points[index] += table.play(KILL_HEAD, favourite)
    assert points[1] == n * n  # with no busy tails, all follow one another
    assert points[0] < n * n / 6


def test_a_reset_clears_the_top_level():
    table = Table(32, 6, Rules(2, 1 / 16, 3))
    assert table.play(RESET) == 0
    for tail in range(32):
        table.chase(tail, 32)
    assert table.heads[0].tolist()[2:] == (16, 3)  # half of its arcs: the top level
    assert table.play(RESET) == 16
    assert table.heads["estimate"].max() < 3
    assert table.heads["load"].sum() == 32
    assert table.play(RESET) == 0
