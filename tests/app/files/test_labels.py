"""Hints as labelme, ilastik and napari save them."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import tifffile
from PIL import Image

from segcut.io import Picture, read_markers, read_prior, write_image
from segcut.io.hints import read_onto

SQUARE = np.pad(np.ones((10, 12), bool), 9)


def save_as_ilastik(name, array, axes):
    with h5py.File(name, "w") as file:
        file["exported_data"] = array
        file["exported_data"].attrs["axistags"] = json.dumps({"axes": [{"key": a} for a in axes]})


def test_labelmes_polygons_and_its_png(data):
    exported = np.array(Image.open(data / "labels/apc2016_obj3.label.png"))
    for name in "apc2016_obj3.label.png", "apc2016_obj3.json":
        assert (read_prior(data / "labels" / name, exported.shape) == (exported > 0)).mean() > 0.999
    drawn, names = read_onto(data / "labels/apc2016_obj3.json", "markers", Picture.of(exported))
    exported_as = {name: number for number, name in enumerate(sorted(names.values()), start=1)}
    for label, name in names.items():
        assert (exported[drawn == label] == exported_as[name]).mean() > 0.99


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_labelmes_other_shapes(cli, encoding):
    shapes = [
        {"label": "_background_", "shape_type": "line", "points": [[0, 0], [29, 0]]},
        {"label": "écrou", "shape_type": "rectangle", "points": [[14, 12], [10, 9]]},
        {"label": "b", "shape_type": "circle", "points": [[22, 20], [24, 20]]},
        {"label": "écrou", "shape_type": "point", "points": [[5, 22]]},
    ]
    Path("a.json").write_text(json.dumps({"shapes": shapes}, ensure_ascii=False), encoding)
    markers = read_markers("a.json", SQUARE.shape)
    assert markers[[0, 10, 20, 22, 15], [9, 12, 22, 5, 25]].tolist() == [1, 3, 4, 3, 0]


@pytest.mark.parametrize("fault", [{"label": None}, {"points": [[1, np.nan]]}, {"points": []}])
def test_a_faulty_labelme_shape_is_named(cli, fault):
    point = {"label": "a", "shape_type": "point", "points": [[5, 22]]}
    Path("a.json").write_text(json.dumps({"shapes": [point, point | fault]}))
    with pytest.raises(ValueError, match="its shape 2 needs"):
        read_markers("a.json", SQUARE.shape)


@pytest.mark.parametrize(
    "labels",
    [1 + SQUARE.astype("u1"), 1.0 + SQUARE, 10 + 80.0 * SQUARE, 255.0 * SQUARE, 300 * SQUARE],
)
def test_labels_as_a_prior(cli, labels):
    write_image("p.tif", labels)
    np.testing.assert_array_equal(read_prior("p.tif", SQUARE.shape), SQUARE)


@pytest.mark.parametrize("name", ["p.h5", "first.npy", "last.npy", "large.npy", "p.tif"])
def test_class_probabilities_need_a_choice(cli, name):
    classes = np.dstack([0.1 + 0.8 * SQUARE, 0.9 - 0.8 * SQUARE]).astype(np.float32)
    save_as_ilastik("p.h5", classes.T[None], "tcxy")
    np.save("first.npy", np.moveaxis(classes, -1, 0))
    np.save("large.npy", np.load("first.npy").repeat(2, axis=1).repeat(2, axis=2))
    np.save("last.npy", classes)
    tifffile.imwrite("p.tif", classes)
    write_image("a.png", SQUARE * np.uint8(200))
    command = "segment", "a.png", "--prior", name, "--features", "colour", "-o", "m.npy"
    assert "2 classes: say which is the object with --prior-class" in cli(*command).err
    assert cli(*command, "--prior-class", 0).status == 0
    np.testing.assert_array_equal(np.load("m.npy"), SQUARE)


def test_a_folder_of_ilastiks_exports(cli):
    Path("in").mkdir()
    write_image("in/a.png", SQUARE * np.uint8(200))
    save_as_ilastik("in/a_Simple Segmentation.h5", (2 - SQUARE)[..., None], "yxc")
    cli("segment", "in", "--prior", "in", "--prior-class", 1, "-o", "{name}.npy")
    np.testing.assert_array_equal(np.load("a.npy"), SQUARE)


@pytest.mark.parametrize("photometric, depth", [("minisblack", 5), ("rgb", 3), ("rgb", 4)])
def test_naparis_labels_are_slices_even_if_saved_as_colours(cli, photometric, depth):
    labels = np.random.default_rng(0).integers(0, 3, (depth, 8, 9)).astype(np.int32)
    planes = {"planarconfig": "separate"} if photometric == "rgb" else {}
    tifffile.imwrite("s.tif", labels, photometric=photometric, compression="zlib", **planes)
    np.testing.assert_array_equal(read_markers("s.tif", labels.shape), labels)
