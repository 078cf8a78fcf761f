"""Ten times the pixels, on a mosaic of photos."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from skimage.transform import resize

from segcut.bench.contestants import steps_of, with_peers
from segcut.bench.instances import KINDS, Scene, scenes
from segcut.bench.measure import peak_memory, race
from segcut.bench.peers import PEERS
from segcut.bench.studies import Row

TILE = (300, 300)
REPETITION = (2, 5)


def run(inputs: list[Path]) -> Iterator[Row]:
    small = mosaic(list(scenes(inputs).values()))
    photo = np.tile(small.photo, (*REPETITION, 1))
    large = Scene(photo, np.tile(small.inside, REPETITION), np.tile(small.strokes, REPETITION))
    for kind, build in KINDS.items():
        graphs = {"small": build(small, 4), "large": build(large, 4)}
        for solver in with_peers("auto", "pymaxflow"):
            calls = {size: steps_of(solver, graph).run for size, graph in graphs.items()}
            times, peaks = race(calls, repeats=1 if solver in PEERS else 3), {}
            for size, call in calls.items():
                with peak_memory() as peaks[size]:
                    call()
            yield {
                "graph": f"{kind}-4",
                "solver": solver,
                "pixels": large.inside.size,
                "seconds": times["large"].seconds,
                "bytes/pixel": peaks["large"].value / large.inside.size,
                "x time": times["large"].seconds / times["small"].seconds,
                "x memory": peaks["large"].value / (peaks["small"].value or math.nan),
            }


def mosaic(parts: list[Scene]) -> Scene:
    """Four scenes, two by two."""
    layers = []
    for alike in zip(*itertools.islice(itertools.cycle(parts), 4), strict=True):
        tiles = [resize(layer, TILE, order=0, anti_aliasing=False) for layer in alike]
        layers.append(np.vstack([np.hstack(tiles[:2]), np.hstack(tiles[2:])]))
    return Scene(*layers)
