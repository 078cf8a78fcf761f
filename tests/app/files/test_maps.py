import json
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio import features, warp
from rasterio.control import GroundControlPoint

from segcut.io import read_markers, read_picture, write_image

RING = np.abs(np.hypot(*(np.indices((50, 60)) - 25)) - 10) < 5
UTM = {"crs": "EPSG:32618", "transform": rasterio.Affine(30, 2, 792_000, 2, -30, 2_050_000)}
BOX = "--box", "7,7,44,44"


def save(name, bands, **options):
    count, height, width = bands.shape
    options = {"dtype": bands.dtype, "photometric": "minisblack"} | (options or UTM)
    with rasterio.open(name, "w", "GTiff", width, height, count, **options) as tif:
        tif.write(bands)


def scene(count=1):
    bands = np.random.default_rng(0).normal(100, 3, (count, *RING.shape)).astype(np.float32)
    bands[-1] -= 60 * RING
    return bands


def test_real_maps(cli, data):
    for name, count in ("rgbn_suba", 4), ("rgb1", 3):
        path = data / f"geo/{name}.tif"
        assert read_picture(path).channels == count and not read_picture(path).has_alpha
        assert cli("segment", path, "--box", "1,1,200,200").status == 0
        with rasterio.open(path) as image, rasterio.open(f"{name}.mask.tif") as mask:
            assert (mask.crs, mask.transform, mask.shape) == (
                image.crs,
                image.transform,
                image.shape,
            )
            assert mask.read(1).any() and not mask.read(1)[image.dataset_mask() == 0].any()


@pytest.mark.parametrize("count", [1, 4, 7])
@pytest.mark.parametrize("gap", ["nan", "nodata", "mask band", "--ignore"])
def test_what_holds_no_data_is_left_out(cli, count, gap):
    bands, lost = scene(count), np.zeros(RING.shape, bool)
    lost[20:30, :18] = True
    bands[:, lost] = np.nan if gap == "nan" else -9999
    save("a.tif", bands, **UTM, nodata=-9999 if gap == "nodata" else None)
    if gap == "mask band":
        with rasterio.open("a.tif", "r+") as tif:
            tif.write_mask(~lost)
    write_image("lost.png", lost.astype(np.uint8))
    ignore = ("--ignore", "lost.png") if gap == "--ignore" else ()
    outputs = "-o", "m.tif", "--cutout", "c.tif", "--crop", "--overlay", "o.png"
    assert cli("segment", "a.tif", *BOX, *ignore, *outputs).status == 0
    with rasterio.open("m.tif") as mask, rasterio.open("c.tif") as cutout:
        np.testing.assert_array_equal(mask.read(1) > 0, RING & ~lost)
        assert cutout.count == count and cutout.xy(0, 0) == pytest.approx(mask.xy(11, 11))
    assert "has no effect" in cli("segment", "a.tif", *BOX, *ignore, "--click", "3,25").err


def test_geojson_lies_on_the_map(cli):
    save("a.tif", scene())
    hints = *BOX, "--background-click", "25,25"
    _, _, err = cli("segment", "a.tif", *hints, "--annotations", "a.geojson", "-o", "m.png")
    assert "does not keep the image's place" in err
    (feature,) = json.loads(Path("a.geojson").read_text())["features"]
    outline = warp.transform_geom("EPSG:4326", UTM["crs"], feature["geometry"])
    drawn = features.rasterize([outline], RING.shape, transform=UTM["transform"])
    np.testing.assert_array_equal(drawn, RING)


def test_markers_in_another_projection(cli):
    save("a.tif", scene())
    x, y = rasterio.transform.xy(UTM["transform"], 20, 40)
    (longitude,), (latitude,) = warp.transform(UTM["crs"], "EPSG:4326", [x], [y])
    seeds = np.zeros((1, 101, 101), np.uint8)
    seeds[0, 50, 50] = 2
    fine = rasterio.Affine(5e-5, 0, longitude - 50.5 * 5e-5, 0, -5e-5, latitude + 50.5 * 5e-5)
    save("s.tif", seeds, crs="EPSG:4326", transform=fine)
    assert np.argwhere(read_markers("s.tif", read_picture("a.tif"))).tolist() == [[20, 40]]
    save("s.tif", seeds, crs="EPSG:32619", transform=UTM["transform"])
    assert "does not overlap" in cli("segment", "a.tif", "--markers", "s.tif").err


def test_control_points_are_kept(cli):
    points = [GroundControlPoint(r, c, 10 + c / 99, 50 - r / 99) for r in (0, 50) for c in (0, 60)]
    save("a.tif", scene(), gcps=points, crs="EPSG:4326")
    cli("segment", "a.tif", *BOX)
    with rasterio.open("a.mask.tif") as mask:
        assert [point.x for point in mask.gcps[0]] == [point.x for point in points]


def test_without_rasterio_a_map_is_a_plain_tiff(cli, monkeypatch):
    save("a.tif", scene())
    monkeypatch.setitem(sys.modules, "rasterio", None)
    status, _, err = cli("segment", "a.tif", *BOX)
    assert status == 0 and err.count("segcut[geo]") == 1
