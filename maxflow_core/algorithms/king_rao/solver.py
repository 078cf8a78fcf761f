"""The main loop of King and Rao (1992).

Edges are added from the widest down. After each, nodes push and rise until no excess is visible.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.arcs import degree
from maxflow_core.algorithms.king_rao.board import Rules
from maxflow_core.algorithms.king_rao.game import choose_rules
from maxflow_core.algorithms.king_rao.layers import current_arc, new_boards
from maxflow_core.algorithms.king_rao.operations import (
    State,
    add_edge,
    reset_board,
    rise,
    settle,
    tree_push,
)
from maxflow_core.algorithms.push_relabel.global_relabelling import (
    global_relabel,
    new_trigger,
    note_discharge,
)
from maxflow_core.graphs.arrays import Capacities, Indices
from maxflow_core.residual.network import Network, Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.arc_forest import cut_all
from maxflow_core.structures.link_cut import NONE, as_index, new_forest
from maxflow_core.structures.record import Record, new_record
from maxflow_core.structures.ring import is_empty, new_ring, pop_front, push_back, ring_length

COUNTS = ("pushes", "relabels", "global_relabels", "links", "edges_added", "points", "resets")


class Schedule(NamedTuple):
    """When edges are added, and when labels are made exact."""

    edges: Indices  # one arc of each edge, in the order of adding
    capacity: Capacities  # of every arc
    trigger: Record
    exact: Indices  # scratch: the labels of a global relabelling
    order: Indices  # scratch: a list of nodes


def solve(
    network: Network,
    run: Run,
    *,
    layered: bool = False,
    trees: bool = False,
    trigger: str | None = None,
    rules: Rules | None = None,
) -> None:
    """Find a maximum flow, with a board for each label if `layered`, or else one for all."""
    state, schedule = start(network, layered, trees, trigger, rules)
    run.drive(advance, network.net, state, schedule)
    run.count(**{name: state.tally[name] for name in COUNTS if trees or name != "links"})


def start(
    network: Network, layered: bool, trees: bool, trigger: str | None, rules: Rules | None
) -> tuple[State, Schedule]:
    """Hide every edge. The source's come back first, and its label n saturates them."""
    net, excess, source, sink = network
    n, n_arcs = len(excess), len(net.head)
    boards = new_boards(n, n_arcs, rules or choose_rules(n, n_arcs), layered)
    capacity, tails = net.residual.copy(), net.head[net.reverse]
    net.residual[:] = 0
    np.subtract.at(excess, tails, capacity)
    excess[[source, sink]] = 0

    arcs = np.flatnonzero(np.arange(n_arcs) < net.reverse).astype(np.uint32)
    width = capacity[arcs] + capacity[net.reverse[arcs]]
    edges = arcs[np.lexsort((-width, (tails[arcs] != source) & (net.head[arcs] != source)))]

    label, exact, order = np.zeros((3, n), np.uint32)
    label[source] = n
    tally = new_record(scans=0, arrivals=0, must_reset=False, **dict.fromkeys(COUNTS, 0))
    # The thesis fitted these periods to its timings.
    period = 1.6078 * n**0.6509 if trees else 1.5834 * n**0.7578
    return (
        State(excess, label, new_ring(n), boards, new_forest(n), trees, source, sink, tally),
        Schedule(edges, capacity, new_trigger(trigger, period), exact, order),
    )


def advance(net: Residual, state: State, schedule: Schedule, budget: int) -> bool:
    """Go on for a while. Resets are rare, so theirs is a kernel that most runs never compile."""
    if state.tally.must_reset:
        state.tally.must_reset = False
        for row in np.flatnonzero(state.boards.is_crowded).tolist():
            reset_board(net, state, row, schedule.order)
    return add_all_edges(net, state, schedule, budget)


@kernel
def add_all_edges(net: Residual, state: State, schedule: Schedule, budget: int) -> bool:
    tally, trigger = state.tally, schedule.trigger
    tally.scans = 0
    while tally.scans < budget and not tally.must_reset:
        has_work = not is_empty(state.active) and tally.edges_added >= degree(net, state.source)
        if has_work and trigger.due:
            relabel_globally(net, state, schedule)
        elif has_work:
            climb = push_or_relabel(net, state, pop_front(state.active))
            # Flow into a deficit, and a new edge, outdate the labels as flow into the sink does.
            progress = tally.arrivals + tally.edges_added
            note_discharge(trigger, climb, ring_length(state.active), progress)
        elif tally.edges_added < len(schedule.edges):
            add_edge(net, state, schedule.edges[tally.edges_added], schedule.capacity)
        else:
            cut_all(state.forest, net)
            return True
        tally.scans += 1
    return False


@inline
def push_or_relabel(net: Residual, state: State, node: int) -> int:
    """Serve an active node. Return how far it must rise in all: 0, 1, or 2 for more than that."""
    if current_arc(state.boards, state.label, node) != NONE:
        tree_push(net, state, node)
        return 0
    rise(net, state, node, as_index(state.label[node] + 1))
    settle(net, state, node)
    push_back(state.active, node)
    state.tally.relabels += 1
    return 1 if current_arc(state.boards, state.label, node) != NONE else 2


@inline
def relabel_globally(net: Residual, state: State, schedule: Schedule) -> None:
    """Raise every node to its exact label in the network of the edges added so far."""
    exact, risen = schedule.exact, schedule.order
    cut_all(state.forest, net)
    global_relabel(Network(net, state.excess, state.source, state.sink), exact, schedule.order)
    n_risen = 0
    for node in range(len(exact)):
        if exact[node] > state.label[node]:
            rise(net, state, as_index(node), exact[node])
            risen[n_risen] = node
            n_risen += 1
    for node in risen[:n_risen]:
        settle(net, state, node)
    state.tally.global_relabels += 1
    state.tally.scans += len(net.head) + len(exact)
    schedule.trigger.due = False
