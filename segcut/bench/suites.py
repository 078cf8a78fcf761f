"""Named sets of instances, with the solvers and the time limit that suit each."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

import maxflow_core as mc
from segcut import samples
from segcut.bench.instances import (
    BARE,
    FLOATS,
    KINDS,
    MASKS,
    Instance,
    Kinds,
    Scene,
    generated_instance,
    growing,
    photo_instances,
    sample_scene,
    volume_instances,
)
from segcut.bench.moves import SAMPLE_PAIR, move_instances

DENSE_FAMILIES = ("acyclic-dense", "cre", "crh", "cd")
PYMAXFLOW = "pymaxflow,pymaxflow-edges"
THINHPF = "thinhpf,thinhpf-fifo,thinhpf-low,thinhpf-low-fifo"


class Suite(NamedTuple):
    instances: Callable[[], Iterator[Instance]]
    solvers: str  # as for --solvers; a peer that is not installed is left out
    time_limit: float


def quick() -> Iterator[Instance]:
    """Small graphs of each vision family, at three sizes."""
    for size, photo_step, pair_step in (("tiny", 16, 10), ("small", 9, 6), ("medium", 5, 4)):
        grids = photo_instances(f"coffee-{size}", partial(_small_scene, photo_step))
        yield from (grid for grid in grids if grid.family in ("box-4", "seeded-8", "denoising-4"))
        yield from move_instances(
            f"motorcycle-{size}", SAMPLE_PAIR._replace(step=pair_step), [1.25]
        )


def grids(kinds: Kinds = KINDS) -> Iterator[Instance]:
    for name in samples.BOXES:
        yield from photo_instances(name, partial(sample_scene, name), kinds)


def volumes() -> Iterator[Instance]:
    return volume_instances("phantom", _phantom)


def moves() -> Iterator[Instance]:
    return move_instances("motorcycle", SAMPLE_PAIR)


def networks() -> Iterator[Instance]:
    """Every classic family, at a size that takes milliseconds and at one that takes tens."""
    sizes = dict.fromkeys(("genrmf-long", "genrmf-square", "genrmf-wide"), (2**13, 2**16))
    sizes |= dict.fromkeys(("washington-long", "washington-wide"), (2**13, 2**16))
    sizes |= {"washington-line": (2**12, 2**15), "ak": (2**12, 2**14), "cd": (258, 514)}
    sizes |= dict.fromkeys(("acyclic-dense", "cre", "crh"), (2**9, 2**11))
    for family, pair in sizes.items():
        yield from (generated_instance(family, size) for size in pair)


def generated() -> Iterator[Instance]:
    for family in mc.generators.FAMILIES:
        sizes = (34, 130, 258) if family in DENSE_FAMILIES else (256, 1024, 4096)
        if family != "genrmf-flat":  # another name for genrmf-wide
            yield from (generated_instance(family, size) for size in sizes)


SUITES = {
    "quick": Suite(lambda: growing(quick()), "all", 1),
    "grids": Suite(grids, f"auto,auto@2,grid-bk,grid-eibfs,bk,{PYMAXFLOW}", 60),
    "floats": Suite(partial(grids, FLOATS), f"auto,auto@2,{PYMAXFLOW}", 60),
    "masks": Suite(partial(grids, MASKS), f"auto,auto@2,{PYMAXFLOW}", 60),
    "bare": Suite(partial(grids, BARE), f"auto,auto@2,grid-bk,grid-eibfs,hpf,{PYMAXFLOW}", 60),
    "volumes": Suite(volumes, f"auto,auto@2,grid-eibfs,hpf,{PYMAXFLOW}", 120),
    "moves": Suite(moves, f"auto,bk,eibfs,hpf,pymaxflow,{THINHPF}", 10),
    "networks": Suite(networks, f"auto,h-prf,hpf,ortools,{THINHPF}", 10),
    "generated": Suite(lambda: growing(generated()), "all", 1),
}


def _small_scene(step: int) -> Scene:
    return sample_scene("coffee").shrunk(step)


def _phantom() -> NDArray[np.float32]:
    """Blobs of two tissues in air, under noise."""
    shapes, noise = np.random.default_rng(0).standard_normal((2, 80, 80, 80), np.float32)
    field = gaussian_filter(shapes, 4)
    tissue = np.digitize(field / field.std(), [-0.3, 0.7])
    return np.array([0, 70, 100], np.float32)[tissue] + 12 * noise
