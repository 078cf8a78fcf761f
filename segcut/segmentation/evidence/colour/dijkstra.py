"""Dijkstra's algorithm on a grid. Importing SciPy's takes longer than segmenting a photo."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from maxflow_core.runtime.jit import inline, kernel

Indices = NDArray[np.int64]
Lengths = NDArray[np.float64]


class Heap(NamedTuple):
    """A binary heap of pixels, nearest first, in pixels[1 : size + 1]."""

    pixels: Indices
    place: Indices  # pixels[place[p]] == p, and place[p] == 0 until p is first reached
    distance: Lengths


def shortest_paths(lengths: Lengths, strides: Indices, distance: Lengths, limit: float) -> None:
    """Lower each pixel's distance from those that are at 0, but follow no path past `limit`.

    The pixels p and p + strides[k] are lengths[p, k] apart. Those with a negative distance are
    walls, which must enclose the rest.
    """
    seeds = np.flatnonzero(distance == 0)
    heap = Heap(np.empty(len(distance) + 1, np.int64), np.zeros(len(distance), np.int64), distance)
    heap.pixels[1 : len(seeds) + 1], heap.place[seeds] = seeds, np.arange(len(seeds)) + 1
    _scan(heap, len(seeds), lengths, strides, float(limit))


@kernel
def _scan(heap: Heap, size: int, lengths: Lengths, strides: Indices, limit: float) -> None:
    while size:
        pixel = heap.pixels[1]
        size -= 1
        _sink(heap, heap.pixels[size + 1], size)
        for k in range(len(strides)):
            for other in (pixel + strides[k], pixel - strides[k]):
                distance = heap.distance[pixel] + lengths[min(pixel, other), k]
                if distance < heap.distance[other] and distance <= limit:
                    heap.distance[other] = distance
                    size += heap.place[other] == 0
                    _rise(heap, other, heap.place[other] or size)


@inline
def _rise(heap: Heap, pixel: int, place: int) -> None:
    while place > 1 and heap.distance[heap.pixels[place // 2]] > heap.distance[pixel]:
        _put(heap, heap.pixels[place // 2], place)
        place //= 2
    _put(heap, pixel, place)


@inline
def _sink(heap: Heap, pixel: int, size: int) -> None:
    """Fill the first place, which is vacant, and find `pixel` its own."""
    place = 1
    while 2 * place <= size:
        child = 2 * place
        if child < size:
            child += heap.distance[heap.pixels[child + 1]] < heap.distance[heap.pixels[child]]
        if heap.distance[heap.pixels[child]] >= heap.distance[pixel]:
            break
        _put(heap, heap.pixels[child], place)
        place = child
    _put(heap, pixel, place)


@inline
def _put(heap: Heap, pixel: int, place: int) -> None:
    heap.pixels[place], heap.place[pixel] = pixel, place
