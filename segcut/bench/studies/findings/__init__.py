"""The papers' findings, tried on our solvers.

Each paper's experiment is repeated, and its findings are then judged one by one.
"""

from collections.abc import Iterator
from pathlib import Path

from segcut.bench.stereo_scenes import stereo_scenes
from segcut.bench.studies import Row
from segcut.bench.studies.findings import cherkassky_goldberg, race, thesis, vision


def run(inputs: list[Path]) -> Iterator[Row]:
    """The inputs are stereo scenes, for the one finding that concerns them."""
    scenes = list(stereo_scenes(inputs))
    yield from cherkassky_goldberg.findings(cherkassky_goldberg.experiment())
    yield from thesis.findings(race.experiment())
    yield from vision.findings(scenes)
