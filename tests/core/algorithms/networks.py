"""Inputs for tests that call a solver's parts directly."""

import numpy as np

import maxflow_core as mc
from maxflow_core.residual.network import Edges, Network, build_residual


def as_network(graph):
    """The residual network of an s-t graph with integer capacities."""
    excess = np.zeros(graph.n_nodes, np.int64)
    edges = Edges.frozen(graph.tails, graph.heads, graph.capacity, graph.reverse_capacity)
    return Network(build_residual(edges, excess)[0], excess, graph.source, graph.sink)


def tails_of(net):
    return net.head[net.reverse]


def spread_out(rng, bits):
    """A way to draw capacities whose magnitudes run from 1 to 2^bits."""
    return lambda size: rng.integers(0, 2**bits, size) >> rng.integers(0, bits, size)


def noisy_disc(side):
    """A small denoising problem, with float capacities."""
    y, x = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j]
    image = (x * x + y * y < 0.4) + np.random.default_rng(0).normal(0, 0.4, x.shape)
    return mc.GridGraph(image**2, (1 - image) ** 2, {(0, 1): 0.7, (1, 0): 0.7})
