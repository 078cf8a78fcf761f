"""Running a solver one small step at a time, to look at its state in between."""

import numpy as np

import maxflow_core as mc
from maxflow_core.runtime.run import Run
from tests.core.algorithms.networks import as_network, tails_of
from tests.core.oracles import random_network


class Stepping(Run):
    """Gives each kernel the least budget, and shows its arguments to `watch` after each call."""

    def __init__(self, watch):
        super().__init__()
        self.watch = watch

    def drive(self, kernel, *args):
        finished = False
        while not finished:
            finished = kernel(*args, 1)
            self.watch(*args)


def step_through(graph, solver, watch):
    """Solve an s-t network with a textbook solver. Return the network and the stats."""
    network, run = as_network(graph), Stepping(watch)
    mc.solvers()[solver].solve(network, run)
    return network, run.stats


def small_networks():
    rng = np.random.default_rng(0)
    layered = [mc.generators.genrmf(3, 5), mc.generators.washington_level(5, 8)]
    return [*layered, mc.generators.ak(6), *(random_network(rng, 25) for _ in range(25))]


def residual_arcs(net):
    """The tails and heads of the residual arcs."""
    return tails_of(net)[net.residual > 0], net.head[net.residual > 0]


def assert_valid_labels(net, label, ceiling):
    """No residual arc leads more than one label down, from a node labelled below `ceiling`."""
    above, below = (label[ends].astype(int) for ends in residual_arcs(net))
    assert ((above <= below + 1) | (above >= ceiling)).all()


def distances_to(net, roots):
    """Each node's distance along residual arcs, by Bellman and Ford; inf if there is none."""
    tails, heads = residual_arcs(net)
    distance = np.full(len(net.first) - 1, np.inf)
    distance[roots] = 0
    while (distance[tails] > distance[heads] + 1).any():
        np.minimum.at(distance, tails, distance[heads] + 1)
    return distance
