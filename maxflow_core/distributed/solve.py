"""The minimum cut of a chunked grid, in rounds of discharges."""

import math
import uuid
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, cast

import dask.array as da
import numpy as np

from maxflow_core.distributed.block import build, discharge
from maxflow_core.distributed.chunked import ChunkedGrid
from maxflow_core.distributed.coordinator import Coordinator
from maxflow_core.distributed.messages import Packed, unpack_mask
from maxflow_core.distributed.tiling import Box, Index, Tile
from maxflow_core.distributed.workers import Workers, current_workers
from maxflow_core.graphs.arrays import Mask, largest_magnitude
from maxflow_core.graphs.grid import GridGraph
from maxflow_core.graphs.result import Cut
from maxflow_core.numerics.capacities import Scale
from maxflow_core.numerics.costs import cut_costs, trivial_cut_costs
from maxflow_core.runtime.run import Run
from maxflow_core.solving.forms import Answer
from maxflow_core.solving.precision import CapacitySummary, Problem, summarise

Progress = Callable[[int, int], object]
Sides = dict[Index, Packed]


def min_cut(
    source_capacity: Any,
    sink_capacity: Any,
    edges: Mapping[Any, Any],
    *,
    progress: Progress | None = None,
) -> Cut:
    """The cut that `maxflow_core.min_cut` finds, without ever holding the whole graph.

    It runs on the current `distributed` client if there is one, and otherwise on Dask's local
    scheduler, with the blocks in Dask's temporary directory.

    Parameters
    ----------
    source_capacity, sink_capacity, edges
        As for `GridGraph`, where any array may be a Dask array. The chunks of the first that is
        one become the blocks. Each chunk is computed more than once, and must not vary.
    progress : callable, optional
        Called before each round, with its number and the number of blocks that work in it.

    Returns
    -------
    Cut
        Its `source_side` is a Dask array, which needs neither the inputs nor the cluster any
        more. Its `stats` count ``blocks``, ``rounds``, ``discharges`` and ``bytes_exchanged``.

    Examples
    --------
    >>> supply = da.from_array([9, 0, 0, 0], chunks=2)
    >>> cut = min_cut(supply, supply[::-1], edges={(1,): np.array([5, 5, 3, 0])})
    >>> cut.value, cut.source_side.compute().tolist()
    (3, [True, True, True, False])
    """
    run, grid = Run(), ChunkedGrid(source_capacity, sink_capacity, edges)
    run.stats.update(solver="region-discharge", blocks=len(grid.tiles))
    if grid.tiles:
        with current_workers() as workers:
            value, found, _ = _InChunks(grid, workers, run, progress).solve()
        side = _lazy_side(grid, cast(Sides, found.side))
    else:
        value, side = 0, da.zeros(grid.outline.shape, dtype=bool)
    run.stats["seconds"] = run.seconds
    return Cut(value, side, run.stats)


class _InChunks(Problem):
    def __init__(
        self, grid: ChunkedGrid, workers: Workers, run: Run, progress: Progress | None
    ) -> None:
        self.grid, self.workers, self.run, self.progress = grid, workers, run, progress
        self.graph, self.inputs = grid.outline, grid.graph()
        parts = self._on_tiles("summary", lambda _: _summarise_tile).values()
        summaries, largest = zip(*parts, strict=True)
        _, fixed, floats, whole = zip(*summaries, strict=True)
        # The extent that the whole graph has in memory, so that floats are rounded alike.
        edge, supply, demand = map(max, zip(*largest, strict=True))
        self.summary = CapacitySummary((edge, supply + demand), sum(fixed), any(floats), all(whole))

    def answer(self, scale: Scale) -> Answer:
        coordinator, tiles = Coordinator(), self.grid.tiles
        tasks = {
            place: self.grid.task(place, partial(build, tile=tile, scale=scale))
            for place, tile in tiles.items()
        }
        name, inputs = "build", self.inputs
        while tasks:
            self.run.count(rounds=1, discharges=len(tasks))
            if self.progress:
                self.progress(self.run.stats["rounds"], len(tasks))
            coordinator.accept(self.workers.advance(name, tasks, inputs))
            name, inputs = "discharge", {}
            tasks = {
                place: self.workers.task(
                    place, partial(discharge, inbox=inbox, gap=coordinator.gap)
                )
                for place, inbox in coordinator.deliver().items()
            }
        self.run.count(bytes_exchanged=coordinator.bytes_exchanged)
        sides: Any = {place: report.side for place, report in coordinator.reports.items()}
        return Answer(sides, coordinator.absorbed, None)

    def cut_costs(self, side: Sides) -> tuple[Any, Any]:
        whole, variable = map(sum, zip(*self._costs(side).values(), strict=True))
        return whole, variable

    def trivial_cut_cost(self) -> Any:
        costs = self._on_tiles("trivial", lambda _: partial(trivial_cut_costs, reach=self.reach()))
        return min(map(sum, zip(*costs.values(), strict=True)))

    def unbounded_error(self, side: Sides) -> ValueError:
        costs = self._costs(side)
        box = next(self.grid.tiles[place].box for place in costs if costs[place][1] == math.inf)
        return ValueError(
            f"the flow is unbounded: a path of infinite capacity runs through the chunk {box}"
        )

    def _costs(self, side: Sides) -> dict[Index, tuple[Any, Any]]:
        def cost(tile: Tile) -> Callable:
            near = {tile.place: tile.box} | tile.neighbours
            return partial(
                _cost_in_tile, tile.frame, [(near[place], side[place]) for place in near]
            )

        return self._on_tiles("cost", cost)

    def _on_tiles(self, name: str, work_for: Callable[[Tile], Callable]) -> dict[Index, Any]:
        tasks = {
            place: self.grid.task(place, work_for(tile)) for place, tile in self.grid.tiles.items()
        }
        return self.workers.compute(name, tasks, self.inputs)


def _summarise_tile(graph: GridGraph) -> tuple[CapacitySummary, tuple]:
    """With the largest edge, source and sink capacities."""
    summary = summarise(graph)
    supply = largest_magnitude("source_capacity", graph.source_capacity, signed=True)
    demand = largest_magnitude("sink_capacity", graph.sink_capacity, signed=True)
    return summary, (summary.extent[0], supply, demand)


def _cost_in_tile(frame: Box, sides: list[tuple[Box, Packed]], graph: GridGraph) -> tuple[Any, Any]:
    side: Mask = np.zeros(frame.shape, bool)
    for box, packed in sides:
        part = box.overlap(frame)
        side[part.within(frame)] = unpack_mask(packed, box.shape)[part.within(box)]
    return cut_costs(graph, side)


def _lazy_side(grid: ChunkedGrid, sides: Sides) -> Any:
    name = f"source-side-{uuid.uuid4().hex}"
    tasks = {
        (name, *place): (partial(unpack_mask, sides[place], tile.box.shape),)
        for place, tile in grid.tiles.items()
    }
    return da.Array(tasks, name, grid.chunks, dtype=bool)
