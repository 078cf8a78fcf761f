"""The pseudoflow method on a residual network of either kind, with global relabelling."""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.arcs import degree, send
from maxflow_core.algorithms.distances import NO_GOAL, rewind, spread_labels
from maxflow_core.algorithms.pseudoflow.forest import (
    first_with_label,
    is_above_gap,
    lift_above_gap,
    raise_label,
)
from maxflow_core.graphs.arrays import INT64_MAX, Indices, Numbers
from maxflow_core.residual.slots import Net, arc_at, back_slot, end_slot, first_slot, neighbour
from maxflow_core.runtime.jit import inline, kernel
from maxflow_core.runtime.memory import allocate
from maxflow_core.runtime.run import Run
from maxflow_core.structures.buckets import (
    END,
    Buckets,
    add_to_bucket,
    clear_buckets,
    pop_highest,
)
from maxflow_core.structures.record import Record, new_record
from maxflow_core.structures.trees import NODE, Trees, attach, detach

# Relabels per node between global relabellings. A relabel here is one step, and so is cheap.
PERIOD = 2
# The same where deficits are everywhere, as in a picture. A tree is then never far from one, and
# cutting it up costs more than its labels gain.
CROWDED_PERIOD = 16
COUNTS = "pushes", "relabels", "mergers", "gaps", "global_relabels"


class Pseudoflow(NamedTuple):
    """The forest and its labels."""

    excess: Numbers
    label: Indices
    current: Indices  # no earlier arc of the node is a merger arc
    population: Indices  # how many nodes have each label below n
    order: Indices  # scratch for global relabelling
    trees: Trees
    strong: Buckets  # the roots with excess that are labelled below n
    tally: Record


def solve(net: Net, excess: Numbers, run: Run, *, most_relabels: int = INT64_MAX) -> None:
    """Merge and relabel until no excess can reach a deficit, or until `most_relabels`."""
    flow = start_pseudoflow(excess)
    run.drive(process_roots, net, flow, most_relabels)
    run.count(**{name: flow.tally[name] for name in COUNTS})


def start_pseudoflow(excess: Numbers) -> Pseudoflow:
    """Make each node a tree of its own. The first global relabelling will label them."""
    n = len(excess)
    label, current, order, population, top, below, trees = allocate(
        *[(n, np.uint32)] * 3, *[(n + 1, np.uint32)] * 3, (n, NODE)
    )
    population[:], top[:], trees.view(np.uint32)[:] = 0, END, END
    tally = new_record(**dict.fromkeys(COUNTS, 0), scans=0, due=0)
    strong = Buckets(top, below, new_record(length=0, highest=0))
    return Pseudoflow(excess, label, current, population, order, trees, strong, tally)


@kernel
def process_roots(net: Net, flow: Pseudoflow, most_relabels: int, budget: int) -> bool:
    tally = flow.tally
    limit = tally.scans + tally.pushes + budget
    while tally.scans + tally.pushes < limit:
        if tally.relabels > most_relabels:
            return True
        if tally.relabels >= tally.due:
            relabel_globally(net, flow)
        if flow.strong.span.length == 0:
            return True
        root = pop_highest(flow.strong)
        if is_above_gap(flow, root):
            lift_above_gap(flow, root)
            continue
        node = find_merger(net, flow, root)
        if node == END:
            add_strong(flow, root)
        else:
            merge(net, flow, node, flow.current[node])
            push_excess(net, flow, root)
    return False


@inline
def relabel_globally(net: Net, flow: Pseudoflow) -> None:
    """Label each node with its distance to a deficit, and cut off any that is below its parent.

    The papers do without this. Then a large tree that has lost its way to the deficits must
    climb one label at a time until it meets a gap.
    """
    n, n_deficits = flow.label.size, 0
    for node in range(n):
        flow.label[node], flow.population[node] = n, 0
        if flow.excess[node] < 0:
            flow.label[node], flow.order[n_deficits] = 0, node
            n_deficits += 1
    is_crowded = 4 * n_deficits > n
    if is_crowded and flow.tally.global_relabels == 0:  # nearly every distance is 0 or 1
        for node in range(n):
            flow.label[node] = flow.excess[node] >= 0
    else:
        spread_labels(net, flow.label, n, flow.order, n_deficits, NO_GOAL)
    rewind(net, flow.current)
    clear_buckets(flow.strong)
    for node in range(np.uint32(n)):
        flow.population[flow.label[node]] += 1
        parent = flow.trees[node].parent
        if parent != END and flow.label[node] < flow.label[parent]:
            detach(flow.trees, node)
        if flow.excess[node] > 0:
            add_strong(flow, node)
    flow.tally.global_relabels += 1
    flow.tally.due += n * (CROWDED_PERIOD if is_crowded else PERIOD)
    flow.tally.scans += n + net.residual.size


@inline
def add_strong(flow: Pseudoflow, root: int) -> None:
    """Give a root with excess its turn, unless it can reach no deficit."""
    if flow.label[root] < flow.label.size:
        add_to_bucket(flow.strong, root, flow.label[root])


@inline
def find_merger(net: Net, flow: Pseudoflow, root: int) -> int:
    """Return a node of the root's label and tree whose current arc is a merger arc, or END.

    The search is depth first, and relabels each node that it backs out of.
    """
    label, node = flow.label[root], root
    while not has_merger_arc(net, flow, node):
        child = first_with_label(flow, flow.trees[node].child, label)
        while child == END:
            raise_label(flow, node)
            flow.current[node] = first_slot(net, node)
            if node == root:
                return END
            child = first_with_label(flow, flow.trees[node].after, label)
            node = flow.trees[node].parent
        node = child
    return node


@inline
def has_merger_arc(net: Net, flow: Pseudoflow, node: int) -> bool:
    """Move a node's current arc on to a merger arc, if there is one."""
    label = flow.label[node]
    flow.tally.scans += 1 + degree(net, node)
    for slot in range(flow.current[node], end_slot(net, node)):
        if (
            flow.label[neighbour(net, node, slot)] + 1 == label
            and net.residual[arc_at(net, node, slot)] > 0
        ):
            flow.current[node] = slot
            return True
    flow.current[node] = end_slot(net, node)
    return False


@inline
def merge(net: Net, flow: Pseudoflow, node: int, slot: int) -> None:
    """Hang a node's tree from its merger arc, turning the path to the old root upside down."""
    parent = neighbour(net, node, slot)
    while flow.trees[node].parent != END:
        old_parent, old_slot = flow.trees[node].parent, flow.trees[node].slot
        detach(flow.trees, node)
        attach(flow.trees, node, parent, slot)
        node, parent, slot = old_parent, node, back_slot(net, old_slot)
    attach(flow.trees, node, parent, slot)
    flow.tally.mergers += 1


@inline
def push_excess(net: Net, flow: Pseudoflow, node: int) -> None:
    """Push a former root's excess up its tree. A node that cannot pass it all on splits off."""
    amount = flow.excess[node]
    flow.excess[node] = 0
    while amount > 0 and flow.trees[node].parent != END:
        parent, slot = flow.trees[node].parent, flow.trees[node].slot
        residual = net.residual[arc_at(net, node, slot)]
        if residual < amount:
            flow.excess[node], amount = amount - residual, residual
            detach(flow.trees, node)
            add_strong(flow, node)
        send(net, node, slot, amount)
        flow.tally.pushes += 1
        node = parent
    if -amount < flow.excess[node] <= 0:  # the root was weak, and becomes strong
        add_strong(flow, node)
    flow.excess[node] += amount
