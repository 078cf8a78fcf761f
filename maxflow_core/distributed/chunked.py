"""A GridGraph whose arrays are Dask arrays, seen one chunk at a time."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from maxflow_core.distributed.tiling import Chunks, Index, Tile, tiles
from maxflow_core.graphs.arrays import Numbers, as_numbers
from maxflow_core.graphs.grid import GridGraph, Offset
from maxflow_core.residual.lattice import Layout

_NODES_IN_A_CHUNK = 2**21  # where no array is chunked already


class Stencil(NamedTuple):
    """Which of a chunk's arrays holds each capacity. One array may serve several."""

    source: int
    sink: int
    edges: dict[Offset, tuple[int, int]]


class ChunkedGrid:
    """The arguments of GridGraph, checked as far as they can be without computing them."""

    def __init__(self, source_capacity: Any, sink_capacity: Any, edges: Mapping[Any, Any]) -> None:
        # The same graph with no capacities, which takes no memory.
        self.outline = GridGraph(*map(_stand_in, (source_capacity, sink_capacity, edges)))
        self._arrays: list[Any] = []
        terminals = self._number(source_capacity), self._number(sink_capacity)
        weights = {}
        for key, weight in edges.items():
            forward, backward = weight if isinstance(weight, tuple) else (weight, weight)
            weights[self.outline._offset(key)] = self._number(forward), self._number(backward)
        self._stencil = Stencil(*terminals, weights)
        self.chunks = _common_chunks(self._arrays, self.outline.shape)
        self._arrays = [_in_chunks(array, self.chunks) for array in self._arrays]
        self.tiles = tiles(self.chunks, Layout(self.outline.shape, weights).offsets)

    def graph(self) -> dict:
        """The tasks that compute the chunks."""
        lazy = [array for array in self._arrays if isinstance(array, da.Array)]
        return {key: task for array in lazy for key, task in dict(array.__dask_graph__()).items()}

    def task(self, place: Index, work: Callable[[GridGraph], Any]) -> tuple:
        """A Dask task that works on the graph of one tile."""
        chunks = [
            (array.name, *place) if isinstance(array, da.Array) else array for array in self._arrays
        ]
        return partial(_on_tile, work, self._stencil, self.tiles[place]), *chunks

    def _number(self, array: Any) -> int:
        if not any(array is known for known in self._arrays):
            self._arrays.append(array)
        return [array is known for known in self._arrays].index(True)


def _stand_in(value: Any) -> Any:
    """The value, with zeros of the same type and shape in place of each Dask array."""
    if isinstance(value, Mapping):
        return {
            key: tuple(map(_stand_in, weight)) if isinstance(weight, tuple) else _stand_in(weight)
            for key, weight in value.items()
        }
    if not isinstance(value, da.Array):
        return value
    if np.isnan(value.shape).any():
        raise ValueError("an array's chunk sizes are unknown: call its compute_chunk_sizes()")
    return np.broadcast_to(np.zeros((), value.dtype), value.shape)


def _common_chunks(arrays: list[Any], shape: tuple[int, ...]) -> Chunks:
    """The chunks of the first array that has any, less the empty ones."""
    for array in arrays:
        if isinstance(array, da.Array) and array.shape:
            return tuple(tuple(filter(None, lengths)) or (0,) for lengths in array.chunks)
    return da.core.normalize_chunks("auto", shape, limit=_NODES_IN_A_CHUNK, dtype=np.uint8)


def _in_chunks(array: Any, chunks: Chunks) -> Any:
    """A Dask array with these chunks, or a scalar."""
    if isinstance(array, da.Array):
        return array.rechunk(chunks) if array.shape else array.compute()
    array = as_numbers("a capacity", array)
    return da.from_array(array, chunks, name=False) if array.shape else array


def _on_tile(work: Callable[[GridGraph], Any], stencil: Stencil, tile: Tile, *chunks: Any) -> Any:
    framed = [_framed(chunk, tile) for chunk in chunks]
    edges = {key: (framed[one], framed[other]) for key, (one, other) in stencil.edges.items()}
    try:
        return work(GridGraph(framed[stencil.source], framed[stencil.sink], edges))
    except (ValueError, OverflowError) as error:
        raise type(error)(_in_whole_grid(str(error), tile)) from None


def _framed(chunk: Any, tile: Tile) -> Numbers:
    """A chunk with zeros in its halo, so that each node and each edge counts in one tile only."""
    chunk = np.asarray(chunk)
    framed = np.zeros(tile.frame.shape, chunk.dtype)
    framed[tile.box.within(tile.frame)] = chunk
    return framed


def _in_whole_grid(message: str, tile: Tile) -> str:
    """An error message, with each index into the frame turned into one into the grid."""

    def moved(index: re.Match) -> str:
        return str(np.add([int(i) for i in index[1].split(",")], tile.frame.start).tolist())

    return re.sub(r"\[(\d+(?:, \d+)*)\]", moved, message)
