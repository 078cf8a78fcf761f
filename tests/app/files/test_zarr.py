"""`segcut segment` on Zarr stores, and on a cluster."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import segcut
from segcut import samples

zarr = pytest.importorskip("zarr")
da = pytest.importorskip("dask.array")

SHAPE = (30, 34, 38)
BALL = np.square(np.indices(SHAPE).T - (14, 17, 20)).sum(axis=-1).T < 100
VOLUME = (1000 + 400 * BALL + np.random.default_rng(0).normal(0, 100, SHAPE)).astype(np.uint16)
SEEDS = np.zeros(SHAPE, np.uint8)
SEEDS[14, 14:20, 17:23], SEEDS[2, 2:30, 2:30] = 2, 1
COMMAND = "segment", "volume.zarr", "--chunked", "--markers", "seeds.zarr", "-o", "mask.zarr"


def save(name, array):
    zarr.create_array(name, data=array, chunks=(8, 16, 16, 3)[: array.ndim], overwrite=True)


def load(name):
    return zarr.open_array(name, mode="r")[...]


def overlap(mask):
    return (BALL & (mask == 1)).sum() / (BALL | (mask == 1)).sum()


@pytest.fixture(autouse=True)
def stores(cli, monkeypatch):
    monkeypatch.setattr("segcut.batch.chunked.BLOCK_PIXELS", 16**3)
    save("volume.zarr", VOLUME)
    save("seeds.zarr", SEEDS)


def test_the_mask_is_that_of_the_volume_in_memory(cli, monkeypatch):
    """The first cut in memory, that is: islands and pinholes are not looked for in a store."""
    monkeypatch.setattr(
        "segcut.segmentation.pipeline.cut_without_islands",
        lambda energy, hints, cutter, tidying: cutter.minimize(energy),
    )
    status, out, err = cli(*COMMAND, "--json")
    expected = segcut.segment(VOLUME, markers=SEEDS)
    assert status == 0
    assert "round 1, 18 blocks" in err
    assert "round 2" in err
    np.testing.assert_array_equal(load("mask.zarr"), expected.mask)
    assert json.loads(out)["energy"] == pytest.approx(expected.energy, rel=1e-3)
    assert "skipped" in cli(*COMMAND, "--skip-existing").out


def test_a_store_that_fits_in_memory_is_cut_as_its_array(cli):
    seeds = SEEDS + 3 * np.roll(SEEDS > 1, 1, axis=0)
    np.save("seeds.npy", seeds)
    outputs = "-o", "mask.zarr", "--overlay", "look.png"
    assert cli("segment", "volume.zarr", "--markers", "seeds.npy", *outputs).status == 0
    np.testing.assert_array_equal(load("mask.zarr"), segcut.segment(VOLUME, markers=seeds).labels)


def test_a_store_that_does_not_fit_is_cut_in_chunks(cli, monkeypatch):
    monkeypatch.setattr("maxflow_core.runtime.memory.available_memory", lambda: 10**6)
    assert "round 1" in cli("segment", "volume.zarr", "--markers", "seeds.zarr").err


@pytest.mark.parametrize("name", ["ignore.zarr", "ignore.npy"])
def test_chunks_take_a_box_clicks_channels_and_gaps(cli, name):
    disc = np.hypot(*(np.indices((100, 150)) - 50)) < 20
    disc |= np.roll(disc, 70, axis=1)
    bands = np.random.default_rng(0).normal(0, 1, (100, 150, 2)) + 9 * disc[..., None] * (0, 1)
    bands[:40, :45] = np.nan
    ignore = np.zeros(disc.shape, np.uint8)
    ignore[60:, 55:] = 1
    save("flat.zarr", bands)
    save("ignore.zarr", ignore)
    np.save("ignore.npy", ignore)
    hints = "--box", "20,20,80,80", "--click", "50,50", "--ignore", name, "--channels", 1
    assert cli("segment", "flat.zarr", "--chunked", *hints).status == 0
    expected = disc & (ignore == 0) & ~np.isnan(bands[..., 0]) & (np.arange(150) < 80)
    np.testing.assert_array_equal(load("flat.mask.zarr"), expected)


def test_a_sample_is_enough_and_marks_are_kept(cli, monkeypatch):
    monkeypatch.setattr("segcut.segmentation.chunked._SAMPLE_PIXELS", 2000)
    assert cli(*COMMAND).status == 0
    mask = load("mask.zarr")
    assert overlap(mask) > 0.9
    np.testing.assert_array_equal(mask[SEEDS > 0], SEEDS[SEEDS > 0] - 1)


def test_a_prior_in_levels_of_255(cli):
    save("prior.zarr", np.where(np.roll(BALL, 2, axis=0), np.uint8(220), np.uint8(30)))
    assert cli("segment", "volume.zarr", "--chunked", "--prior", "prior.zarr").status == 0
    assert overlap(load("volume.mask.zarr")) > 0.9


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError("the disk is full")])
def test_a_failed_run_leaves_the_old_mask_or_none(cli, monkeypatch, error):
    def store_half(side, mask, **_):
        mask[:16] = 1
        raise error

    monkeypatch.setattr(da, "store", store_half)
    assert cli(*COMMAND).status != 0
    assert sorted(path.name for path in Path().iterdir()) == ["seeds.zarr", "volume.zarr"]
    save("mask.zarr", SEEDS)
    assert cli(*COMMAND).status != 0
    np.testing.assert_array_equal(load("mask.zarr"), SEEDS)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("missing.zarr", "no such file"),
        ("notes.zarr", "not a Zarr store"),
        ("group.zarr", "group.zarr/0"),
        ("nan.zarr", "NaN"),
        ("damaged.zarr", "damaged"),
        ("volume.zarr --markers small.zarr", "wrong size"),
        ("volume.zarr --markers several.zarr", "one object"),
        ("volume.zarr --box 1,1,9,9", "box"),
        ("volume.zarr --find-similar", "--find-similar"),
        ("endless.zarr", "over the limit"),
        ("volume.zarr --smoothness inf", "smoothness"),
        ("volume.zarr --overlay look.png", "only a mask"),
        ("volume.zarr -o mask.png", "NAME.zarr"),
        ("volume.zarr -o volume.zarr", "one of the inputs"),
        ("group.zarr/0 -o group.zarr", "overlaps"),
        ("volume.zarr -o notes.zarr", "not a Zarr array"),
    ],
)
def test_mistakes_get_one_sentence(cli, arguments, complaint):
    save("small.zarr", SEEDS[1:])
    save("several.zarr", SEEDS + 3 * np.roll(SEEDS > 1, 1, axis=0))
    save("nan.zarr", np.full(SHAPE, np.nan))
    zarr.create_array("endless.zarr", shape=(10**6,) * 3, chunks=(64,) * 3, dtype="u1")
    zarr.create_group("group.zarr")
    save("group.zarr/0", SEEDS)
    Path(shutil.copytree("volume.zarr", "damaged.zarr"), "c/1/1/1").write_text("not a chunk")
    Path("notes.zarr").mkdir()
    Path("notes.zarr/keep.txt").write_text("precious")
    before = set(Path().rglob("*"))
    status, _, err = cli("segment", "--chunked", *arguments.split())
    assert status == 1
    assert complaint in err
    assert len(err.splitlines()) == 1
    assert set(Path().rglob("*")) == before


def test_a_terminated_run_leaves_no_blocks_on_disk():
    Path("blocks").mkdir()
    code = """if True:
        import signal, sys
        from segcut.cli import batches, main
        batches.tell_round = lambda *_: signal.raise_signal(signal.SIGTERM)
        sys.exit(main())
    """
    settings = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(Path("blocks").absolute())}
    assert subprocess.run([sys.executable, "-c", code, *COMMAND], env=settings).returncode == 130
    assert not Path("mask.zarr").exists()
    assert not list(Path("blocks").iterdir())


def test_a_volume_too_big_for_memory_points_here(cli, monkeypatch):
    monkeypatch.setattr("maxflow_core.runtime.memory.NOT_WORTH_ASKING", 0)
    monkeypatch.setattr("maxflow_core.runtime.memory.available_memory", lambda: 1000)
    np.save("volume.npy", VOLUME)
    assert cli("segment", "volume.npy").err.count("segcut segment volume.zarr") == 1


def test_a_store_on_a_cluster(cli, cluster):
    assert cli(*COMMAND, "--scheduler", cluster.scheduler_address).status == 0
    assert cli(*COMMAND[:-1], "local.zarr").status == 0
    np.testing.assert_array_equal(load("mask.zarr"), load("local.zarr"))


def test_a_folder_on_a_cluster(cli, cluster):
    Path("photos").mkdir()
    np.save("photos/cat.npy", segcut.read_image(samples.photo("cat"))[::8, ::8])
    Path("photos/broken.png").write_text("not a picture")
    status, out, err = cli(
        "segment", "photos", "-o", "there/", "--scheduler", cluster.scheduler_address
    )
    assert status == 1
    assert out.startswith("photos/cat.npy")
    assert "1 done, 0 skipped, 1 failed" in err
    cli("segment", "photos", "-o", "here/")
    (mask,) = Path("there").iterdir()
    assert mask.read_bytes() == Path("here", mask.name).read_bytes()


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    monkeypatch.setattr("segcut.cli.cluster.PATIENCE", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        status, _, err = cli(*COMMAND, "--scheduler", f"127.0.0.1:{unheard.getsockname()[1]}")
    assert status == 1
    assert "no Dask scheduler answers" in err
