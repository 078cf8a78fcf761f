import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import maxflow_core as mc
from segcut.geometry import neighbours
from segcut.segmentation.evidence.colour.distances import geodesic_distances


def scipy_distances(lengths, mask):
    grid = mc.GridGraph(np.zeros(mask.shape), 0, lengths).to_graph()
    ends = grid.tails.astype(np.int32), grid.heads.astype(np.int32)
    paths = sparse.csr_array((grid.capacity, ends), shape=(grid.n_nodes,) * 2, dtype=float)
    return dijkstra(paths, False, np.flatnonzero(mask), min_only=True).reshape(mask.shape)


def random_lengths(shape, random):
    return {at: random.random(shape, np.float32) ** 4 + 1e-6 for at in neighbours(len(shape))}


@pytest.mark.parametrize("shape", [(1, 9), (9, 1), (2, 2), (23, 31), (5, 6, 7)])
def test_geodesic_distances_are_scipy_s(shape):
    random = np.random.default_rng(0)
    lengths, seeds = random_lengths(shape, random), random.random((2, *shape)) < 0.03
    seeds[0].flat[0] = seeds[1].flat[-1] = True
    *found, from_nothing = geodesic_distances(lengths, [*seeds, np.zeros(shape, bool)])
    np.testing.assert_allclose(found, [scipy_distances(lengths, s) for s in seeds], rtol=1e-5)
    assert np.isinf(from_nothing).all()


def test_among_many_seeds_each_pixel_still_finds_its_nearest():
    random = np.random.default_rng(0)
    lengths = random_lengths((30, 30), random)
    seeds = np.arange(900).reshape(30, 30) == random.choice(900, (40, 1, 1), replace=False)
    expected = scipy_distances(lengths, seeds.any(axis=0))
    np.testing.assert_allclose(geodesic_distances(lengths, seeds).min(axis=0), expected, rtol=1e-5)
