"""Microscopes' files: ImageJ TIFF, OME-TIFF and OME-Zarr."""

import json
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile
import zarr

from segcut.io import Request, read_picture, write_picture

DISC = np.hypot(*(np.indices((30, 36)) - 15)) < 8
BALL = np.stack([DISC & (0 < z < 5) for z in range(6)])


def stained(inside, channels):
    """Channels first. Only the last shows the object, and there it is dark."""
    stains = np.random.default_rng(0).normal(1000, 20, (channels, *inside.shape))
    stains[-1] -= 900 * inside
    return stains.astype(np.uint16)


def ome_pixels(path):
    with tifffile.TiffFile(path) as tiff:
        return tifffile.xml2dict(tiff.ome_metadata)["OME"]["Image"]["Pixels"]


@pytest.mark.parametrize("kind", ["imagej", "ome", "shaped"])
@pytest.mark.parametrize("channels", [2, 4, 5, 8])
def test_every_channel_is_data(cli, kind, channels):
    options = {kind: True, "photometric": "minisblack", "metadata": {"axes": "CYX"}}
    tifffile.imwrite("a.tif", stained(DISC, channels), **options)
    outputs = "-o", "m.tif", "--overlay", "o.png", "--cutout", "c.tif", "--json"
    _, out, _ = cli("segment", "a.tif", "--box", "4,4,27,27", *outputs)
    assert json.loads(out)["features"] == "colour"
    np.testing.assert_array_equal(tifffile.imread("m.tif") > 0, DISC)
    np.testing.assert_array_equal(
        tifffile.imread("c.tif")[:, DISC], stained(DISC, channels)[:, DISC]
    )


