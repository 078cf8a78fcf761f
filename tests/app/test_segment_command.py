import io
import json
import logging
import os
import pickle
import subprocess
import sys
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

import maxflow_core as mc
import segcut
from segcut.batch.in_memory import run_job
from segcut.batch.job import Job
from segcut.io import atomic_path, read_picture, write_image

DISC = np.hypot(*(np.indices((60, 40)) - np.array([24, 20])[:, None, None])) < 12
RED, BLUE = (220, 40, 30), (30, 60, 160)
PHOTO = np.where(DISC[..., None], RED, BLUE).astype(np.uint8)
GREY = np.where(DISC, 200, 60).astype(np.uint8)
BOX = "--box", "4,8,37,41"


@pytest.fixture(autouse=True)
def disc(cli):
    write_image("disc.png", PHOTO)


def load(path):
    with Image.open(path) as image:
        return np.array(image)


def names_in(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())


def assert_disc(path):
    np.testing.assert_array_equal(load(path), DISC * np.uint8(255), strict=True)


def two_dots():
    strokes = np.zeros((*DISC.shape, 3), np.uint8)
    strokes[24, 20], strokes[55, 5] = (0, 255, 0), (255, 0, 0)
    return strokes


def test_with_nothing_named_it_writes_a_mask_and_a_cutout_and_says_so(cli):
    status, out, _ = cli("segment", "disc.png")
    assert status == 0 and "disc.mask.png" in out and "disc.cutout.png" in out
    assert names_in() == ["disc.cutout.png", "disc.mask.png", "disc.png"]
    assert_disc("disc.mask.png")
    np.testing.assert_array_equal(load("disc.cutout.png")[..., 3] > 127, DISC)


@pytest.mark.parametrize(
    "hint",
    [
        BOX,
        ("--box", "0,0,40,60"),
        ("--box", "-9,-9,99,99"),
        ("--scribbles", "dots.png"),
        ("--click", "20,24", "--background-click", "5,55"),
        ("--prior", "prior.png"),
    ],
)
def test_each_hint_finds_the_disc(cli, hint):
    write_image("dots.png", two_dots())
    write_image("prior.png", GREY[::4, ::4])
    assert cli("segment", "disc.png", *hint, "-o", "mask.png").status == 0
    assert_disc("mask.png")


@pytest.mark.parametrize(
    "name, image",
    [
        ("grey.png", Image.fromarray(GREY)),
        ("grey-alpha.png", Image.fromarray(GREY).convert("LA")),
        ("bits.png", Image.fromarray(DISC)),
        ("palette.png", Image.fromarray(PHOTO).quantize(2)),
        ("rgba.png", Image.fromarray(PHOTO).convert("RGBA")),
        ("clear.png", Image.fromarray(np.dstack([0 * PHOTO, DISC * np.uint8(255)]))),
        ("cmyk.tif", Image.fromarray(PHOTO).convert("CMYK")),
        ("float.tif", Image.fromarray(GREY / np.float32(255))),
        ("deep.png", Image.fromarray(np.where(DISC, 1100, 1000).astype(np.uint16))),
    ],
)
def test_one_disc_in_every_pixel_format(cli, name, image):
    image.save(name)
    outputs = "-o", "mask.png", "--cutout", "cutout.png", "--overlay", "overlay.jpg"
    assert cli("segment", name, *BOX, *outputs).status == 0
    assert_disc("mask.png")
    np.testing.assert_array_equal(load("cutout.png")[..., 3] > 127, DISC)


def test_hints_and_mask_are_as_the_photo_is_displayed(cli):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(np.rot90(PHOTO)).save("turned.jpg", exif=exif, quality=98, subsampling=0)
    write_image("dots.png", two_dots())
    assert cli("segment", "turned.jpg", *BOX, "--scribbles", "dots.png").status == 0
    assert_disc("turned.mask.png")


@pytest.mark.parametrize("shape", [(20, 20), (1, 1), (1, 9)])
def test_an_empty_mask_is_reported(cli, shape):
    write_image("flat.png", np.full(shape, 7, np.uint8))
    status, out, _ = cli("segment", "flat.png", "--crop")
    assert status == 0 and "empty" in out
    np.testing.assert_array_equal(load("flat.mask.png"), np.zeros(shape))


