"""A priority queue over fixed places, which are taken in sweeps from left to right.

It stands in for the finger trees of Goldberg and Tarjan (1990), at the same cost: a sweep that
takes a of n places is a walk over the union of their paths in a complete binary tree, which has
O(a log(n / a)) nodes.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.graphs.arrays import Mask
from maxflow_core.runtime.jit import inline
from maxflow_core.structures.record import Record, new_record

ROOT, EMPTY = 1, -1


class Agenda(NamedTuple):
    """A binary tree in heap order, whose leaves are the places."""

    marked: Mask  # the parent of a marked node is marked; the sweep clears marks as it leaves
    sweep: Record  # no place to the left of the tree node `finger` is marked


def new_agenda(n_places: int) -> Agenda:
    return Agenda(np.zeros(2 << (n_places - 1).bit_length(), np.bool_), new_record(finger=ROOT))


@inline
def put(agenda: Agenda, place: int) -> None:
    """Mark a place. Unless it lies ahead of the last one taken, `restart` must follow."""
    node = len(agenda.marked) // 2 + place
    while node >= ROOT and not agenda.marked[node]:
        agenda.marked[node] = True
        node //= 2


@inline
def restart(agenda: Agenda) -> None:
    agenda.sweep.finger = ROOT


@inline
def take_first(agenda: Agenda) -> int:
    """Unmark and return the first marked place, or EMPTY."""
    marked, node = agenda.marked, agenda.sweep.finger
    first_leaf = len(marked) // 2
    while not (marked[node] and node >= first_leaf):
        if marked[node]:
            node *= 2
            continue
        while node % 2:
            if node == ROOT:
                restart(agenda)
                return EMPTY
            node //= 2
            marked[node] = False
        node += 1
    marked[node] = False
    agenda.sweep.finger = node
    return node - first_leaf
