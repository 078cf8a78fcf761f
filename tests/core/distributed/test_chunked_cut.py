"""A cut in chunks equals the cut in memory."""

import itertools
import os
import subprocess
import sys

import numpy as np
import pytest

import maxflow_core as mc

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
psutil = pytest.importorskip("psutil")

KINDS = {
    "integers": lambda whole, rng: whole,
    "bytes": lambda whole, rng: whole.astype(np.int8),
    "huge": lambda whole, rng: whole * 2**57,
    "floats": lambda whole, rng: whole * rng.random(whole.shape),
    "wide": lambda whole, rng: whole * 10.0 ** rng.integers(-3, 18, whole.shape),
    "inf": lambda whole, rng: np.where(rng.random(whole.shape) < 0.03, np.inf, whole),
}


def random_grid(seed, kind, shape):
    """Small capacities, so many ties; long and diagonal edges; uneven, thin and empty chunks."""
    rng = np.random.default_rng(seed)

    def capacities(least, density):
        return KINDS[kind](rng.integers(least, 5, shape) * (rng.random(shape) < density), rng)

    offsets = {tuple(rng.integers(-2, 3, len(shape)).tolist()) for _ in range(4)}
    offsets = sorted({*offsets, (1,) * len(shape)} - {(0,) * len(shape)})
    weights = [(capacities(0, 0.8), capacities(0, 0.8)), capacities(0, 0.8), 1, (2, 0)]
    edges = dict(zip(offsets, itertools.cycle(weights)))
    chunks = [tuple(np.diff([0, *np.sort(rng.integers(0, n, 2)), n]).tolist()) for n in shape]
    density = rng.choice([0.1, 1])
    return capacities(-3, density), capacities(-3, density), edges, tuple(chunks)


def winding_path(side):
    """One path, along every other row in turn, that is narrowest two thirds of the way."""
    right, down, source, sink = np.zeros((4, side, side), np.int32)
    right[::2] = down[0::4, -1] = down[1::4, -1] = down[2::4, 0] = down[3::4, 0] = 9
    right[side // 3 * 2, side // 2] = 4
    source[0, 0] = sink[-1, side // 2] = 20
    return source, sink, {(0, 1): right, (1, 0): down}


def check(source, sink, edges, chunks, **options):
    """Solve both ways, and compare the cuts or the errors."""
    chunked = da.from_array(source, chunks), da.from_array(sink, 5), edges
    try:
        expected = mc.min_cut(mc.GridGraph(source, sink, edges))
    except (ValueError, OverflowError) as error:
        with pytest.raises(type(error), match=r"unbounded|64 bits"):
            mc.distributed.min_cut(*chunked)
        return None
    cut = mc.distributed.min_cut(*chunked, **options)
    assert type(cut.value) is type(expected.value)
    assert cut.value == expected.value or (
        isinstance(cut.value, float) and cut.value == pytest.approx(expected.value, rel=1e-12)
    )
    np.testing.assert_array_equal(cut.source_side.compute(), expected.source_side)
    return cut


@pytest.mark.parametrize("shape", [(23,), (9, 11), (5, 6, 4)])
@pytest.mark.parametrize("kind", KINDS)
def test_random_grids(kind, shape):
    for seed in range(3):
        check(*random_grid(seed, kind, shape))


@pytest.mark.parametrize("rank", [1, 3])
def test_blocks_that_change_solver(monkeypatch, rank):
    monkeypatch.setattr("maxflow_core.solving.auto.thresholds.BK_PUSHES_IN_VOLUME", 0)
    rng, shape = np.random.default_rng(rank), (20, 26, 24)
    offsets = itertools.product((-1, 0, 1), repeat=3)
    half = [step for step in offsets if step > (0, 0, 0) and np.count_nonzero(step) <= rank]
    edges = {step: tuple(rng.integers(0, 5, (2, *shape))) for step in half}
    assert check(*rng.integers(0, 30, (2, *shape)), edges, chunks=(10, 13, 24))


def test_chunks_of_one_node():
    check(*random_grid(0, "integers", (5, 6))[:3], chunks=1)


def test_a_grid_with_no_nodes_or_no_edges():
    assert mc.distributed.min_cut(da.zeros((0, 3), dtype=int), 0, {(0, 1): 1}).value == 0
    check(np.arange(6), np.arange(6)[::-1], {}, chunks=2)


def test_settled_blocks_are_left_alone():
    source, sink = np.zeros(40, int), np.ones(40, int)
    source[3] = 3
    working = []
    check(source, sink, {(1,): 1}, 4, progress=lambda _, blocks: working.append(blocks))
    assert working[0] == 10
    assert 0 < sum(working[1:]) <= 4


def test_an_error_names_the_place_in_the_whole_grid():
    weights = np.ones((8, 8))
    weights[5, 6] = -1
    with pytest.raises(ValueError, match=r"edges\[\(0, 1\)\]\[5, 6\] is -1"):
        mc.distributed.min_cut(da.ones((8, 8), chunks=3), 0, {(0, 1): da.from_array(weights)})
    with pytest.raises(ValueError, match=r"sink_capacity has shape \(8, 7\)"):
        mc.distributed.min_cut(da.ones((8, 8)), da.ones((8, 7)), {})
    with pytest.raises(ValueError, match=r"unbounded.*chunk \["):
        mc.distributed.min_cut(da.from_array([np.inf, 0, 0], 1), [0, 0, np.inf], {1: np.inf})


def test_no_block_is_left_on_disk(tmp_path):
    def interrupt(number, _):
        if number == 3:
            assert len(list(tmp_path.glob("*/*"))) == 9
            raise KeyboardInterrupt

    with dask.config.set(temporary_directory=str(tmp_path)), pytest.raises(KeyboardInterrupt):
        check(*winding_path(9), 3, progress=interrupt)
    assert not list(tmp_path.iterdir())


def test_the_core_does_not_import_dask():
    code = "import sys, maxflow_core as mc; mc.min_cut; sys.exit('dask' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_graph_too_big_for_memory_points_here():
    graph = mc.GridGraph(np.broadcast_to(1, (10**4,) * 3), 0, {(0, 0, 1): 1})
    with pytest.raises(MemoryError, match=r"maxflow_core\.distributed\.min_cut"):
        mc.min_cut(graph)


@pytest.mark.parametrize(
    ("kind", "shape"), [("integers", (14, 13)), ("floats", (9, 8)), ("inf", (5, 6, 7))]
)
def test_random_grids_on_a_cluster(client, kind, shape):
    assert check(*random_grid(4, kind, shape))


def test_a_winding_path_on_a_cluster(client):
    cut = check(*winding_path(9), chunks=(9, 3))
    assert cut.value == 4
    assert cut.stats["rounds"] > 8


def test_a_killed_worker_changes_nothing(client):
    killed = []

    def kill(number, _):
        if number == 5:
            held = client.has_what()
            victim = max(held, key=lambda worker: len(held[worker]))
            killed.extend(held[victim])
            psutil.Process(client.run(os.getpid)[victim]).kill()

    calm, troubled = check(*winding_path(9), 3), check(*winding_path(9), 3, progress=kill)
    assert killed
    assert {**calm.stats, "seconds": 0} == {**troubled.stats, "seconds": 0}
