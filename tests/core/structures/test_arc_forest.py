import numpy as np

from maxflow_core.residual.network import Edges, build_residual
from maxflow_core.runtime.jit import kernel
from maxflow_core.structures.arc_forest import cut_all, cut_children, link_arc, send
from maxflow_core.structures.link_cut import NONE, new_forest


@kernel
def send_along_a_chain(forest, net, arcs, excess, parents):
    for node in range(len(arcs)):
        link_arc(forest, net, node, arcs[node])
    root = send(forest, net, excess, 0)
    cut_children(forest, net, 1)
    for node in range(len(forest)):
        parents[node] = forest[node].arc != NONE
    cut_all(forest, net)
    return root


def test_send_moves_what_fits_and_cuts_record_the_flow():
    nodes, capacity = np.arange(6, dtype=np.uint32), np.array([9, 4, 7, 4, 2**63 - 1])
    excess, parents = np.array([6, 0, 0, 0, 0, 0]), np.zeros(6, bool)
    net, arcs = build_residual(Edges(nodes[:-1], nodes[1:], capacity, 0 * capacity), excess)

    assert send_along_a_chain(new_forest(6), net, arcs, excess, parents) == 5
    assert excess.tolist() == [2, 0, 0, 0, 0, 4]
    assert np.flatnonzero(parents).tolist() == [2, 4]
    assert (net.residual[arcs] == capacity - 4).all()
    assert (net.residual[net.reverse[arcs]] == 4).all()
