import itertools

import numpy as np
import pytest

from segcut.geometry import neighbours
from segcut.segmentation.cut import Cutter
from segcut.segmentation.energy import NAT, Energy


def total(energy, labels):
    """The energy, summed one pixel at a time."""
    nats = 0
    for pixel in np.ndindex(labels.shape):
        nats += energy.costs[labels[pixel], *pixel]
        for offset, weights in energy.edges.items():
            other = tuple(np.add(pixel, offset))
            if all(0 <= at < size for at, size in zip(other, labels.shape, strict=True)):
                nats += weights[pixel] * (labels[pixel] != labels[other])
    return nats


@pytest.mark.parametrize("seed", range(10))
def test_no_expansion_lowers_the_result(seed):
    random, shape, forbidden = np.random.default_rng(seed), (2, 3), 1000
    costs = random.integers(0, 30, (4, *shape))
    costs[1:][random.random((3, *shape)) < 0.4] = forbidden
    edges = {offset: random.integers(0, 12, shape) for offset in neighbours(2)}
    energy = Energy(costs, edges, forbidden)
    found = Cutter().minimize(energy)
    assert total(energy, found.labels) == found.energy * NAT
    for alpha, *switched in itertools.product(range(4), *[(False, True)] * 6):
        moved = np.where(np.reshape(switched, shape), alpha, found.labels)
        assert total(energy, moved) >= found.energy * NAT
