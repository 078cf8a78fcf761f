"""DICOM, NRRD, MetaImage and NIfTI, checked against pydicom, pynrrd and ITK's own resampling."""

import shutil
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
from scipy.spatial.transform import Rotation

from segcut.io import as_viewed, read_markers, read_picture, read_prior, write_picture

LABELS = np.random.default_rng(0).integers(0, 4, (7, 9, 11)).astype(np.uint8)


def oblique(voxels):
    image = sitk.GetImageFromArray(voxels)
    image.SetSpacing((0.8, 1.1, 3))
    image.SetOrigin((-20, 35, 7))
    image.SetDirection(Rotation.from_rotvec((0.2, -0.1, 0.4)).as_matrix().ravel())
    return image


def assert_same_place(path, expected):
    found = sitk.ReadImage(path)
    assert found.GetSize() == expected.GetSize()
    for name in "GetOrigin", "GetSpacing", "GetDirection":
        assert getattr(found, name)() == pytest.approx(getattr(expected, name)(), abs=1e-4)
    np.testing.assert_array_equal(sitk.GetArrayFromImage(found), sitk.GetArrayFromImage(expected))


@pytest.fixture
def series(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(data / "medical/ct_head_dicom", "ct", copy_function=shutil.copyfile)
    Path("ct").chmod(0o755)
    return sorted(Path("ct").iterdir())


def edit(path, **values):
    dataset = pydicom.dcmread(path)
    for name, value in values.items():
        setattr(dataset, name, value)
    dataset.save_as(path)


@pytest.mark.parametrize("source", [".nii.gz", ".nrrd", ".nhdr", ".mha"])
@pytest.mark.parametrize("target", [".nii", ".nrrd", ".seg.nrrd", ".mha", ".mhd"])
def test_the_place_survives_any_change_of_format(cli, source, target):
    sitk.WriteImage(oblique(LABELS), f"a{source}")
    write_picture(Path(f"b{target}"), read_picture(f"a{source}"))
    assert_same_place(f"b{target}", oblique(LABELS))


def test_a_series_is_ordered_by_position(cli, series):
    slices = sorted(map(pydicom.dcmread, series), key=lambda each: each.ImagePositionPatient[2])
    for number, path in enumerate(series):
        edit(path, InstanceNumber=number)
        path.rename(path.with_name(f"1.2.{number}"))
    Path("ct/notes.txt").write_text("not a slice")
    picture = read_picture("ct")
    np.testing.assert_array_equal(picture.pixels, [each.pixel_array for each in slices])
    assert cli("segment", "ct", "--click", "32,32,15").status == 0
    mask = sitk.ReadImage("ct.mask.nii.gz")
    assert (mask.GetSize(), mask[32, 32, 15]) == ((64, 64, 30), 1)
    assert mask.GetSpacing() == pytest.approx((3.2, 3.2, 1.5))
    assert mask.GetOrigin() == pytest.approx(slices[0].ImagePositionPatient)


def test_several_series_are_listed(cli, series):
    for path in series[:1]:
        edit(path, SeriesInstanceUID="1.2.3", SeriesNumber=1, SeriesDescription="Scout")
    status, _, err = cli("segment", "ct")
    assert status == 1 and "1: CT Scout, 1 of 64x64" in err and "29 of 64x64" in err
    assert "64x64x" not in cli("segment", "ct", "--series", 1).out


@pytest.mark.parametrize(
    "harm, cause",
    [
        (Path.unlink, "a slice is missing"),
        (lambda path: shutil.copy(path, "ct/copy"), "have one position"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "CTHead13.dcm is truncated"),
        (lambda path: edit(path, ImageOrientationPatient=[0, 1, 0, 0, 0, 1]), "orientation"),
    ],
)
def test_a_broken_series(series, capfd, harm, cause):
    harm(Path("ct/CTHead13.dcm"))
    with pytest.raises(ValueError, match=cause):
        read_picture("ct")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["CT_small.dcm", "CTChest4.nrrd"])
@pytest.mark.parametrize("target", ["a.nii.gz", "a.nrrd"])
def test_real_files_stay_in_place(cli, data, name, target):
    write_picture(Path(target), read_picture(data / "medical" / name))
    assert_same_place(target, sitk.ReadImage(data / "medical" / name))


