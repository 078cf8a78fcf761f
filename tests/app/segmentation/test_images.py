"""Arrays of every type, range, layout and size."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

import maxflow_core as mc
from segcut import segment
from segcut.segmentation import parameters, pipeline

FORMS = {
    "grey": lambda grey: grey.astype(np.uint8),
    "grey and alpha": lambda grey: np.dstack([grey, 0 * grey + 255]).astype(np.uint8),
    "rgba": lambda grey: np.dstack([grey, grey, grey, 0 * grey + 99]).astype(np.uint8),
    "six channels": lambda grey: np.stack([grey * k for k in range(6)]),
    "uint16, 1000 against 1100": lambda grey: (grey + 950).astype(np.uint16),
    "big-endian": lambda grey: grey.astype(">i2"),
    "signed and dark": lambda grey: (100 - grey).astype(np.int8),
    "float16": lambda grey: (grey / 255).astype(np.float16),
    "tiny": lambda grey: grey * 1e-60,
    "huge": lambda grey: grey * 1e60,
    "far from zero": lambda grey: grey + 1e12,
    "a hot pixel": lambda grey: np.where(np.arange(grey.size).reshape(grey.shape), grey, 1e9),
    "fortran": np.asfortranarray,
    "list": np.ndarray.tolist,
}


@pytest.mark.parametrize("noise", [0, 5])
@pytest.mark.parametrize("form", FORMS)
def test_one_disc_in_any_form(disc, form, noise):
    grey = np.random.default_rng(0).normal(50 + 100 * disc, noise).round()
    channel_axis = 0 if form == "six channels" else "auto"
    for box in None, (15, 5, 70, 58):
        result = segment(FORMS[form](grey), box=box, channel_axis=channel_axis)
        np.testing.assert_array_equal(result.mask, disc)


def test_transparent_pixels_are_background(disc, paint):
    white = np.full((*disc.shape, 3), 255)
    np.testing.assert_array_equal(segment(np.dstack([white, 255 * disc])).mask, disc)
    np.testing.assert_array_equal(segment(np.dstack([paint(disc), 255 * disc])).mask, disc)
    shown = np.indices(disc.shape)[1] < 50
    for noise in 0, 8:
        result = segment(np.dstack([paint(disc, noise), 255 * shown]))
        np.testing.assert_array_equal(result.mask, disc & shown)
    assert not segment(np.dstack([paint(disc), 0 * disc])).mask.any()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (30, 40), (1, 1, 3), (5, 6, 7)])
@pytest.mark.filterwarnings("ignore:.*another size")
def test_a_constant_image_has_no_object(shape):
    image = np.full(shape, 7)
    for box in [None] if shape == (5, 6, 7) else [None, (0, 0, 20, 20)]:
        result = segment(image, box=box)
        assert not result.mask.any()
        assert np.isfinite(result.energy)


def test_one_row(paint):
    middle = np.abs(np.arange(600) - 300)[None] < 100
    markers = np.zeros((1, 600), int)
    markers[0, [2, 300]] = 1, 2
    for hints in {}, {"markers": markers}, {"box": (190, 0, 410, 1)}:
        assert np.mean(segment(paint(middle), **hints).mask == middle) > 0.99


@pytest.mark.parametrize("seed", range(40))
def test_any_tiny_image_keeps_its_marks(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 6, rng.integers(2, 4)))
    markers = rng.integers(0, 4, shape) * (rng.random(shape) < rng.choice([0, 0.2, 1]))
    prior = rng.random(shape) if seed % 3 == 0 else None
    result = segment(rng.integers(0, 3, shape), markers=markers, prior=prior, channel_axis=None)
    np.testing.assert_array_equal(result.labels[markers > 0], markers[markers > 0])


@pytest.mark.parametrize("box", [None, (10, 10, 390, 290)])
def test_a_two_colour_logo_is_exact(box):
    logo = Image.new("1", (400, 300))
    pen = ImageDraw.Draw(logo)
    pen.ellipse((40, 40, 260, 260), outline=1, width=12)
    pen.line((280, 30, 380, 270), fill=1)
    pen.point((300, 250), fill=1)
    pen.text((110, 140), "segcut 0.1", fill=1)
    image = np.where(np.array(logo)[..., None], (20, 30, 90), (255, 250, 240))
    np.testing.assert_array_equal(segment(image, box=box).mask, np.array(logo))


@pytest.mark.parametrize(
    ("image", "message"),
    [
        (np.zeros((0, 5)), "no pixels"),
        (np.zeros(5), "2 or 3 axes"),
        (np.zeros((2,) * 5), "2 or 3 axes"),
        (np.zeros((5, 5), complex), "real numbers"),
        ("cat.png", "real numbers"),
        ([[0, 1, np.nan], [np.inf, 0, 0]], r"NaN or infinite at 2 .* \(0, 2\)"),
    ],
)
def test_bad_images_are_named(image, message):
    with pytest.raises(ValueError, match=message):
        segment(image)


@pytest.fixture
def murky(disc, paint):
    """A disc so noisy that the boundary's price decides."""
    return paint(disc, noise=120)[..., 0]


def test_the_mask_is_the_minimum_cut_of_the_graph(murky):
    result = segment(murky, box=(15, 5, 70, 58))
    flow = mc.max_flow(result.graph)
    mc.verify(result.graph, flow)
    np.testing.assert_array_equal(flow.source_side, result.mask)
    assert flow.value == result.energy * 128 > 0


def test_the_output_depends_on_the_input_alone(murky):
    murky.flags.writeable = False
    first = segment(murky, box=(15, 5, 70, 58))
    segment(murky.T)
    for options in {}, {"solver": "bk"}, {"threads": 2}:
        again = segment(murky, box=(15, 5, 70, 58), **options)
        np.testing.assert_array_equal(again.mask, first.mask)
        assert again.energy == first.energy


def test_smoothness_shortens_the_boundary(murky):
    masks = [segment(murky, box=(15, 5, 70, 58), smoothness=s).mask for s in (0, 1, 3)]
    lengths = [np.diff(mask, axis=0).sum() + np.diff(mask, axis=1).sum() for mask in masks]
    assert lengths[0] > lengths[1] >= lengths[2] > 0


@pytest.mark.parametrize("n_objects", [1, 2])
def test_coarse_to_fine_finds_the_full_size_boundary(monkeypatch, paint, n_objects):
    monkeypatch.setattr(parameters, "LARGE_PHOTO", 100_000)
    monkeypatch.setattr(parameters, "REDUCED_PHOTO", 20_000)
    rows, columns = np.indices((403, 557))
    ripple = 4 * np.sin(40 * np.arctan2(rows - 200, columns - 280))
    truth = (np.hypot(rows - 200, columns - 280) < 150 + ripple) * np.where(
        rows > 190, n_objects, 1
    )
    markers = np.zeros(truth.shape, int)
    markers[[5, 100, 300], 280] = 1, 2, 1 + n_objects
    banded, exact = (segment(paint(truth), markers=markers, exact=e) for e in (False, True))
    np.testing.assert_array_equal(banded.labels, 1 + truth)
    np.testing.assert_array_equal(exact.labels, 1 + truth)
    if n_objects == 1:
        assert banded.graph.n_nodes < exact.graph.n_nodes == truth.size


def test_refine_sharpens_the_mask_of_a_preview(paint):
    rows, columns = np.indices((300, 420))
    truth = np.hypot(rows - 140, columns - 260) < 100
    preview = np.array(Image.fromarray(truth).resize((97, 69)))
    np.testing.assert_array_equal(pipeline.refine(paint(truth), preview), truth)
