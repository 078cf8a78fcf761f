import numpy as np
import pytest

from segcut.io import coco_image, write_coco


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
