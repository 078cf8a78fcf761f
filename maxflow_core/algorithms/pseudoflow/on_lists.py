"""The pseudoflow method on an edge list, whose strong roots of one label take turns."""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.pseudoflow.forest import (
    first_with_label,
    is_above_gap,
    lift_above_gap,
    raise_label,
)
from maxflow_core.algorithms.pseudoflow.initial_labels import estimate_labels
from maxflow_core.algorithms.pseudoflow.reach import complete_side, lift_if_cut_off
from maxflow_core.graphs.arrays import Capacities, Indices, Mask
from maxflow_core.residual.arc_lists import ArcLists, append, take_current
from maxflow_core.runtime.jit import inline, kernel, routine, uint32
from maxflow_core.runtime.run import Run
from maxflow_core.structures.buckets import END, Queues, dequeue_highest, enqueue, new_queues
from maxflow_core.structures.record import Record, new_record
from maxflow_core.structures.trees import Trees, attach, detach, new_trees

# Relabels for each merger, beyond which trees are only climbing.
CLIMBING = 8
COUNTS = "pushes", "relabels", "mergers", "gaps"


class Pseudoflow(NamedTuple):
    """The forest and its labels. A tree's arcs are in no list, and its `slot` names the arc."""

    excess: Capacities
    upward: Capacities  # the residual capacity to the parent; the rest of the arc's is downward
    label: Indices
    population: Indices  # how many nodes have each label below n
    trees: Trees
    strong: Queues  # the roots with excess that were labelled below n when they were queued
    side: Mask  # the part of the smallest source side that is known so far
    reached: Indices  # scratch for a search
    tally: Record


class LongPaths(Exception):
    """The same long paths are pushed along again and again, which dynamic trees would avoid."""