def test_colour_tables_are_only_for_display(tmp_path):
    stains = np.random.default_rng(0).integers(0, 256, (2, 9, 8), np.uint8)
    table = np.outer((1, 0, 0), np.arange(256) * 256).astype(np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", stains, imagej=True, colormap=table)
    np.testing.assert_array_equal(read_picture(tmp_path / "a.tif").laid_out("CYX"), stains)


@pytest.mark.parametrize("name", ["xyc_16bit__nuclei_tubulin.tif", "xyzc_16bit__spots.tif"])
def test_one_channel_of_a_real_file(data, name):
    path = data / "microscopy" / name
    found = read_picture(path, Request(channels=(1,)))
    np.testing.assert_array_equal(found.pixels, tifffile.imread(path)[..., 1, :, :])


def test_the_mask_keeps_the_pixel_size(cli, data):
    cli("segment", data / "microscopy/xyc_16bit__cell_dna_mts_actin.tif", "--channels", 0)
    with tifffile.TiffFile("xyc_16bit__cell_dna_mts_actin.mask.tif") as mask:
        assert mask.pages[0].resolution == pytest.approx((7.547649, 7.547649))
        assert (mask.imagej_metadata["unit"], mask.series[0].shape) == ("micron", (350, 350))


@pytest.mark.parametrize("name", ["m.tif", "m.ome.tif"])
def test_time_stays_time(tmp_path, data, name):
    picture = read_picture(data / "microscopy/xyt_8bit_polyp.tif")
    write_picture(tmp_path / name, picture.with_labels(picture.pixels // 128))
    with tifffile.TiffFile(tmp_path / name) as mask:
        assert (mask.series[0].axes, mask.series[0].shape) == ("TYX", (3, 313, 313))


OME_UNITS = {"PhysicalSizeXUnit": "Å", "PhysicalSizeYUnit": "nm"}
OME_SIZES = {"PhysicalSizeX": 5, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 0.002} | OME_UNITS
IMAGEJ_SIZES = {"unit": "\\u00C5", "yunit": "nm", "zunit": "micron", "spacing": 0.002}


@pytest.mark.parametrize("kind, sizes", [("ome", OME_SIZES), ("imagej", IMAGEJ_SIZES)])
def test_a_unit_for_each_axis(cli, kind, sizes):
    options = {kind: True, "resolution": (0.2, 2), "metadata": sizes | {"axes": "ZYX"}}
    tifffile.imwrite("a.tif", BALL.astype(np.uint8), **options)
    picture = read_picture("a.tif")
    for name in "b.tif", "b.ome.tif", "b.nii", "b.zarr", "b.mha":
        write_picture(Path(name), picture)
    for name in "a.tif", "b.tif", "b.ome.tif":
        assert read_picture(name).spacing == pytest.approx((20, 5, 5))
        assert read_picture(name).unit == "Å"
    header = nibabel.load("b.nii").header
    assert header.get_xyzt_units()[0] == "micron"
    assert header.get_zooms() == pytest.approx((0.002, 0.0005, 0.0005))
    assert zarr.open("b.zarr").attrs["multiscales"][0]["axes"][0]["unit"] == "angstrom"
    assert read_picture("b.mha").spacing == pytest.approx((2e-6, 5e-7, 5e-7))


@pytest.mark.parametrize("name", ["b.tif", "b.ome.tif", "b.zarr"])
def test_the_stage_position_is_kept(cli, name):
    plane = {"PositionX": [7.0], "PositionXUnit": ["mm"], "PositionY": [-3.0]}
    sizes = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25, "Plane": plane}
    tifffile.imwrite("a.ome.tif", DISC.astype(np.uint8), metadata=sizes)
    write_picture(Path(name), read_picture("a.ome.tif"))
    assert read_picture(name).stage_origin == {"X": 7000, "Y": -3, "Z": 0}


def write_ome_set(volume, binary_only):
    planes = "".join(
        f'<TiffData FirstZ="{z}" IFD="0" PlaneCount="1">'
        f'<UUID FileName="z{z}.ome.tif">urn:uuid:{z}</UUID></TiffData>'
        for z in range(len(volume))
    )
    image = (
        '<Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" Type="uint16" SizeX="36" '
        f'SizeY="30" SizeZ="6" SizeC="1" SizeT="1">'
        f'<Channel ID="Channel:0"/>{planes}</Pixels></Image>'
    )
    xml = '<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:{}">{}</OME>'.format  # noqa: E501
    Path("set.companion.ome").write_text(xml("all", image))
    for z, plane in enumerate(volume):
        points = binary_only and binary_only != f"z{z}.ome.tif"
        content = f'<BinaryOnly MetadataFile="{binary_only}" UUID="x"/>' if points else image
        tifffile.imwrite(f"z{z}.ome.tif", plane, description=xml(z, content), metadata=None)


@pytest.mark.parametrize("binary_only", [None, "z0.ome.tif", "set.companion.ome"])
def test_an_ome_tiff_in_several_files(cli, caplog, binary_only):
    volume = stained(BALL, 1)[0]
    write_ome_set(volume, binary_only)
    np.testing.assert_array_equal(read_picture("z2.ome.tif").pixels, volume)
    Path("z4.ome.tif").unlink()
    assert "z4.ome.tif is missing" in cli("segment", "z2.ome.tif").err
    assert not caplog.records


@pytest.mark.parametrize("truncate", [False, True])
def test_an_imagej_stack_cut_off_half_way(cli, caplog, truncate):
    tifffile.imwrite("a.tif", stained(BALL, 1)[0], imagej=True, truncate=truncate)
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:7000])
    status, _, err = cli("segment", "a.tif")
    assert status == 1 and "truncated" in err and not caplog.records


@pytest.mark.parametrize("bigtiff", [False, True])
def test_an_ome_tiff_that_has_lost_only_its_description(cli, bigtiff):
    tifffile.imwrite("a.ome.tif", stained(DISC, 5), bigtiff=bigtiff, metadata={"axes": "CYX"})
    Path("a.ome.tif").write_bytes(Path("a.ome.tif").read_bytes()[:-100])
    assert "truncated" in cli("segment", "a.ome.tif").err


