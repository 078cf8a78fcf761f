"""Each study, run by its command at a tiny size. The stereo studies are tested with stereo."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from segcut import samples
from segcut.bench.studies import load_study


@pytest.fixture
def study(cli, monkeypatch):
    """Run a study with some of its constants replaced, and return the rows that it saves."""

    def run(name, *inputs, **constants):
        for constant, value in constants.items():
            monkeypatch.setattr(load_study(name), constant, value)
        status, out, err = cli("bench", name, *inputs)
        assert status == 0, err
        assert load_study(name).__doc__[:20] in out
        with Path(f"bench-results/{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return run


@pytest.fixture
def photo(cli):
    Image.open(samples.photo("coffee")).resize((48, 32)).save("small.png")
    return "small.png"


def positive(rows, column):
    return bool(rows) and all(float(row[column]) > 0 for row in rows)


def test_dimacs(study):
    rows = study("dimacs", NODES=128)
    assert len(rows) == 12
    assert positive(rows, "read MB/s")


def test_distributed(study):
    pytest.importorskip("distributed")
    small = {"SMALL_SIDE": 12, "SMALL_CHUNKS": (6,), "LARGE_SIDE": 14, "LARGE_CHUNK": 7}
    rows = study("distributed", WORKERS=1, WARM_UP_SIDE=8, **small)
    assert [(row["blocks"], row["same cut"]) for row in rows] == [("8", "yes")] * 2


def test_expansion(study):
    pytest.importorskip("gco")
    Path("venus").mkdir()
    left = np.random.default_rng(0).integers(0, 256, (12, 40), np.uint8)
    views = {"left": left, "right": np.roll(left, -2, 1), "disparity": np.full_like(left, 16)}
    for name, pixels in views.items():
        Image.fromarray(pixels).save(f"venus/{name}.png")
    (row,) = study("expansion", "venus")
    assert positive([row], "speed-up")
    assert abs(float(row["energy above gco's %"])) < 10


def test_incremental(study, photo):
    *rows, summary = study("incremental", photo, DABS=2)
    assert [row["graph"] for row in rows] == ["small.png/box-8", "small.png/seeded-8"]
    assert positive([summary], "geometric mean")


def test_megapixels(study, photo):
    rows = study("megapixels", photo, PIXELS=3000)
    assert [row["method"] for row in rows] == ["coarse to fine", "exact"]
    assert positive(rows, "seconds")


def test_scaling(study, photo):
    rows = study("scaling", photo, TILE=(12, 12))
    assert {row["pixels"] for row in rows} == {str(10 * 24 * 24)}
    assert positive(rows, "x time")


def test_startup(study):
    Image.fromarray(255 * np.eye(4, dtype=np.uint8).repeat(2, 0)).save("tiny.png")
    helped, in_colour, *_ = rows = study("startup", "tiny.png", REPEATS=1)
    assert helped["kernels compiled"] == "0" and positive([in_colour], "kernels compiled")
    assert {row["compiled again"] for row in rows} == {"0"} and positive(rows, "warm s")


def test_strokes(study, photo):
    pytest.importorskip("uvicorn")
    rows = study("strokes", photo, PIXELS=3000, STROKES=2, CLICKS=1, HASTY_CLICKS=1, RADIUS=2)
    assert positive(rows, "click ms") and positive(rows, "stroke ms")


def test_tiny(study):
    rows = study("tiny", GRAPHS=6, DISTINCT=3)
    assert [row["same values"] for row in rows] == ["yes"] * 3
    assert positive(rows, "auto")
