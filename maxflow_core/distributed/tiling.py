"""A grid divided into blocks, and which blocks an edge can join."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from maxflow_core.graphs.grid import Offset, Window

Index = tuple[int, ...]  # a block's place among the blocks
Chunks = tuple[tuple[int, ...], ...]  # as in Dask: the lengths along each axis


class Box(NamedTuple):
    """The nodes from `start` up to `stop`, in the whole grid's coordinates."""

    start: tuple[int, ...]
    stop: tuple[int, ...]

    def __str__(self) -> str:
        return f"[{', '.join(f'{low}:{high}' for low, high in zip(*self, strict=True))}]"

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(max(high - low, 0) for low, high in zip(*self, strict=True))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def shifted(self, offset: Offset, times: int = 1) -> "Box":
        return Box(*(tuple(x + times * y for x, y in zip(c, offset, strict=True)) for c in self))

    def overlap(self, other: "Box") -> "Box":
        return Box(tuple(map(max, self.start, other.start)), tuple(map(min, self.stop, other.stop)))

    def within(self, frame: "Box") -> Window:
        """Where the box lies in an array that holds `frame`."""
        return tuple(map(slice, *self.shifted(frame.start, -1)))


class Tile(NamedTuple):
    """Where one block lies. Its `frame` adds a halo: the nodes that its edges can reach."""

    place: Index
    box: Box
    frame: Box
    neighbours: dict[Index, Box]  # the other blocks with which it shares an edge


def tiles(chunks: Chunks, offsets: Iterable[Offset]) -> dict[Index, Tile]:
    """A tile for each chunk. One that is thinner than the stencil has far neighbours too."""
    bounds = [[0, *itertools.accumulate(lengths)] for lengths in chunks]
    grid = Box((0,) * len(chunks), tuple(axis[-1] for axis in bounds))
    steps = [(offset, sign) for offset in offsets for sign in (1, -1)]
    boxes = {
        place: Box(
            *(tuple(axis[i + end] for axis, i in zip(bounds, place, strict=True)) for end in (0, 1))
        )
        for place in _places(bounds, grid)
    }
    found = {}
    for place, box in boxes.items():
        reached = [box.shifted(*step).overlap(grid) for step in steps]
        near = {other for part in reached for other in _places(bounds, part)} - {place}
        frame = _frame(box, [offset for offset, _ in steps], grid)
        found[place] = Tile(place, box, frame, {other: boxes[other] for other in sorted(near)})
    return found


def _places(bounds: list[list[int]], box: Box) -> Iterable[Index]:
    """The blocks that a box touches."""
    axes = zip(bounds, *box, strict=True)
    spans = [
        range(bisect_right(axis, low) - 1, bisect_left(axis, high)) for axis, low, high in axes
    ]
    return itertools.product(*spans) if box.size else ()


def _frame(box: Box, offsets: list[Offset], grid: Box) -> Box:
    reach = tuple(
        max((abs(step[axis]) for step in offsets), default=0) for axis in range(len(box.start))
    )
    return Box(box.shifted(reach, -1).start, box.shifted(reach).stop).overlap(grid)