def test_axes_that_nothing_names_must_be_given(cli):
    np.save("a.npy", stained(BALL, 2).swapaxes(0, 1))
    assert "--axes ZCYX" in cli("segment", "a.npy").err
    assert cli("segment", "a.npy", "--axes", "zcyx", "--click", "15,15,2").status == 0
    np.testing.assert_array_equal(np.load("a.mask.npy"), BALL)


@pytest.mark.parametrize("axes, shape", [(None, (30, 36)), ("ZYX", (3, 30, 36)), ("CYX", (30, 36))])
def test_axes_overrule_the_file(tmp_path, axes, shape):
    tifffile.imwrite(tmp_path / "a.tif", stained(DISC, 3), imagej=True)
    assert read_picture(tmp_path / "a.tif", Request(axes)).shape == shape


def write_ome_zarr(name, array, axes, scale, zarr_format=3, translation=None):
    kinds = {"t": ("time", "second"), "c": ("channel", None)}
    described = [
        dict(
            zip(
                ("name", "type", "unit"),
                (axis, *kinds.get(axis, ("space", "micrometer"))),
                strict=True,
            )
        )
        for axis in axes
    ]
    steps = [{"type": "scale", "scale": scale}]
    steps += [{"type": "translation", "translation": translation}] * bool(translation)
    levels = [{"path": "s0", "coordinateTransformations": steps}]
    attributes = {"multiscales": [{"axes": described, "datasets": levels}]}
    attributes = {"ome": attributes | {"version": "0.5"}} if zarr_format == 3 else attributes
    group = zarr.create_group(name, zarr_format=zarr_format, attributes=attributes)
    group.create_array("s0", shape=array.shape, dtype=array.dtype)[...] = array


@pytest.mark.parametrize(
    "zarr_format, image, route",
    [(2, "a.zarr", ()), (3, "a.zarr/s0", ()), (3, "a.zarr", ("--chunked",))],
)
def test_a_five_dimensional_ome_zarr(cli, zarr_format, image, route):
    moving = np.stack([BALL, np.roll(BALL, 3, axis=2)])
    scale, corner = [30, 1, 2, 0.5, 0.5], [0, 0, 10, 20, 30]
    write_ome_zarr("a.zarr", stained(moving, 2).swapaxes(0, 1), "tczyx", scale, zarr_format, corner)
    seeds = np.zeros((2, 10, 12), np.uint8)  # on a grid three times as coarse, for every time
    seeds[0, 5, 5], seeds[:, 0] = 2, 1
    write_ome_zarr("seeds.zarr", seeds, "zyx", [4, 1.5, 1.5], translation=[13, 20.5, 30.5])
    command = "segment", image, "--markers", "seeds.zarr", "-o", "m.zarr", *route
    assert cli(*command).status == cli(*command).status == 0
    mask = zarr.open("m.zarr")
    (multiscale,) = mask.attrs.get("ome", mask.attrs)["multiscales"]
    assert [(axis["name"], axis["unit"]) for axis in multiscale["axes"]] == [
        ("t", "second"),
        *((name, "micrometer") for name in "zyx"),
    ]
    scaling, translation = multiscale["datasets"][0]["coordinateTransformations"]
    assert (scaling["scale"], translation["translation"]) == ([30, 2, 0.5, 0.5], [0, 10, 20, 30])
    np.testing.assert_array_equal(mask["0"][...], moving)


def test_an_unmarked_time_point_borrows_marks(cli):
    frames = np.stack([BALL, BALL])
    fields = {"axes": "TZYX", "finterval": 2.5, "tunit": "min"}
    tifffile.imwrite("a.tif", stained(frames, 1)[0], imagej=True, metadata=fields)
    outputs = "-o", "m.ome.tif", "--overlay", "o.png"
    assert "1 of 2 time points" in cli("segment", "a.tif", "--click", "15,15,2,0", *outputs).err
    np.testing.assert_array_equal(tifffile.imread("m.ome.tif") > 0, frames)
    sizes = ome_pixels("m.ome.tif")
    assert (sizes["SizeT"], sizes["TimeIncrement"], sizes["TimeIncrementUnit"]) == (2, 2.5, "min")
