import json
from pathlib import Path

import numpy as np
import pytest
import shapely

from segcut.io import coco_image, geojson_image, write_coco, write_image

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pycocotools")

RING = np.abs(np.hypot(*(np.indices((50, 60)) - 25)) - 10) < 5


def read_coco(path):
    return pytest.importorskip("pycocotools.coco").COCO(path)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (7, 5), (40, 300)])
def test_pycocotools_agrees_on_masks_areas_and_boxes(tmp_path, shape):
    tools = pytest.importorskip("pycocotools.mask")
    rng = np.random.default_rng(0)
    images = [rng.choice([1, 2, 7], shape, p=odds) for odds in rng.dirichlet([0.2] * 3, 20)]
    write_coco(tmp_path / "a.json", [coco_image("é.png", each, {7: "cat"}) for each in images])
    coco = read_coco(tmp_path / "a.json")
    for labels, image_id in zip(images, coco.imgs, strict=True):
        found = np.ones(shape, int)
        for annotation in coco.imgToAnns[image_id]:
            name = coco.cats[annotation["category_id"]]["name"]
            found[coco.annToMask(annotation) > 0] = {"object": 2, "cat": 7}[name]
            assert annotation["area"] == tools.area(annotation["segmentation"])
            assert annotation["bbox"] == tools.toBbox(annotation["segmentation"]).tolist()
        np.testing.assert_array_equal(found, labels)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.7, 1])
def test_outlines_are_valid_and_cover_exactly_their_pixels(share):
    rng = np.random.default_rng(0)
    labels = rng.choice([1, 2, 5], (20, 30), p=[1 - share, 0.9 * share, 0.1 * share])
    rows, columns = np.indices(labels.shape) + 0.5
    features = geojson_image("a.png", labels, None, None)["features"]
    assert len(features) == 2
    for feature in features:
        outline = shapely.from_geojson(json.dumps(feature))
        inside = labels == feature["properties"]["label"]
        assert outline.is_valid and outline.area == inside.sum()
        assert all(part.exterior.is_ccw for part in shapely.get_parts(outline))
        np.testing.assert_array_equal(shapely.contains_xy(outline, columns, rows), inside)


def test_a_folder_shares_one_file_even_with_images_skipped(cli):
    Path("in").mkdir()
    rings = {f"{shift}.png": np.roll(RING, shift, axis=1) for shift in (0, 4, 8)}
    for name, ring in rings.items():
        write_image(f"in/{name}", ring * np.uint8(200))
    command = "segment", "in", "-o", "out", "--annotations", "all.json", "--skip-existing"
    assert cli(*command).status == 0
    first = Path("all.json").read_text()
    Path("out/4.mask.png").unlink()
    assert "1 done, 2 skipped" in cli(*command).err
    assert Path("all.json").read_text() == first
    coco = read_coco("all.json")
    assert len(coco.anns) == 3
    for annotation in coco.anns.values():
        ring = rings[coco.imgs[annotation["image_id"]]["file_name"]]
        np.testing.assert_array_equal(coco.annToMask(annotation), ring)
    cli("segment", "in", "--annotations", "each/{name}.geojson")
    assert shapely.from_geojson(Path("each/4.geojson").read_text()).area == RING.sum()
