import base64
import gzip
import io
import struct
import sys
import zlib

import imagecodecs
import nibabel
import numpy as np
import png
import pytest
import tifffile
from PIL import Image, ImageOps

from segcut import read_image
from segcut.io import Picture, mask_suffix, read_markers, read_picture, write_image, write_picture
from segcut.io.formats.tiff import samples

# 64x48 pixels of (200, 40, 90). The HEIC library that we use cannot encode.
HEIC = """
AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAX1tZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAA
AAAAACJpbG9jAAAAAERAAAEAAQAAAAABoQABAAAAAAAAABwAAAAjaWluZgAAAAAAAQAAABVpbmZlAgAAAAABAABodmMxAAAA
AA5waXRtAAAAAAABAAAA/WlwcnAAAADdaXBjbwAAAHZodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH//wNw
AAADAJAAAAMAAAMAHroCQGEAAQAqQgEBA3AAAAMAkAAAAwAAAwAeoCCBBZbq5Ka5uAhoMCAAAAMDIAAAAwAhYgABAAZEAcFz
wIkAAAATY29scm5jbHgAAQANAAaAAAAAFGlzcGUAAAAAAAAAQAAAAEAAAAAoY2xhcAAAAEAAAAABAAAAMAAAAAEAAAAAAAAA
Av////AAAAACAAAAEHBpeGkAAAAAAwgICAAAABhpcG1hAAAAAAAAAAEAAQWBAgMFhAAAACRtZGF0AAAAGCgBrxOA+BDhp//6
AqP9rzw+20u/OikM+A==
"""


def noise(shape, dtype=np.uint8):
    values = np.random.default_rng(0).random(shape)
    if np.issubdtype(dtype, np.floating):
        return values.astype(dtype)
    limits = np.iinfo(dtype)
    return (limits.min + values * (limits.max - limits.min)).astype(dtype)


def assert_same(found, expected):
    np.testing.assert_array_equal(found, expected, strict=True)


@pytest.fixture(params=["every codec", "only Pillow's"])
def codecs(request, monkeypatch):
    if request.param == "only Pillow's":
        monkeypatch.setattr(samples, "tifffile_decodes", lambda page: page.compression in (1, 8))


def decode_with_pypng(path):
    reader = png.Reader(bytes=path.read_bytes())
    reader.preamble()
    reader.sbit = None  # keep the stored depth
    width, height, rows, info = reader.asDirect()
    dtype = np.uint16 if info["bitdepth"] == 16 else np.uint8
    pixels = np.array(list(rows), dtype).reshape(height, width, -1)
    pixels *= np.iinfo(dtype).max // (2 ** info["bitdepth"] - 1)
    return pixels[..., 0] if info["planes"] == 1 else pixels


def test_pngsuite_agrees_with_pypng(data):
    paths = sorted((data / "formats/pngsuite").glob("*.png"))
    assert len(paths) > 150
    for path in paths:
        np.testing.assert_array_equal(
            read_image(path), decode_with_pypng(path), path.name, strict=True
        )


def test_the_eight_exif_samples_show_one_scene(data):
    first, *others = [
        read_image(path)[::8, ::8].astype(int) for path in sorted(data.glob("formats/exif/*.jpg"))
    ]
    assert first.shape == (150, 225, 3) and len(others) == 7
    assert all(np.abs(other - first).mean() < 5 for other in others)


def test_pillows_samples_agree_with_pillow_at_its_depth(data, codecs):
    for path in sorted((data / "formats/pillow").iterdir()):
        pixels = read_image(path)
        with Image.open(path) as image:
            shown = ImageOps.exif_transpose(image)
        expected = np.array(shown.convert("RGB") if shown.mode in ("P", "CMYK") else shown)
        assert (pixels.dtype == np.uint16) == ("16bit" in path.name), path.name
        if pixels.dtype == np.uint16 and pixels.ndim == 3:
            assert (pixels % 256 != pixels // 256).any(), path.name
            pixels = pixels // 256
        if pixels.shape[2:] == (4,):  # a colour matters as much as it covers
            pixels, expected = (rgba * (rgba[..., 3:] / 255) for rgba in (pixels, expected))
        np.testing.assert_allclose(pixels.astype(float), expected, atol=2, err_msg=path.name)


def test_sample_volumes_agree_with_nibabel(data):
    for path in (data / "volumes").iterdir():
        picture, expected = read_picture(path), nibabel.load(path)
        np.testing.assert_array_equal(picture.pixels, expected.get_fdata())
        assert picture.spacing == expected.header.get_zooms()


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.lzw.tif"])
def test_orientation_is_applied_once(tmp_path, name, orientation, codecs):
    image = Image.fromarray(noise((4, 6, 3)))
    image.getexif()[274] = orientation
    compression = "tiff_lzw" if "lzw" in name else None
    image.save(tmp_path / name, exif=image.getexif(), compression=compression)
    assert_same(read_image(tmp_path / name), np.array(ImageOps.exif_transpose(image)))


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "i4", "f2", "f4", "f8"])
@pytest.mark.parametrize("byteorder", "<>")
def test_tiff_keeps_its_samples(tmp_path, dtype, byteorder):
    pixels, path = noise((5, 7, 3), dtype), tmp_path / "a.tif"
    tifffile.imwrite(path, pixels[..., 0], byteorder=byteorder)
    assert_same(read_image(path), pixels[..., 0])
    planes = np.moveaxis(pixels, -1, 0)
    tifffile.imwrite(path, planes, byteorder=byteorder, photometric="rgb", planarconfig="separate")
    assert_same(read_image(path), pixels)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.int32, np.float32])