@pytest.mark.parametrize("image", ["a.nii.gz", "a.nrrd"])
@pytest.mark.parametrize("hint", ["s.nii.gz", "s.mha"])
@pytest.mark.parametrize("orientation", ["LPS", "RAS", "IRP"])
def test_seeds_that_are_turned_and_cropped(cli, image, hint, orientation):
    sitk.WriteImage(oblique(LABELS), image)
    sitk.WriteImage(sitk.DICOMOrient(oblique(LABELS)[2:9, 1:, :5], orientation), hint)
    expected = np.zeros_like(LABELS)
    expected[:5, 1:, 2:9] = LABELS[:5, 1:, 2:9]
    expected = expected.T if "nii" in image else expected
    np.testing.assert_array_equal(read_markers(hint, read_picture(image)), expected)
    np.testing.assert_allclose(read_prior(hint, read_picture(image)), expected > 0, atol=1e-3)


def test_a_prior_on_another_grid_agrees_with_itk(cli):
    prior = sitk.GetImageFromArray(np.random.default_rng(0).random((8, 8, 8), np.float32))
    prior.SetSpacing((2, 2, 2))
    prior.SetOrigin((-24.3, 33.1, 8.2))
    sitk.WriteImage(prior, "p.nii")
    sitk.WriteImage(oblique(LABELS), "a.nrrd")
    expected = sitk.GetArrayFromImage(sitk.Resample(prior, oblique(LABELS)))
    np.testing.assert_allclose(read_prior("p.nii", read_picture("a.nrrd")), expected, atol=1e-4)


def test_a_seed_finer_than_the_image_is_not_lost(cli):
    seeds = np.zeros((20, 20, 20), np.uint8)
    seeds[5, 9, 13], seeds[13, 5, 5] = 2, 2
    nibabel.save(nibabel.Nifti1Image(seeds, np.diag([0.5, 0.5, 0.5, 1])), "s.nii")
    nibabel.save(nibabel.Nifti1Image(LABELS, np.diag([2, 2, 2, 1])), "a.nii")
    assert np.argwhere(read_markers("s.nii", read_picture("a.nii"))).tolist() == [
        [1, 2, 3],
        [3, 1, 1],
    ]


@pytest.mark.parametrize("kind", ["--markers", "--prior", "--ignore"])
def test_a_hint_from_elsewhere(cli, kind):
    sitk.WriteImage(oblique(LABELS), "a.nrrd")
    sitk.WriteImage(sitk.GetImageFromArray(LABELS), "s.nii")
    status, _, err = cli("segment", "a.nrrd", kind, "s.nii")
    assert status == 1 and "does not overlap" in err


def test_scaled_seeds_are_labels(cli):
    nibabel.save(nibabel.Nifti1Image(LABELS.clip(0, 2) * 1.0, np.eye(4), dtype="i2"), "s.nii")
    assert (nibabel.load("s.nii").get_fdata() % 1).any()
    np.testing.assert_array_equal(read_markers("s.nii"), LABELS.clip(0, 2))


def test_slicers_segmentation(data):
    path, image = (
        data / "medical/Segmentation.seg.nrrd",
        read_picture(data / "medical/CTChest4.nrrd"),
    )
    segments = nrrd.read(str(path), index_order="C")[0]
    with pytest.warns(UserWarning, match="'ribs' has the label 1"):
        np.testing.assert_array_equal(read_markers(path, image), segments)
    np.testing.assert_array_equal(read_prior(path, image), segments > 0)


