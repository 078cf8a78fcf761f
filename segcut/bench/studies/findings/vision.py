"""The thesis's comparison on stereo graphs, most of them BVZ moves of three Middlebury scenes."""

import itertools
import time
from collections.abc import Iterable, Iterator
from functools import partial
from statistics import geometric_mean

import maxflow_core as mc
from segcut.bench.forms import listed
from segcut.bench.measure import once_compiled
from segcut.bench.stereo_scenes import StereoScene
from segcut.bench.studies import Row
from segcut.bench.studies.findings.trials import finding, listing
from segcut.correspondence import stereo_moves

RIVALS = ("gt-grn", "gt-d-grp", "gt-d-grn")
MOVES = {"bvz": 5, "kz2": 1}  # evenly spaced, from a scene's first sweep


def findings(scenes: Iterable[StereoScene]) -> Iterator[Row]:
    """The finding is about another BK than ours, so it gets figures and no verdict."""
    lags: dict[str, list[float]] = {solver: [] for solver in RIVALS}
    for graph in itertools.chain.from_iterable(map(_graphs, scenes)):
        seconds = {
            solver: once_compiled(partial(_cpu_seconds, graph, solver))[0]
            for solver in ("bk", *RIVALS)
        }
        for solver in RIVALS:
            lags[solver].append(seconds[solver] / seconds["bk"])
    means = {solver: geometric_mean(ratios) for solver, ratios in lags.items()}
    yield finding(
        "The thesis, 14.9",
        "On BVZ and KZ2 graphs GT GRN beats Boost's BK, which beats GT D GRP and GT D GRN",
        [],
        f"we lack Boost and its files; on {len(lags['gt-grn'])} of our own moves, "
        f"mean time / our bk's: {listing(means)}",
    )
    for claim in (
        "Boost's Edmonds-Karp and push-relabel are about 100 times slower than its EK and GT GRN",
        "On the generated families Boost's BK is far behind the thesis's best solvers",
    ):
        yield finding("The thesis, 14.9", claim, [], "we have neither Boost nor the thesis's code")


def _cpu_seconds(graph: mc.Graph, solver: str) -> float:
    """With the building of the residual network, which for BK is of another form."""
    start = time.process_time()
    cut = mc.min_cut(graph, solver, threads=1)
    return time.process_time() - start or cut.stats["seconds"]


def _graphs(scene: StereoScene) -> Iterator[mc.Graph]:
    n_labels = scene.max_disparity + 1
    for method, count in MOVES.items():
        moves = stereo_moves(
            scene.left,
            scene.right,
            max_disparity=scene.max_disparity,
            method=method,
            cost="intensity",
        )
        stride = max(n_labels // count, 1)
        for move in itertools.islice(moves, stride // 2, stride * count, stride):
            yield listed(move.graph)
