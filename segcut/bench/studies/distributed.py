"""Cutting a volume in chunks, on a local cluster of two worker processes."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import maxflow_core as mc
from segcut.bench.foam import AXES, foam
from segcut.bench.measure import Timing, high_water_mark, timed
from segcut.bench.studies import Row, refuse_inputs
from segcut.extras import import_extra

WORKERS = 2
SMALL_SIDE, SMALL_CHUNKS = 256, (128, 86, 64)
LARGE_SIDE, LARGE_CHUNK, WORKER_BYTES = 560, 80, 600_000_000
WARM_UP_SIDE = 64  # of a volume that is cut off the clock, to load the kernels
NODE_BYTES = 4 * (2 * len(AXES) + 1)  # the residual network alone, with no search trees


def run(inputs: list[Path]) -> Iterator[Row]:
    refuse_inputs(inputs)
    import_extra("distributed", "distributed", "this study")
    yield from within_memory()
    yield beyond_memory()


def within_memory() -> Iterator[Row]:
    """Both routes start from capacities that are in memory already."""
    reference = in_memory(SMALL_SIDE)
    with cluster(memory_limit=0):
        from dask import persist
        from distributed import wait

        for chunk in SMALL_CHUNKS:
            source, sink, edges = persist(*foam(SMALL_SIDE, chunk))
            wait([source, sink, *edges.values()])
            seconds, cut = timed(partial(mc.distributed.min_cut, source, sink, edges))
            yield describe(cut, chunk) | {
                "in memory s": reference.seconds,
                "ratio": seconds / reference.seconds,
                "same cut": is_same(cut, reference.result),
            }


def beyond_memory() -> Row:
    """The time includes making each chunk of capacities, twice."""
    with cluster(memory_limit=WORKER_BYTES) as client:
        processes = client.run(os.getpid)
        cut = mc.distributed.min_cut(*foam(LARGE_SIDE, LARGE_CHUNK))
        restarts = len(set(client.run(os.getpid).values()) - set(processes.values()))
        peaks = client.run(high_water_mark).values() if sys.platform == "linux" else [float("nan")]
    try:
        same = is_same(cut, in_memory(LARGE_SIDE).result)
    except MemoryError:
        same = "too large to check"
    return describe(cut, LARGE_CHUNK) | {
        "graph / limits": NODE_BYTES * LARGE_SIDE**3 / (WORKERS * WORKER_BYTES),
        "limit MB": WORKER_BYTES / 1e6,
        "peak MB": max(peaks) / 1e6,
        "restarts": restarts,
        "same cut": same,
    }


def in_memory(side: int) -> Timing:
    from dask import compute

    mc.min_cut(mc.GridGraph(*compute(*foam(WARM_UP_SIDE, 64))))  # compiles
    graph = mc.GridGraph(*compute(*foam(side, 64)))
    return timed(partial(mc.min_cut, graph, threads=WORKERS))


@contextmanager
def cluster(memory_limit: int) -> Iterator[Any]:
    """A client whose workers have loaded the kernels."""
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=WORKERS,
            threads_per_worker=1,
            memory_limit=memory_limit,
            host="127.0.0.1",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.ERROR,
        ) as local,
        Client(local) as client,
    ):
        mc.distributed.min_cut(*foam(WARM_UP_SIDE, WARM_UP_SIDE // 2))
        yield client


def describe(cut: mc.Cut, chunk: int) -> Row:
    return {
        "voxels": f"{len(cut.source_side)}^3",
        "chunk": f"{chunk}^3",
        **{name: cut.stats[name] for name in ("blocks", "rounds", "discharges")},
        "MB exchanged": cut.stats["bytes_exchanged"] / 1e6,
        "seconds": cut.stats["seconds"],
    }


def is_same(cut: Any, reference: mc.Cut) -> str:
    side = cut.source_side.compute(scheduler="sync")
    return "yes" if cut.value == reference.value and (side == reference.source_side).all() else "NO"
