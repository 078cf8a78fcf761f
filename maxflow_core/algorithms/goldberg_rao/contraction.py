"""The admissible graph, with its strong components contracted so that it is acyclic.

Distance never rises along an admissible arc, so the cycles consist of arcs of length zero.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.algorithms.goldberg_rao.lengths import admissible_arcs
from maxflow_core.graphs.arrays import INT64_MAX, Indices, Mask
from maxflow_core.residual.network import Edges, Residual, build_residual
from maxflow_core.structures.components import strong_components
from maxflow_core.structures.record import Record


class Contraction(NamedTuple):
    """The components that the source reaches by admissible arcs, and the network between them.

    They are numbered in reverse topological order: the sink's is 0, and the source's the last.
    """

    dag: Residual  # at zero flow to begin with, so a reverse arc's residual is the flow
    arcs: Indices  # the admissible arcs between components
    images: Indices  # each of those in `dag`
    inside: Mask  # by arc: admissible, and within a component
    width: int  # their least residual, at least delta: every component can route this much


def contract(
    net: Residual, source: int, delta: int, distance: Indices, tally: Record
) -> Contraction:
    """Find the components of the admissible graph, and build the network between them."""
    admissible = admissible_arcs(net, delta, distance, tally)
    component = strong_components(net.first, net.head, admissible, source)
    n_components = int(component[source]) + 1
    tally.contractions += np.count_nonzero(np.bincount(component[component < n_components]) > 1)

    tails, heads = np.repeat(component, np.diff(net.first)), component.take(net.head)
    admissible &= tails < n_components
    inside = admissible & (tails == heads)
    arcs = np.flatnonzero(admissible & ~inside).astype(np.uint32)
    capacity = net.residual[arcs]
    edges = Edges.frozen(tails[arcs], heads[arcs], capacity, np.zeros_like(capacity))
    dag, images = build_residual(edges, np.zeros(n_components, np.int64))
    return Contraction(dag, arcs, images, inside, int(net.residual[inside].min(initial=INT64_MAX)))
