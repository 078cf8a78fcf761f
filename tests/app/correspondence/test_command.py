import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import maxflow_core as mc
import segcut
from segcut.io.disparity import write_kitti
from tests.app.correspondence.scenes import square_before_wall

LEFT, RIGHT, TRUTH = square_before_wall()


@pytest.fixture
def stereo(cli):
    files = {"a": LEFT, "b": RIGHT, "truth": (4 * TRUTH).astype(np.uint8), "small": LEFT[:9]}
    for name, pixels in files.items():
        Image.fromarray(pixels).save(f"{name}.png")
    return lambda *options: cli("stereo", "a.png", "b.png", "--max-disparity", 8, *options)


def test_by_default_it_writes_floats_colours_and_occlusions(stereo):
    status, out, _ = stereo()
    expected = segcut.stereo(LEFT, RIGHT, max_disparity=8)
    assert status == 0
    assert "a.disparity.pfm, a.disparity.png, a.occlusions.png" in out
    kind, size, scale, rows = Path("a.disparity.pfm").read_bytes().split(b"\n", 3)
    assert (kind, size, float(scale)) == (b"Pf", b"50 40", -1)
    assert np.array_equal(np.frombuffer(rows, "<f4").reshape(40, 50)[::-1], expected.disparity)
    assert np.array_equal(segcut.read_image("a.occlusions.png"), 255 * expected.occluded)
    colours = segcut.read_image("a.disparity.png")
    assert colours[20, 30].sum() > colours[5, 30].sum()


def test_each_float_format_reads_back_as_its_own_truth(stereo):
    stereo("-o", "d.pfm", "-o", "d.tif", "-o", "d.npy")
    for name in ("d.pfm", "d.tif", "d.npy"):
        facts = json.loads(stereo("-o", "again.png", "--truth", name, "--json").out)
        assert facts["bad_pixels_percent"] == 0


def test_with_no_range_it_says_what_it_found(stereo, cli):
    status, out, err = cli(
        "stereo", "a.png", "b.png", "--json", "--truth", "truth.png", "--truth-scale", 4
    )
    facts = json.loads(out)
    assert (status, facts["min_disparity"]) == (0, 0)
    assert facts["bad_pixels_percent"] < 0.5
    assert f"from 0 to {facts['max_disparity']}" in err


def test_swapped_views_get_one_line_of_warning(stereo, cli):
    status, _, err = cli("stereo", "b.png", "a.png", "--max-disparity", 8)
    assert (status, err.count("segcut: warning: the views seem swapped")) == (0, 1)


def test_kitti_holds_256ths_of_a_pixel_in_16_bits(stereo):
    assert stereo("--subpixel", "--kitti", "k.png", "-o", "d.npy").status == 0
    assert Path("k.png").read_bytes()[24:26] == bytes([16, 0])  # 16 bits of grey
    assert abs(np.asarray(Image.open("k.png")) / 256 - np.load("d.npy")).max() <= 1 / 512
    out = stereo("-o", "d.npy", "--truth", "k.png", "--truth-scale", 256).out
    assert "0.00%" in out


def test_kitti_marks_what_it_cannot_hold_as_unknown(stereo, cli):
    assert write_kitti(Path("k.png"), np.array([[-1, 0, 1.5, 255.99, 256]])) == 2
    assert np.asarray(Image.open("k.png")).tolist() == [[0, 1, 384, 65533, 0]]
    err = cli("stereo", "b.png", "a.png", "--min-disparity", -8, "--kitti", "k.png").err
    assert "k.png marks 2,000 pixels as unknown" in err


def test_the_rate_counts_known_pixels_under_the_mask(stereo):
    truth, mask = np.zeros((2, 40, 50), np.uint8)
    truth[:4, 10:30], truth[0, 10:30] = 8, 40
    mask[:, :20], mask[0, 20:] = 255, 128
    Image.fromarray(truth).save("sparse.png")
    Image.fromarray(mask).save("mask.png")
    out = stereo("--truth", "sparse.png", "--truth-scale", 4, "--truth-mask", "mask.png").out
    assert "Bad pixels (more than 1 off): 25.00%" in out


@pytest.mark.parametrize("method", ["kz2", "bvz"])
def test_the_saved_graphs_are_the_librarys(stereo, method):
    assert stereo("--method", method, "--save-graphs", "graphs/new").status == 0
    files = sorted(Path("graphs/new").iterdir())
    assert files[0].name == f"{method.upper()}-a-000.max"
    moves = segcut.stereo_moves(LEFT, RIGHT, max_disparity=8, method=method)
    for file, move in zip(files, moves, strict=True):
        saved = mc.read_dimacs(file)
        assert saved.n_nodes == move.graph.n_nodes + 2
        assert mc.min_cut(saved).value == mc.min_cut(move.graph).value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--min-disparity", 9], "range is empty"),
        (["-o", "a.png"], "one of the inputs"),
        (["-o", "d.txt"], ".pfm"),
        (["-o", "d.png", "--occlusions", "d.png"], "both"),
        (["--kitti", "k.tif"], "end the name in .png"),
        (["--kitti", "a.png"], "one of the inputs"),
        (["-o", "d.png", "--kitti", "d.png"], "both"),
        (["--truth", "small.png"], "50x9, but the left view is 50x40"),
        (["--truth", "truth.png", "--truth-scale", 0], "positive"),
        (["--truth-mask", "truth.png"], "need --truth"),
        (["--save-graphs", "b.png"], "b.png"),
        (["--method", "sgbm"], "kz2"),
    ],
)
def test_a_mistake_gets_one_sentence_and_writes_nothing(stereo, options, message):
    before = set(Path().iterdir())
    status, out, err = stereo(*options)
    assert (status != 0, out) == (True, "")
    assert message in err.splitlines()[-1]
    assert set(Path().iterdir()) == before


def test_unequal_sizes_are_both_named(stereo, cli):
    err = cli("stereo", "a.png", "small.png", "--max-disparity", 8).err
    assert "50x40 but the right is 50x9" in err