def test_segments_in_layers_keep_their_names(cli):
    blocks = np.zeros((12, 10, 8), np.uint8)
    blocks[2:5, 2:8, 2:6], blocks[7:10, 2:8, 2:6] = 100, 200
    layers = np.zeros((2, *blocks.shape), np.uint8)
    layers[0, 3, 4, 3], layers[0, 0], layers[1, 8, 4, 3] = 1, 2, 1
    space = {"space": "RAS", "space origin": (1, 2, 3), "space units": ["um"] * 3}
    nrrd.write("a.nrrd", blocks, space | {"space directions": np.eye(3)})
    fields = {"kinds": ["list"] + ["domain"] * 3, "space directions": [[np.nan] * 3, *np.eye(3)]}
    for n, (name, layer, value) in enumerate(
        [("liver", 0, 1), ("Background", 0, 2), ("cyst", 1, 1)]
    ):
        segment = {"ID": name, "Name": name, "Layer": layer, "LabelValue": value}
        fields |= {f"Segment{n}_{key}": str(text) for key, text in segment.items()}
    nrrd.write("s.seg.nrrd", layers, space | fields)
    assert cli("segment", "a.nrrd", "--markers", "s.seg.nrrd", "-o", "m.seg.nrrd").status == 0
    labels, header = nrrd.read("m.seg.nrrd")
    values = {header[f"Segment{n}_Name"]: int(header[f"Segment{n}_LabelValue"]) for n in (0, 1)}
    np.testing.assert_array_equal(
        labels, np.choose(blocks // 100, [0, values["liver"], values["cyst"]])
    )
    assert (header["space units"], header["space origin"].tolist()) == (["um"] * 3, [-1, -2, 3])
    assert cli("segment", "a.nrrd", "--prior", "m.seg.nrrd", "--prior-class", "cyst").status == 0
    np.testing.assert_array_equal(nrrd.read("a.mask.nrrd")[0], blocks == 200)


@pytest.mark.parametrize("orientation", ["LPS", "ASR"])
def test_a_scan_is_viewed_with_the_head_and_the_front_at_the_top(cli, orientation):
    sitk.WriteImage(sitk.DICOMOrient(oblique(LABELS), orientation), "a.nii")
    expected = sitk.GetArrayFromImage(sitk.DICOMOrient(oblique(LABELS), "RPI"))
    np.testing.assert_array_equal(as_viewed(read_picture("a.nii")).pixels, expected)


IN_SPACE = {"space": "RAS", "space directions": [[1, 0, 0], [0, 1, 0], [0, 0, 2], [np.nan] * 3]}
SEQUENCE = {"kinds": ["domain"] * 3 + ["list"], "axis 3 index type": "numeric"}


@pytest.mark.parametrize(
    "shape, header, axes, spacing",
    [
        ((5, 6, 7), {"kinds": ["space", "space", "time"], "spacings": [2, 3, 9]}, "TYX", (2, 3, 2)),
        ((5, 6, 7), {"spacings": [9, 9, 0.5], "units": ["nm", "nm", "um"]}, "ZYX", (500, 9, 9)),
        ((5, 6, 7, 2), IN_SPACE | {"kinds": ["space"] * 3 + ["time"]}, "ZYXT", (2, 1, 1, 1)),
        ((5, 6, 7, 2), IN_SPACE | SEQUENCE, "ZYXT", (2, 1, 1, 1)),
    ],
)
def test_the_kind_and_unit_of_each_axis_of_a_nrrd_file(cli, shape, header, axes, spacing):
    voxels = np.random.default_rng(0).integers(0, 99, shape).astype(np.uint8)
    nrrd.write("a.nrrd", voxels, dict(header))
    picture = read_picture("a.nrrd")
    assert picture.axes == axes and picture.spacing == pytest.approx(spacing)
    np.testing.assert_array_equal(
        picture.laid_out(axes.strip("T")[::-1] + "T" * ("T" in axes)), voxels
    )
    assert cli("segment", "a.nrrd").status == 0
    assert nrrd.read("a.mask.nrrd")[0].squeeze().shape == shape


def test_colour_voxels(cli):
    colours = np.random.default_rng(0).integers(1, 255, (5, 6, 7, 4)).astype(np.uint8)
    nrrd.write("a.nrrd", colours.T, {"kinds": ["RGBA-color"] + ["domain"] * 3})
    records = colours.view([(name, "u1") for name in "RGBA"])[..., 0]
    nibabel.save(nibabel.Nifti1Image(records, np.eye(4)), "b.nii")
    for name in "a.nrrd", "b.nii":
        picture = read_picture(name)
        assert picture.has_alpha
        np.testing.assert_array_equal(picture.pixels, colours)
        assert cli("segment", name).status == 0
    assert nibabel.load("b.mask.nii.gz").get_fdata().shape == records.shape


@pytest.mark.parametrize("name", ["a.hdr", "a.img"])
def test_nifti_in_two_files(cli, name):
    sitk.WriteImage(oblique(LABELS), "a.hdr")
    write_picture(Path("b.nii"), read_picture(name))
    assert_same_place("b.nii", oblique(LABELS))


def test_a_detached_header_as_it_is_typed(cli):
    Path("in").mkdir()
    LABELS.tofile("in/my voxels.raw")
    fields = "type: uchar ", "dimension: 3", " ", "sizes: 11 9 7", "encoding: raw"
    Path("in/a.nhdr").write_text("\n".join(["NRRD0004", *fields, "data file: my voxels.raw"]))
    np.testing.assert_array_equal(read_picture("in/a.nhdr").pixels, LABELS)


def test_an_encoding_that_itk_lacks_is_named(cli):
    nrrd.write("a.nrrd", LABELS, {"encoding": "bzip2"})
    assert "bzip2" in cli("segment", "a.nrrd").err


def test_the_series_on_a_scanners_disc_are_found(cli, series):
    Path("disc/patient/study").mkdir(parents=True)
    Path("ct").rename("disc/patient/study/head")
    assert cli("segment", "disc").status == 0
    assert nibabel.load("head.mask.nii.gz").shape == (64, 64, 30)
