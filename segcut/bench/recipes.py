"""The vision graphs of the benchmark, from photos and volumes.

These recipes are fixed, and share nothing with the segmenter on purpose: figures stay comparable
from release to release, however its energy changes. Capacities are int32.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import maxflow_core as mc

Offset = tuple[int, ...]
Mask = NDArray[np.bool_]

SMOOTHNESS = 500  # GrabCut's 50, in tenths
NAT = 10  # the cost of one unit of negative log-likelihood
HARD = 8 * SMOOTHNESS + 1  # more than all of a pixel's edges


def box_graph(photo: NDArray, inside: Mask, neighbours: int) -> mc.GridGraph:
    """GrabCut's first cut: all in the box may be the object, so the data terms are weak."""
    return _segmentation(photo, inside, ~inside, np.zeros_like(inside), neighbours)


def seeded_graph(photo: NDArray, strokes: NDArray, neighbours: int) -> mc.GridGraph:
    """Boykov and Jolly's (2001) cut, from strokes: 1 is background, 2 and up the object."""
    return _segmentation(photo, strokes > 1, strokes == 1, strokes > 1, neighbours)


def bare_graph(photo: NDArray, strokes: NDArray, neighbours: int) -> mc.GridGraph:
    """Strokes and edges with no data terms, so that all flow has far to go."""
    preference = np.select([strokes == 1, strokes > 1], [-HARD, HARD])
    return _grid(preference, _contrast_edges(photo.astype(np.float32), neighbours, SMOOTHNESS))


def denoising_graph(photo: NDArray, neighbours: int) -> mc.GridGraph:
    """The grey photo plus noise, split at its median under a uniform Potts prior."""
    grey = photo.mean(axis=-1)
    noisy = grey + np.random.default_rng(0).normal(0, 25, grey.shape)
    edges = {
        offset: _rounded(np.full(grey.shape, 50 / math.hypot(*offset)))
        for offset in _half_stencil(2, neighbours)
    }
    return _grid(2 * (noisy - np.median(grey)), edges)


def volume_graph(volume: NDArray, neighbours: int) -> mc.GridGraph:
    """Bright tissue against the rest. The threshold lies amid the tissue, which makes it hard."""
    values = volume.astype(np.float32)
    level = np.median(values[values >= values.mean()])
    preference = 60 * (values - level) / (values.std() or 1)
    return _grid(preference, _contrast_edges(values[..., None], neighbours, 200))


def in_nats(graph: mc.GridGraph) -> mc.GridGraph:
    """The same graph in floats, of which few are whole."""
    edges = {offset: forward / NAT for offset, (forward, _) in graph.edges.items()}
    return mc.GridGraph(graph.source_capacity / NAT, graph.sink_capacity / NAT, edges)


def _segmentation(
    photo: NDArray, object_sample: Mask, background: Mask, fixed_object: Mask, neighbours: int
) -> mc.GridGraph:
    colours = np.ravel_multi_index(tuple(np.moveaxis(photo // 16, -1, 0)), (16, 16, 16))
    odds = _histogram(colours[object_sample]) / _histogram(colours[background])
    preference = np.select([background, fixed_object], [-HARD, HARD], NAT * np.log(odds)[colours])
    return _grid(preference, _contrast_edges(photo.astype(np.float32), neighbours, SMOOTHNESS))


def _histogram(colours: NDArray) -> NDArray:
    """The share of each of 4,096 colours, blended with a little of the uniform distribution."""
    return np.bincount(colours, minlength=4096) / max(len(colours), 1) + 0.01 / 4096


def _contrast_edges(values: NDArray, neighbours: int, most: int) -> dict[Offset, NDArray]:
    """``most * exp(-d / (2 mean d)) / length``, where d is the squared difference on an edge."""
    shape = values.shape[:-1]
    edges = {}
    for offset in _half_stencil(len(shape), neighbours):
        tails = tuple(slice(step < 0, -1 if step > 0 else None) for step in offset)
        heads = tuple(slice(step > 0, -1 if step < 0 else None) for step in offset)
        difference = np.square(values[heads] - values[tails]).sum(axis=-1)
        scale = 2 * difference.mean() if difference.any() else 1
        edges[offset] = np.zeros(shape, np.int32)
        edges[offset][tails] = _rounded(most * np.exp(-difference / scale) / math.hypot(*offset))
    return edges


def _half_stencil(ndim: int, neighbours: int) -> Iterator[Offset]:
    """One of each two opposite offsets: those along the axes, or the diagonals too."""
    for offset in itertools.product((-1, 0, 1), repeat=ndim):
        if offset > (0,) * ndim and (neighbours > 2 * ndim or np.count_nonzero(offset) == 1):
            yield offset


def _grid(preference: NDArray, edges: dict[Offset, NDArray]) -> mc.GridGraph:
    """A positive preference draws a node to the source side."""
    return mc.GridGraph(_rounded(preference.clip(min=0)), _rounded(-preference.clip(max=0)), edges)


def _rounded(values: NDArray) -> NDArray[np.int32]:
    return np.rint(values).astype(np.int32, order="C")