def test_lzw_stack(tmp_path, dtype, codecs):
    volume = noise((3, 5, 4), dtype)
    first, *rest = map(Image.fromarray, volume)
    first.save(tmp_path / "a.tif", append_images=rest, compression="tiff_lzw")
    picture = read_picture(tmp_path / "a.tif")
    assert_same(picture.pixels, volume)
    assert picture.is_volume


def test_stack_written_page_by_page(tmp_path):
    volume = noise((5, 6, 7))
    for page in volume:
        tifffile.imwrite(tmp_path / "a.tif", page, append=True)
    assert_same(read_image(tmp_path / "a.tif"), volume)
    assert mask_suffix(tmp_path / "a.tif") == ".tif"


def test_white_is_zero_tiff(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", noise((5, 6)), photometric="miniswhite")
    assert_same(read_image(tmp_path / "a.tif"), 255 - noise((5, 6)))


def test_a_second_stain_is_not_alpha(tmp_path):
    stains = noise((5, 2, 6, 7))
    tifffile.imwrite(tmp_path / "a.tif", stains, imagej=True, metadata={"axes": "ZCYX"})
    pixels = read_image(tmp_path / "a.tif")
    assert pixels.shape == (5, 6, 7, 3)
    assert_same(pixels[..., 1], stains[:, 1])


def test_ome_spacing(tmp_path):
    sizes = {"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 2}
    tifffile.imwrite(tmp_path / "a.ome.tif", noise((5, 6, 7)), metadata=sizes)
    assert read_picture(tmp_path / "a.ome.tif").spacing == (2, 0.25, 0.5)


def test_deep_ppm(tmp_path):
    pixels = noise((4, 5, 3), np.uint16)
    (tmp_path / "a.ppm").write_bytes(b"P6 5 4 65535\n" + pixels.astype(">u2").tobytes())
    assert_same(read_image(tmp_path / "a.ppm"), pixels)


@pytest.mark.parametrize("kind", ["WEBP", "AVIF", "JPEG", "PNG", "TIFF"])
@pytest.mark.parametrize("name", ["写真 ü.JPG", "صورة"])
def test_the_name_does_not_matter(tmp_path, kind, name):
    Image.new("RGB", (64, 48), (200, 40, 90)).save(tmp_path / name, kind)
    pixels = read_image(tmp_path / name)
    assert pixels.shape == (48, 64, 3)
    assert np.abs(pixels.astype(int) - (200, 40, 90)).max() < 6


def test_heic(tmp_path):
    (tmp_path / "a.jpg").write_bytes(base64.b64decode(HEIC))
    pixels = read_image(tmp_path / "a.jpg")
    assert pixels.shape == (48, 64, 3)
    assert np.abs(pixels.astype(int) - (200, 40, 90)).max() < 6


@pytest.mark.parametrize("exif", [b"", b"junk", b"MM\0*\xff\xff\xff\xff", b"II*\0\x08\0\0\0\x09"])
@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.webp"])
def test_broken_exif_is_passed_over(tmp_path, name, exif):
    Image.fromarray(noise((4, 6, 3))).save(tmp_path / name, exif=b"Exif\0\0" + exif)
    assert read_image(tmp_path / name).shape == (4, 6, 3)


@pytest.mark.parametrize("position", [1, -1])
def test_a_png_with_megabytes_of_xmp(tmp_path, position):
    write_image(tmp_path / "a.png", noise((4, 6, 3)))
    chunks = list(png.Reader(bytes=(tmp_path / "a.png").read_bytes()).chunks())
    xmp = b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(b"<x/>" * 600_000)
    chunks.insert(position, (b"iTXt", xmp))
    with (tmp_path / "a.png").open("wb") as file:
        png.write_chunks(file, chunks)
    assert_same(read_image(tmp_path / "a.png"), noise((4, 6, 3)))


@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
def test_deep_jpeg_2000(tmp_path, channels):
    pixels = noise((40, 40, *channels), np.uint16)
    pixels[0] = 65535
    (tmp_path / "a.jp2").write_bytes(imagecodecs.jpeg2k_encode(pixels, level=0))
    assert_same(read_image(tmp_path / "a.jp2"), pixels)


@pytest.mark.parametrize(
    "content", [b"P5 3 1 1023\n\0\0\1\x55\3\xff", b"P2 3 1 1023\n0 341 # a third\n1023"]
)
def test_a_pgm_says_which_value_is_white(tmp_path, content):
    (tmp_path / "a.pgm").write_bytes(content)
    assert_same(read_image(tmp_path / "a.pgm"), np.array([[0, 21845, 65535]], np.uint16))
    assert read_markers(tmp_path / "a.pgm").tolist() == [[0, 341, 1023]]


def test_white_is_zero_leaves_alpha_alone(tmp_path):
    pixels = noise((5, 6, 2))
    tifffile.imwrite(tmp_path / "a.tif", pixels, photometric="miniswhite", extrasamples=[2])
    assert_same(read_image(tmp_path / "a.tif"), np.dstack([~pixels[..., 0], pixels[..., 1]]))
    assert read_picture(tmp_path / "a.tif").has_alpha


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    (tmp_path / "a.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(40))
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    with pytest.raises(ImportError, match=r"a.heic.*segcut\[heic\]"):
        read_image(tmp_path / "a.heic")


@pytest.mark.parametrize("suffix", [".png", ".tif", ".npy"])
@pytest.mark.parametrize("channels", [(), (2,), (3,), (4,)])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_photos_survive_writing(tmp_path, suffix, channels, dtype):
    pixels, path = noise((5, 7, *channels), dtype), tmp_path / f"a{suffix}"
    write_image(path, pixels)
    assert_same(read_image(path), pixels)
    assert mask_suffix(path) == ".png"
    if suffix == ".png":
        assert_same(decode_with_pypng(path), pixels)


@pytest.mark.parametrize(
    "suffix", [".tif", ".ome.tif", ".nii", ".NII.GZ", ".nrrd", ".mhd", ".zarr"]
)
def test_thin_volumes_survive_writing_with_their_spacing(tmp_path, suffix):
    volume = Picture(noise((5, 6, 3), np.int16), None, steps={"Z": 4, "Y": 0.5, "X": 0.25})
    write_picture(tmp_path / f"a{suffix}", volume)
    found = read_picture(tmp_path / f"a{suffix}")
    assert_same(found.pixels, volume.pixels)
    assert (found.shape, found.spacing) == (volume.shape, volume.spacing)


@pytest.mark.parametrize(
    "suffix",
    [".png", ".jpg", ".webp", ".avif", ".tif", ".npy", ".nii.gz", ".ome.tif", ".nrrd", ".mha"],
)
@pytest.mark.parametrize("kept", [0.02, 0.5, 0.9])
def test_a_truncated_file_is_named(tmp_path, capfd, suffix, kept):
    path = tmp_path / f"a{suffix}"
    write_image(path, noise((40, 50, 9 if suffix in (".tif", ".nii.gz") else 3)))
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(ValueError, match=rf"cannot read .*a{suffix}: .*(truncated|damaged)"):
        read_image(path)
    assert capfd.readouterr() == ("", "")


def huge_png():
    header = b"IHDR" + struct.pack(">IIBB3x", 20_000, 20_000, 8, 2)
    chunk = struct.pack(">I", 13) + header + struct.pack(">I", zlib.crc32(header))
    return b"\x89PNG\r\n\x1a\n" + chunk + b"\0\0\0\0IDAT"


def huge_tiff():
    file = io.BytesIO()
    tifffile.imwrite(file, np.zeros((8, 8), np.uint8), metadata=None)
    file.seek(0)
    with tifffile.TiffFile(file) as opened:
        for tag in "ImageWidth", "ImageLength", "RowsPerStrip":
            opened.pages[0].tags[tag].overwrite(60_000)
    return file.getvalue()


def huge_npy():
    file = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": (3000, 3000, 3000)}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue()


def huge_nifti():
    header = nibabel.Nifti1Header()
    header.set_data_shape((3000, 3000, 3000))
    return gzip.compress(header.binaryblock + bytes(4))


def huge_ome():
    file = io.BytesIO()
    tifffile.imwrite(file, np.zeros((8, 8), np.uint8), ome=True)
    file.seek(0)
    with tifffile.TiffFile(file) as opened:
        xml = opened.ome_metadata.replace('SizeZ="1"', 'SizeZ="2000000000"')
        opened.pages[0].tags["ImageDescription"].overwrite(xml)
    return file.getvalue()


def huge_nrrd():
    return b"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 90000 90000 900\nencoding: raw\n\n"


def countless_channels():
    sizes = b"NDims = 2\nDimSize = 9000 9000\nElementNumberOfChannels = 9000\n"
    return sizes + b"ElementType = MET_UCHAR\nElementDataFile = LOCAL\n"


@pytest.mark.parametrize(
    "header", [huge_png, huge_tiff, huge_npy, huge_nifti, huge_ome, huge_nrrd, countless_channels]
)
def test_the_header_alone_gets_a_huge_file_refused(tmp_path, header):
    (tmp_path / "a").write_bytes(header())
    pillows_limit = Image.MAX_IMAGE_PIXELS
    with pytest.raises(ValueError, match="over the limit"):
        read_image(tmp_path / "a")
    assert pillows_limit == Image.MAX_IMAGE_PIXELS


@pytest.mark.parametrize(
    "array, cause",
    [(np.zeros(5), "shape"), (np.zeros((0, 5)), "shape"), (np.array([[{}]]), "not real numbers")],
)
def test_arrays_that_are_not_pictures(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ValueError, match=cause):
        read_image(tmp_path / "a.npy")
