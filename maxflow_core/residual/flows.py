"""Stage two: from a maximum preflow or pseudoflow to a maximum flow.

This is Cherkassky and Goldberg's way. A depth-first search cancels the cycles of flow behind
each excess and sorts what is left topologically; one pass in that order then sends the excess
back to where it came from. Deficits are the same problem with the flow reversed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.graphs.arrays import Capacities, Indices
from maxflow_core.residual.network import Edges, Residual, build_residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run

UNSEEN, OPEN, SORTED = range(3)
ROOT, DEPTH, N_SORTED = range(3)


class Search(NamedTuple):
    """A depth-first search against the flow."""

    state: NDArray[np.uint8]
    current: Indices  # earlier arcs of the node are empty or lead to sorted nodes
    path: Indices  # the open nodes; each one's current arc leads to the next
    order: Indices  # the sorted nodes; each takes flow only from earlier ones
    cursor: Capacities


def complete_terminal_flow(edges: Edges, flow: Capacities, balance: Capacities, run: Run) -> None:
    """Turn a maximum pseudoflow into a flow, in place, where the terminals are implicit."""
    for sign in (1, -1):
        # A node may send on as much as its balance, and keep as much as its lack of one.
        inflow = sign * _inflow(edges, flow, len(balance))
        surplus = inflow - np.maximum(-sign * balance, 0)
        if (surplus > 0).any():
            flow[:] = sign * _return_surplus(edges, sign * flow, surplus, run)


def complete_network_flow(
    edges: Edges, flow: Capacities, n_nodes: int, source: int, sink: int, run: Run
) -> None:
    """The same for an s-t network, the flow on whose terminal edges is worked out afresh."""
    outer = np.flatnonzero(
        np.isin(edges.tails, (source, sink)) | np.isin(edges.heads, (source, sink))
    )
    terminal_edges = Edges.frozen(*(array[outer] for array in edges))
    balance = np.zeros(n_nodes, np.int64)
    build_residual(terminal_edges, balance, source, sink)
    flow[outer] = 0
    complete_terminal_flow(edges, flow, balance, run)
    flow[outer] = _terminal_flow(terminal_edges, _inflow(edges, flow, n_nodes), source, sink)


def _inflow(edges: Edges, flow: Capacities, n_nodes: int) -> Capacities:
    inflow = np.zeros(n_nodes, np.int64)
    np.add.at(inflow, edges.heads, flow)
    np.subtract.at(inflow, edges.tails, flow)
    return inflow


def _terminal_flow(edges: Edges, inflow: Capacities, source: int, sink: int) -> Capacities:
    """The most flow on edges at the source and the sink that cancels each node's `inflow`."""
    sign = np.where((edges.tails == source) | (edges.heads == sink), 1, -1)
    tails, heads = np.where(sign > 0, edges[:2], edges[1::-1])
    capacity = np.where(sign > 0, edges.capacity, edges.reverse_capacity) * (tails != heads)
    supply, demand = np.zeros_like(inflow), np.zeros_like(inflow)
    supplying, demanding = heads != sink, tails != source
    np.add.at(supply, heads[supplying], capacity[supplying])
    np.add.at(demand, tails[demanding], capacity[demanding])
    through = np.minimum(supply - np.maximum(-inflow, 0), demand - np.maximum(inflow, 0))
    for group, nodes, extra in ((supplying, heads, -inflow), (demanding, tails, inflow)):
        share = capacity[group]
        _share_out(through + np.maximum(extra, 0), nodes[group], share)
        capacity[group] = share
    return sign * capacity


@kernel
def _share_out(quota: Capacities, nodes: Indices, share: Capacities) -> None:
    """Cut each edge's share down, so that the shares at a node add up to its quota."""
    for edge in range(len(nodes)):
        share[edge] = min(share[edge], quota[nodes[edge]])
        quota[nodes[edge]] -= share[edge]


def _return_surplus(edges: Edges, flow: Capacities, surplus: Capacities, run: Run) -> Capacities:
    """The flow once each positive surplus has gone back to nodes with a negative one."""
    used = np.flatnonzero(flow)
    carried = flow[used]
    # Each arc's capacity is the flow that comes the other way, which is what it can send back.
    against = Edges.frozen(
        edges.tails[used], edges.heads[used], np.maximum(-carried, 0), np.maximum(carried, 0)
    )
    net, arcs = build_residual(against, surplus)
    path, order = np.empty((2, len(surplus)), np.uint32)
    state, cursor = np.zeros(len(surplus), np.uint8), np.zeros(3, np.int64)
    search = Search(state, net.first.copy(), path, order, cursor)
    run.drive(_sort_topologically, net, surplus, search)
    _send_back(net, surplus, order[: cursor[N_SORTED]])
    flow[used] = net.residual[net.reverse[arcs]] - net.residual[arcs]
    return flow


@kernel
def _sort_topologically(net: Residual, surplus: Capacities, search: Search, budget: int) -> bool:
    state, current, path, order, cursor = search
    while budget > 0:
        budget -= 1
        if cursor[DEPTH] == 0:
            if cursor[ROOT] == len(surplus):
                return True
            if surplus[cursor[ROOT]] > 0 and state[cursor[ROOT]] == UNSEEN:
                _open(search, cursor[ROOT])
            cursor[ROOT] += 1
            continue
        node = path[cursor[DEPTH] - 1]
        arc = current[node]
        if arc == net.first[node + 1]:
            state[node], order[cursor[N_SORTED]] = SORTED, node
            cursor[N_SORTED] += 1
            cursor[DEPTH] -= 1
        elif net.residual[arc] == 0 or state[net.head[arc]] == SORTED:
            current[node] += 1
        elif state[net.head[arc]] == UNSEEN:
            _open(search, net.head[arc])
        else:
            budget -= _cancel_cycle(net, search, net.head[arc])
    return False


@inline
def _open(search: Search, node: int) -> None:
    search.state[node], search.path[search.cursor[DEPTH]] = OPEN, node
    search.cursor[DEPTH] += 1


@inline
def _cancel_cycle(net: Residual, search: Search, start: int) -> int:
    """Empty an arc of the cycle from `start` down the path, back up to it, and give its length."""
    path, depth = search.path, search.cursor[DEPTH]
    begin = depth - 1
    least = net.residual[search.current[path[begin]]]
    while path[begin] != start:
        begin -= 1
        least = min(least, net.residual[search.current[path[begin]]])
    for place in range(begin, depth):
        arc = search.current[path[place]]
        net.residual[arc] -= least
        if place >= search.cursor[DEPTH]:
            search.state[path[place]] = UNSEEN
        elif net.residual[arc] == 0:
            search.cursor[DEPTH] = place + 1
    return depth - begin


@kernel
def _send_back(net: Residual, surplus: Capacities, order: Indices) -> None:
    for node in order[::-1]:
        for arc in range(net.first[node], net.first[node + 1]):
            amount = min(max(surplus[node], 0), net.residual[arc])
            net.residual[arc] -= amount
            surplus[node] -= amount
            surplus[net.head[arc]] += amount