@pytest.mark.parametrize(
    "options, colour", [((), (255, 255, 255)), (("--backdrop", "teal"), (0, 128, 128))]
)
def test_a_jpeg_cutout_is_opaque(cli, options, colour):
    cli("segment", "disc.png", *BOX, "--cutout", "cutout.jpg", *options)
    np.testing.assert_allclose(load("cutout.jpg")[[58, 24], [1, 20]], [colour, RED], atol=4)


@pytest.mark.parametrize("name", ["c.png", "c.jpg", "c.webp", "c.tif"])
def test_a_cropped_cutout_keeps_the_profile(cli, name):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(PHOTO).save("tagged.png", icc_profile=profile)
    cli("segment", "tagged.png", *BOX, "--cutout", name, "--crop")
    with Image.open(name) as cutout:
        assert cutout.info["icc_profile"] == profile
        assert 23 <= cutout.width == cutout.height <= 27


def test_several_markers_give_a_label_image(cli):
    photo, markers, expected = PHOTO.copy(), np.zeros(DISC.shape, np.uint8), 1 + DISC
    photo[45:55, 10:30], expected[45:55, 10:30] = (240, 240, 0), 7
    markers[2, 2], markers[24, 20], markers[50, 20] = 1, 2, 7
    write_image("two.png", photo)
    write_image("markers.png", markers)
    assert "2 objects" in cli("segment", "two.png", "--markers", "markers.png").out
    np.testing.assert_array_equal(load("two.mask.png"), expected)


def two_objects():
    photo, labels = PHOTO.copy(), 1 + DISC
    photo[45:55, 10:30], labels[45:55, 10:30] = (240, 240, 0), 3
    write_image("two.png", photo)
    return labels


def test_each_box_is_an_object_and_the_png_shows_them(cli):
    expected = two_objects()
    options = *BOX, "--box", "6,42,34,58", "--features", "color", "--overlay", "look.png"
    report = json.loads(cli("segment", "two.png", *options, "-o", "mask.png", "--json").out)
    assert (report["objects"], report["features"], report["hints"]) == (2, "colour", ["box"])
    np.testing.assert_array_equal(load("mask.png"), expected)
    np.testing.assert_array_equal(segcut.read_image("mask.png"), expected)
    shown = np.array(Image.open("mask.png").convert("RGB")).astype(int)
    assert shown[0, 0].sum() == 0 and np.abs(shown[24, 20] - shown[50, 20]).sum() > 200
    assert (load("look.png")[[8, 42], 20] == 255).all()


def test_a_click_marks_the_smallest_box_that_holds_it(cli):
    two_objects()
    boxes = "--box", "2,2,38,59", "--box", "6,42,34,58"
    clicks = "--click", "20,50", "--click", "20,24", "--background-click", "12,24"
    assert cli("segment", "two.png", *boxes, *clicks, "-o", "mask.png").status == 0
    assert load("mask.png")[[50, 24, 24], [20, 20, 12]].tolist() == [3, 2, 1]


def test_find_similar_takes_the_unmarked_twin(cli):
    write_image("twins.png", np.hstack([PHOTO, PHOTO]))
    cli("segment", "twins.png", "--click", "20,24", "--find-similar", "-o", "mask.png")
    np.testing.assert_array_equal(load("mask.png") > 0, np.hstack([DISC, DISC]))


def test_a_warning_is_one_plain_line(cli):
    status, _, err = cli("segment", "disc.png", "--box", "4,8,3000,2200")
    (line,) = [line for line in err.splitlines() if "Compiling" not in line]
    assert status == 0 and line.startswith("segcut: warning: ") and "box" in line


def test_json_and_the_saved_graph(cli):
    _, out, _ = cli(
        "segment", "disc.png", *BOX, "--json", "--save-graph", "g.max", "--solver", "bk"
    )
    report = json.loads(out)
    assert (report["solver"], report["shape"], report["coverage"]) == ("bk", [60, 40], DISC.mean())
    graph = segcut.segment(PHOTO, box=(4, 8, 37, 41)).graph
    assert mc.min_cut(mc.read_dimacs(report["outputs"]["graph"])).value == mc.min_cut(graph).value


