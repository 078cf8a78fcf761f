"""The steps on the forest and its labels that do not depend on how the arcs are stored."""

from typing import Protocol

from maxflow_core.graphs.arrays import Indices
from maxflow_core.runtime.jit import inline
from maxflow_core.structures.buckets import END
from maxflow_core.structures.record import Record
from maxflow_core.structures.trees import Trees, next_in_preorder


class Labelled(Protocol):
    """A forest whose nodes have labels."""

    @property
    def label(self) -> Indices: ...
    @property
    def population(self) -> Indices: ...
    @property
    def trees(self) -> Trees: ...
    @property
    def tally(self) -> Record: ...


@inline
def first_with_label(flow: Labelled, sibling: int, label: int) -> int:
    """Return this sibling or the first later one that has the label, or END."""
    while sibling != END and flow.label[sibling] != label:
        sibling = flow.trees[sibling].after
    return sibling


@inline
def raise_label(flow: Labelled, node: int) -> None:
    label = flow.label[node]
    flow.population[label] -= 1
    flow.population[label + 1] += 1
    flow.label[node] = label + 1
    flow.tally.relabels += 1


@inline
def give_up(flow: Labelled, node: int) -> None:
    """Label a node as one that can reach no deficit."""
    flow.population[flow.label[node]] -= 1
    flow.label[node] = flow.label.size


@inline
def is_above_gap(flow: Labelled, root: int) -> bool:
    """Whether an unused label lies between a tree and every deficit."""
    return flow.label[root] > 0 and flow.population[flow.label[root] - 1] == 0


@inline
def lift_above_gap(flow: Labelled, root: int) -> None:
    """Give up a tree that can reach no deficit."""
    node = root
    while node != END:
        give_up(flow, node)
        node = next_in_preorder(flow.trees, node)
    flow.tally.gaps += 1