def solve(net: ArcLists, excess: Capacities, run: Run, patience: int = 0) -> Pseudoflow:
    """Merge and relabel until no excess can reach a deficit.

    Given a `patience`, it raises LongPaths at that many pushes for each other step.
    """
    n = len(excess)
    label, population = np.empty(n, np.uint32), np.empty(n + 1, np.uint32)
    estimate_labels(net, excess, label)
    tally = new_record(**dict.fromkeys(COUNTS, 0), scans=0, starts=0, foot=0, climb=n // 4 + 1)
    upward, search = np.empty(n, np.int64), (np.zeros(n, bool), np.empty(n + 1, np.uint32))
    flow = Pseudoflow(
        excess, upward, label, population, new_trees(n), new_queues(n), *search, tally
    )
    run.drive(process_roots, net, flow, patience)
    run.count(**dict(zip(COUNTS, tally.item(), strict=False)))
    if flow.strong.span["length"]:
        raise LongPaths
    return flow


@kernel
def process_roots(net: ArcLists, flow: Pseudoflow, patience: int, budget: int) -> bool:
    tally, n = flow.tally, flow.label.size
    limit = tally.scans + tally.pushes + budget
    if tally.starts == 0:
        start(net, flow)
    while flow.strong.span.length > 0:
        if tally.scans + tally.pushes >= limit:
            return False
        if patience and tally.pushes > patience * (tally.relabels + tally.mergers + n):
            return True
        root = dequeue_highest(flow.strong)
        if flow.side[root] or ends_climb(net, flow, root):
            continue
        if is_above_gap(flow, root):
            lift_above_gap(flow, root)
            continue
        node = find_merger(net, flow, root)
        if node == END:
            add_strong(flow, root)
        else:
            push_excess(net, flow, *merge(net, flow, root, node))
    return True


@routine
def start(net: ArcLists, flow: Pseudoflow) -> None:
    """Take up new labels: count them, queue the strong roots, and rewind the current arcs."""
    for label in range(flow.population.size):
        flow.population[label], flow.strong.last[label] = 0, END
    flow.strong.span.length = flow.strong.span.highest = 0
    for node in range(uint32(flow.label.size)):
        flow.population[flow.label[node]] += 1
        net.spans[node].current = net.spans[node].first
        if flow.excess[node] > 0:
            add_strong(flow, node)
    flow.tally.starts += 1


@inline
def ends_climb(net: ArcLists, flow: Pseudoflow, root: int) -> bool:
    """Step in where relabels have long outrun mergers. Return whether the root's turn is over.

    Mostly the trees are behind a minimum cut, and would climb until they were above all others. A
    search shows that at once. It runs once the `height` is `climb` above its lowest, the `foot`.
    One that meets a deficit is wasted, so the next waits far longer.
    """
    tally = flow.tally
    height = tally.relabels - CLIMBING * tally.mergers
    tally.foot = min(tally.foot, height)
    if height > tally.foot + tally.climb:
        tally.foot = height
        if lift_if_cut_off(net, flow, root):
            return True
        tally.climb *= 4
    if tally.starts == 1 and height > flow.label.size // 2:
        flatten(net, flow)
        return True
    return False


@inline
def flatten(net: ArcLists, flow: Pseudoflow) -> None:
    """Go on from labels of 0, on which a tree that is cut off soon meets a gap.

    On the initial labels of an AK graph, the climb would take quadratic time.
    """
    for node in range(uint32(flow.label.size)):
        if flow.label[node] < flow.label.size:
            flow.label[node] = 0
    start(net, flow)


@inline
def add_strong(flow: Pseudoflow, root: int) -> None:
    """Give a root with excess its turn, unless it can reach no deficit."""
    if flow.label[root] < flow.label.size:
        enqueue(flow.strong, root, flow.label[root])


@inline
def find_merger(net: ArcLists, flow: Pseudoflow, root: int) -> int:
    """Return a node of the root's label and tree whose current arc is a merger arc, or END.

    The search is depth first, and relabels each node that it backs out of.
    """
    label, node = flow.label[root], root
    while not has_merger_arc(net, flow, node, label):
        child = first_with_label(flow, flow.trees[node].child, label)
        while child == END:
            raise_label(flow, node)
            net.spans[node].current = net.spans[node].first
            if node == root:
                return END
            child = first_with_label(flow, flow.trees[node].after, label)
            node = flow.trees[node].parent
        node = child
    return node


@inline
def has_merger_arc(net: ArcLists, flow: Pseudoflow, node: int, label: int) -> bool:
    """Move a node's current arc on to a merger arc, if there is one."""
    span = net.spans[node]
    entry, end, below = span.current, span.end, uint32(label - 1)
    while entry < end and flow.label[net.entries[entry].head] != below:
        entry = uint32(entry + 1)
    flow.tally.scans += 1 + entry - span.current
    span.current = entry
    return entry < end


@inline
def merge(net: ArcLists, flow: Pseudoflow, root: int, node: int) -> tuple[int, int]:
    """Hang a node's tree from its current arc, turning the path to the old root upside down.

    Return where the root's excess is to be pushed from, and how much.
    """
    parent, arc = take_current(net, node)
    upward, amount = net.capacity[arc], flow.excess[root]
    flow.tally.mergers += 1
    if (node == root) & (upward < amount):  # the root would split off again at once
        split_off(net, flow, root, parent, arc, amount - upward)
        flow.tally.pushes += 1
        return parent, upward
    while flow.trees[node].parent != END:
        old_parent, old_arc = flow.trees[node].parent, flow.trees[node].slot
        downward = net.capacity[old_arc] - flow.upward[node]
        detach(flow.trees, node)
        attach(flow.trees, node, parent, arc)
        flow.upward[node] = upward
        node, parent, arc, upward = old_parent, node, old_arc, downward
    attach(flow.trees, node, parent, arc)
    flow.upward[node], flow.excess[root] = upward, 0
    return root, amount


@inline
def push_excess(net: ArcLists, flow: Pseudoflow, node: int, amount: int) -> None:
    """Push an amount up a node's tree. A node that cannot pass it all on splits off."""
    pushes, parent = 0, flow.trees[node].parent
    while parent != END:
        upward = flow.upward[node]
        if upward < amount:
            detach(flow.trees, node)
            split_off(net, flow, node, parent, flow.trees[node].slot, amount - upward)
            amount = upward
            if amount == 0:
                break
        flow.upward[node] = upward - amount
        node, parent, pushes = parent, flow.trees[parent].parent, pushes + 1
    if -amount < flow.excess[node] <= 0:  # the root was weak, and becomes strong
        add_strong(flow, node)
    flow.excess[node] += amount
    flow.tally.pushes += pushes


@inline
def split_off(net: ArcLists, flow: Pseudoflow, root: int, head: int, arc: int, left: int) -> None:
    """Leave a root with the excess that its arc could not take, and list the arc at its head."""
    flow.excess[root] = left
    append(net, head, root, arc)
    add_strong(flow, root)


def smallest_source_side(net: ArcLists, flow: Pseudoflow) -> Mask:
    """The nodes that can be reached from an excess along residual arcs."""
    complete_side(net, flow)
    return flow.side


def arc_flow(net: ArcLists, flow: Pseudoflow, tails: Indices) -> Capacities:
    """The flow on each arc, but 0 on those of the terminals."""
    carried = np.zeros(len(tails), np.int64)
    _read_flow(net, flow.trees, flow.upward, tails, carried)
    return carried


@kernel
def _read_flow(
    net: ArcLists, trees: Trees, upward: Capacities, tails: Indices, carried: Capacities
) -> None:
    for node in range(uint32(len(trees))):
        for entry in range(net.spans[node].first, net.spans[node].end):
            arc = net.entries[entry].arc
            if tails[arc] != node:
                carried[arc] = net.capacity[arc]
        if trees[node].parent != END:
            arc = trees[node].slot
            carried[arc] = net.capacity[arc] - upward[node] if tails[arc] == node else upward[node]
