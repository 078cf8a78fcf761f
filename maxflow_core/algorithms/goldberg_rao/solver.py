"""The main loop of Goldberg and Rao (1998), in O(Lambda m log(n^2 / m) log U) time.

A phase starts from a bound F on the flow still to be found, and sets delta = F / Lambda, where
Lambda = min(n^(2/3), m^(1/2)). Each step adds at least delta to the flow, or a blocking flow that
moves the source further from the sink. After O(Lambda) steps of either kind the bound has halved:
by the flow found, or because one of many canonical cuts must be small.

The paper limits each step to delta, which any component is sure to route. Here the limit is what
the components at hand can route, which is never less. The analysis is the same, and a solve with
62-bit capacities need not spend Lambda / 2 steps on each of the low bits.
"""

import math

import numpy as np

from maxflow_core.algorithms.goldberg_rao.blocking_flow import blocking_flow
from maxflow_core.algorithms.goldberg_rao.contraction import contract
from maxflow_core.algorithms.goldberg_rao.lengths import measure_distances
from maxflow_core.algorithms.goldberg_rao.routing import augment
from maxflow_core.graphs.arrays import INT64_MAX, exact_sum
from maxflow_core.residual.network import Network
from maxflow_core.runtime.run import Run
from maxflow_core.structures.record import Record, new_record


def solve(network: Network, run: Run, *, delta_steps: bool = False) -> None:
    """Find a maximum flow. With `delta_steps`, limit each step to delta, as the paper does."""
    net, excess, source, _ = network
    steps = math.ceil(min(len(excess) ** (2 / 3), math.sqrt(len(net.head) / 2)))
    bound = min(exact_sum(net.residual[net.first[source] : net.first[source + 1]]), INT64_MAX)
    tally = new_tally()
    while bound > 0:
        bound = halve_bound(network, run, bound, -(-bound // steps), tally, delta_steps)
        tally.phases += 1
    run.count(**{name: tally[name] for name in tally.dtype.names})


def new_tally() -> Record:
    return new_record(
        phases=0, augmentations=0, contractions=0, special_arcs=0, pushes=0, blocks=0, links=0
    )


def halve_bound(
    network: Network, run: Run, bound: int, delta: int, tally: Record, delta_steps: bool = False
) -> int:
    """Run one phase, and return the new bound on the flow still to be found."""
    net, excess, source, sink = network
    distance, order = np.empty((2, len(excess)), np.uint32)
    goal = bound // 2
    while (
        bound := min(bound, measure_distances(net, source, sink, delta, distance, order))
    ) > goal:
        contraction = contract(net, source, delta, distance, tally)
        limit = delta if delta_steps else contraction.width
        value = blocking_flow(contraction.dag, limit, run, tally)
        augment(net, source, sink, contraction, value)
        tally.augmentations += 1
        bound -= value
    return bound
