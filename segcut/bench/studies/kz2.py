"""A whole KZ2 run, beside the time that PyMaxflow takes to build and solve the same moves."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import maxflow_core as mc
from segcut.bench.measure import timed
from segcut.bench.peers import pymaxflow
from segcut.bench.stereo_scenes import StereoScene, stereo_scenes
from segcut.bench.studies import Row
from segcut.correspondence import stereo, stereo_moves
from segcut.extras import import_extra

REPEATS = 3


def run(inputs: list[Path]) -> Iterator[Row]:
    import_extra("maxflow", "peers", "This study")
    return map(_compare, stereo_scenes(inputs))


def _compare(scene: StereoScene) -> Row:
    """The graphs would not all fit in memory, so a second, untimed run makes them for the peer."""
    match = partial(stereo, max_disparity=scene.max_disparity, cost="intensity")
    match(scene.left[:8], scene.right[:8])  # loads the kernels
    ours, theirs = [], []
    for _ in range(REPEATS):
        ours.append(timed(partial(match, scene.left, scene.right)).seconds)
        moves = stereo_moves(scene.left, scene.right, **match.keywords)
        theirs.append(list(map(_peer_seconds, moves)))
    seconds, peer_seconds = median(ours), median(map(sum, theirs))
    return {
        "scene": scene.name,
        "moves": len(theirs[0]),
        "segcut s": seconds,
        "pymaxflow s": peer_seconds,
        "speed-up": peer_seconds / seconds,
    }


def _peer_seconds(move: mc.Move) -> float:
    build, solve = pymaxflow(move.graph)
    return timed(lambda: solve(build())).seconds