def ball():
    z, y, x = np.indices((10, 40, 40))
    inside = np.sqrt((4 * z - 18) ** 2 + (y - 20) ** 2 + (x - 20) ** 2) < 13
    markers = np.zeros(inside.shape, np.uint8)
    markers[4:6, 18:22, 18:22], markers[:, :3] = 2, 1
    noise = np.random.default_rng(0).normal(0, 10, inside.shape)
    return inside, (100 * inside + noise).astype(np.int16), markers


def test_a_nifti_mask_keeps_the_geometry(cli):
    inside, voxels, markers = ball()
    affine = np.array([[0, -1, 0, 5], [4, 0, 0, 6], [0, 0, 1, 7], [0, 0, 0, 1.0]])
    image = nibabel.Nifti1Image(voxels[..., None], affine)
    image.header.set_slope_inter(2, -1000)
    image.to_filename("ball.nii.gz")
    np.save("markers.npy", markers)
    arguments = "segment", "ball.nii.gz", "--markers", "markers.npy"
    assert cli(*arguments).status == cli(*arguments, "--overlay", "slices.png").status == 0
    mask = nibabel.load("ball.mask.nii.gz")
    np.testing.assert_array_equal(mask.affine, affine)
    np.testing.assert_array_equal(mask.get_fdata(), inside[..., None])
    assert load("slices.png").ndim == 3


def test_spacing_reaches_the_cut_and_the_output(cli):
    inside, voxels, markers = ball()
    tifffile.imwrite("ball.tif", voxels)
    tifffile.imwrite("markers.tif", markers)
    options = "--spacing", "4,1,1", "--connectivity", 26, "--json"
    _, out, _ = cli("segment", "ball.tif", "--markers", "markers.tif", *options)
    expected = segcut.segment(voxels, markers=markers, spacing=(4, 1, 1), connectivity=26)
    assert json.loads(out)["energy"] == expected.energy
    mask = read_picture("ball.mask.tif")
    assert mask.spacing == (4, 1, 1)
    np.testing.assert_array_equal(mask.pixels > 0, inside)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("missing.png", "missing.png: no such file"),
        ("empty.png", "empty.png: it is empty"),
        ("cut.png", "cut.png: it is truncated"),
        ("text.png", "text.png: it is not an image"),
        ("nan.tif", "NaN"),
        ("disc.png --box 5,5,5,9", "no area"),
        ("disc.png --click 40,5", "the click 40,5 lies outside the picture, which is 40x60"),
        ("disc.png --background-click 3,-1", "lies outside"),
        ("disc.png --click 4", "a click on it is X,Y"),
        ("disc.png --click 4,4 --background-click 4,4", "both"),
        ("disc.png --features deep", "auto, learned or colour"),
        ("disc.png --channels 3", "it has channels 0 to 2"),
        ("disc.png --channels 1,1", "once"),
        ("disc.png --axes ZCYX", "names 4 axes"),
        ("disc.png --axes YY", "once each"),
        ("disc.png --spacing 1,2,3", "one number for each of Y,X"),
        ("disc.png --prior disc.png", "--prior-class"),
        ("disc.png --ignore small.png", "wrong size"),
        ("disc.png --annotations a.txt", ".json for COCO"),
        ("volume.npy --annotations a.json", "not volumes"),
        ("disc.png --box 1,2,3", "four numbers"),
        ("disc.png --box 100,100,200,200", "box"),
        ("disc.png -o nowhere/mask.png", "no folder nowhere"),
        ("disc.png -o disc.png", "one of the inputs"),
        ("disc.png -o link.png", "one of the inputs"),
        ("disc.png -o a.png --cutout a.png", "already the mask"),
        ("disc.png -o mask.jpg", "must end in one of .png"),
        ("disc.png --scribbles small.png", "it is 10x20, but the image is 40x60"),
        ("disc.png --scribbles disc.png", "no strokes"),
        ("disc.png --markers disc.png", "not a label image"),
        ("disc.png --backdrop nocolour", "not a colour"),
        ("disc.png --solver nosolver", "no solver named"),
        ("disc.png small.png -o mask.png", "name a folder"),
        ("volume.npy -o mask.png", "a volume's name"),
    ],
)
def test_a_mistake_gets_one_sentence_and_writes_nothing(cli, arguments, cause):
    Path("empty.png").touch()
    Path("cut.png").write_bytes(Path("disc.png").read_bytes()[:100])
    Path("text.png").write_text("not a picture")
    Path("link.png").symlink_to("disc.png")
    write_image("small.png", PHOTO[:20, :10])
    write_image("nan.tif", np.full(DISC.shape, np.nan))
    np.save("volume.npy", np.zeros((5, 5, 5)))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = cli("segment", *arguments.split())
    assert status != 0 and out == ""
    assert cause in err and err.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_folder_with_a_bad_file_and_a_shared_stem(cli):
    Path("in").mkdir()
    for name in "a.png", "a.tif", "b.PNG", "b.mask.png":
        write_image(f"in/{name}", PHOTO)
    Path("in/cut.png").write_bytes(Path("disc.png").read_bytes()[:100])
    Path("in/notes.txt").touch()
    status, _, err = cli("segment", "in", *BOX, "-o", "out", "-j", 2)
    assert status == 1 and "cut.png" in err and "3 done, 0 skipped, 1 failed" in err
    assert names_in("out") == ["a.png.mask.png", "a.tif.mask.png", "b.mask.png"]
    for path in Path("out").iterdir():
        assert_disc(path)

    Path("out/b.mask.png").unlink()
    _, _, err = cli("segment", "in", *BOX, "-o", "out", "--skip-existing")
    assert "1 done, 2 skipped, 1 failed" in err


