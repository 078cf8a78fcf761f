"""Goldberg and Tarjan's blocking flow on dynamic trees (1990), in O(m log(n^2 / m)) time.

A node pushes its excess forward until no arc is left. Then it is *blocked*: it takes no more, and
pulls the flow on its incoming arcs back. The network is acyclic, with arcs from higher to lower
numbers and no reverse capacity, so a pull is a push along a reverse arc.

The bound needs every node to be activated at most once between two blocks. The paper's order, a
single list with each blocked node moved to the front, fails to ensure it. The corrected order has
two lists: the blocked nodes in reverse topological order, then the others in topological order.
Every push and every pull then moves excess to a later place.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.arcs import add_flow, degree
from maxflow_core.algorithms.goldberg_rao.agenda import (
    EMPTY,
    Agenda,
    new_agenda,
    put,
    restart,
    take_first,
)
from maxflow_core.graphs.arrays import Capacities, Indices, Mask
from maxflow_core.residual.network import Residual
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.run import Run
from maxflow_core.structures.arc_forest import cut_all, cut_children, link_arc, send
from maxflow_core.structures.link_cut import Forest, as_index, is_root, new_forest, tree_size
from maxflow_core.structures.record import Record

SINK = 0


class Wave(NamedTuple):
    """A preflow on its way through the network."""

    excess: Capacities  # only at roots, between discharges
    blocked: Mask
    current: Indices  # no earlier arc of the node is usable
    agenda: Agenda  # the active nodes, by their places in the two lists
    forest: Forest
    size_limit: int  # of a tree
    tally: Record


def blocking_flow(dag: Residual, supply: int, run: Run, tally: Record) -> int:
    """Send a flow from the last node to node 0 that is blocking or has the value `supply`.

    Return its value. Offering the source no more than `supply` does the work of the paper's
    trimming step, and keeps every sum within 64 bits.
    """
    wave = new_wave(dag, supply, tally)
    run.drive(discharge_all, dag, wave)
    return int(wave.excess[SINK])


def new_wave(dag: Residual, supply: int, tally: Record) -> Wave:
    n = len(dag.first) - 1
    excess = np.zeros(n, np.int64)
    excess[-1] = supply
    size_limit = max(2, 2 * n * n // max(len(dag.head), 1))
    blocked, current = np.zeros(n, np.bool_), dag.first[:-1].copy()
    wave = Wave(excess, blocked, current, new_agenda(2 * n), new_forest(n), size_limit, tally)
    _activate_source(wave)
    return wave


@kernel
def discharge_all(dag: Residual, wave: Wave, budget: int) -> bool:
    n = len(wave.excess)
    while budget > 0:
        place = take_first(wave.agenda)
        if place == EMPTY:
            cut_all(wave.forest, dag)
            return True
        node = as_index(place if place < n else 2 * n - 1 - place)
        _discharge(dag, wave, node)
        budget -= 1 + int(degree(dag, node))
    return False


@kernel
def _activate_source(wave: Wave) -> None:
    _activate(wave, as_index(len(wave.excess) - 1))


@inline
def _activate(wave: Wave, node: int) -> None:
    """Put a node that has excess on the agenda. The sink and a blocked source keep theirs."""
    n = len(wave.excess)
    if not wave.blocked[node] and node != SINK:
        put(wave.agenda, 2 * n - 1 - node)
    elif wave.blocked[node] and node != n - 1:
        put(wave.agenda, node)


@inline
def _discharge(dag: Residual, wave: Wave, node: int) -> None:
    """Push or pull away a root's excess, or else block it."""
    for arc in range(wave.current[node], dag.first[node + 1]):
        head = dag.head[arc]
        usable = head > node if wave.blocked[node] else head < node and not wave.blocked[head]
        if usable and dag.residual[arc] > 0:
            _move(dag, wave, node, arc)
            if wave.excess[node] == 0:
                wave.current[node] = arc
                return
    _block(dag, wave, node)


@inline
def _move(dag: Residual, wave: Wave, node: int, arc: int) -> None:
    """Push or pull along an arc, send the excess on to roots, and keep the arc if it fits."""
    forest, head = wave.forest, dag.head[arc]
    amount = min(wave.excess[node], dag.residual[arc])
    add_flow(dag, arc, amount)
    wave.excess[node] -= amount
    wave.excess[head] += amount
    wave.tally.pushes += 1
    while wave.excess[head] > 0 and not is_root(forest, head):
        _activate(wave, send(forest, dag, wave.excess, head))
        wave.tally.pushes += 1
    if wave.excess[head] > 0:
        _activate(wave, head)
    if (
        dag.residual[arc] > 0
        and tree_size(forest, node) + tree_size(forest, head) <= wave.size_limit
    ):
        link_arc(forest, dag, node, arc)
        wave.tally.links += 1


@inline
def _block(dag: Residual, wave: Wave, node: int) -> None:
    """Move a node to the list of the blocked, where a new sweep begins."""
    cut_children(wave.forest, dag, node)
    wave.blocked[node] = True
    wave.current[node] = dag.first[node]
    _activate(wave, node)
    restart(wave.agenda)
    wave.tally.blocks += 1