def test_hints_are_matched_by_name(cli):
    for folder in "in", "hints":
        Path(folder).mkdir()
    for name in "abc":
        write_image(f"in/{name}.tif", PHOTO)
    write_image("hints/a.png", two_dots())
    write_image("hints/b.scribbles.png", two_dots()[..., [1, 0, 2]])
    status, out, _ = cli("segment", "in", "--scribbles", "hints", "-o", "out/{name}.png", "--json")
    assert status == 1
    assert [line["image"] for line in map(json.loads, out.splitlines()) if "error" in line] == [
        "in/c.tif"
    ]
    assert_disc("out/a.png")
    assert load("out/b.png")[[24, 55], [20, 5]].tolist() == [0, 255]


def test_a_job_and_its_report_pickle():
    job = Job(Path("disc.png"), {}, {"mask": Path("mask.png")})
    report = run_job(pickle.loads(pickle.dumps(job)))
    assert pickle.loads(pickle.dumps(report)) == report
    assert_disc("mask.png")


def test_pipes(cli, monkeypatch):
    piped = io.BytesIO()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("disc.png").read_bytes())))
        patch.setattr(sys, "stdout", stdout := io.TextIOWrapper(piped))
        status, _, err = cli("segment", "-", *BOX, "-o", "-")
    stdout.detach()
    assert status == 0 and "covers" in err and piped.getvalue().endswith(b"IEND\xaeB`\x82")
    assert_disc(piped)
    assert names_in() == ["disc.png"]


def test_a_failed_write_leaves_the_old_file():
    with pytest.raises(KeyboardInterrupt), atomic_path(Path("disc.png")) as staged:
        staged.write_text("half of it")
        raise KeyboardInterrupt
    assert names_in() == ["disc.png"]
    np.testing.assert_array_equal(load("disc.png"), PHOTO)


@pytest.mark.parametrize(
    "error, status, words",
    [
        (KeyboardInterrupt, 130, "interrupted"),
        (MemoryError, 1, "memory"),
        (TimeoutError, 1, "time limit"),
    ],
)
def test_a_run_that_is_cut_short(cli, monkeypatch, error, status, words):
    def compile_twice_and_stop(*arguments, **options):
        for kernel in "first", "second":
            logging.getLogger("maxflow_core").info("compiling %s", kernel)
        raise error

    monkeypatch.setattr(segcut, "segment", compile_twice_and_stop)
    outcome = cli("segment", "disc.png")
    notice, complaint = outcome.err.splitlines()
    assert outcome.status == status and "Compiling" in notice and words in complaint


def test_help_and_early_mistakes_import_nothing_slow():
    script = """
import sys
from segcut.cli import COMMANDS, main
for command in COMMANDS:
    assert main([command, "--help"]) == 0
for mistake in "", "missing.png", "disc.png --solver x", "disc.png -o nowhere/mask.png":
    assert main(["segment", *mistake.split()]) != 0
assert not {"numba", "scipy", "tifffile"} & set(sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": str(Path(segcut.__file__).parents[1])}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
