"""Artwork, holes and crowded fields, which must not suffer from what was learned on photos."""

import io

import numpy as np
import pytest
import skimage.data
import tifffile
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage.filters import threshold_otsu, threshold_sauvola

from segcut import segment


def iou(mask, truth):
    return (mask & truth).sum() / (mask | truth).sum()


def compressed(pixels, quality):
    file = io.BytesIO()
    Image.fromarray(np.asarray(pixels, np.uint8)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def dots(count=10, step=30, radius=9):
    """A square of discs, numbered from 1."""
    rows, columns = np.indices((count * step,) * 2)
    inside = np.hypot(rows % step - step // 2, columns % step - step // 2) < radius
    return inside * (1 + rows // step * count + columns // step)


@pytest.mark.parametrize("box", [None, (15, 8, 115, 82)])
@pytest.mark.parametrize("quality", [30, 40, 50, 60, 75, 85, 95])
def test_the_mask_ignores_a_jpeg_s_ringing(quality, box):
    rows, columns = np.indices((90, 130))
    ellipse = np.hypot((rows - 45) / 28, (columns - 65) / 42) < 1
    image = compressed(np.where(ellipse[..., None], (210, 160, 60), (20, 50, 110)), quality)
    result = segment(image, box=box)
    assert iou(result.mask, ellipse) > 0.97
    assert result.features == "colour"


@pytest.mark.parametrize("hint", ["none", "box", "click"])
@pytest.mark.parametrize("ink", [200, (200, 40, 40), 10])
def test_a_ring_on_a_graded_backdrop_keeps_its_hole(ink, hint):
    rows, columns = np.indices((300, 300))
    ring = np.abs(np.hypot(rows - 150, columns - 150) - 95) < 15
    clean = np.where(ring[..., None], ink, 80 + columns[..., None] / 6)
    image = np.random.default_rng(0).normal(clean, 3).astype(np.uint8)
    hints = {
        "box": {"box": (30, 30, 270, 270)},
        "click": {"markers": 2 * (rows * 300 + columns == 16650)},
    }
    assert iou(segment(image, channel_axis=-1, **hints.get(hint, {})).mask, ring) > 0.99


def test_a_logo_keeps_its_pale_colours_and_its_letters():
    logo = Image.new("RGB", (640, 400), "white")
    pen = ImageDraw.Draw(logo)
    pen.ellipse((40, 40, 240, 240), "red")
    pen.rectangle((200, 120, 560, 220), "#ffe080")
    pen.text((60, 270), "Segcut 80", "navy", ImageFont.load_default(90))
    assert iou(segment(compressed(logo, 80)).mask, np.min(logo, axis=-1) < 190) > 0.95


def test_every_coin_is_found():
    pieces, _ = ndimage.label(segment(skimage.data.coins()).mask)
    sizes = np.bincount(pieces.ravel())[1:]
    coins = [piece for piece in ndimage.find_objects(pieces) if pieces[piece].size > 500]
    assert len(coins) == 24
    assert all(0.7 < np.mean(pieces[coin] > 0) < 0.85 for coin in coins)  # a disc fills pi / 4
    assert sizes[sizes < 500].sum() < 200


def test_the_mask_of_a_page_is_its_text():
    page = skimage.data.page()
    assert iou(segment(page).mask, page < threshold_sauvola(page, 25)) > 0.6


@pytest.mark.parametrize("clicked", [(), (3, 20, 41), (10, 30, 60), (1, 2, 50), (5, 6, 7)])
def test_nuclei_are_found_as_well_as_by_otsu(data, clicked):
    image = tifffile.imread(data / "microscopy/nuclei_small.tif")
    nuclei = tifffile.imread(data / "microscopy/nuclei_small.truth.tif")
    markers = np.zeros(image.shape, int)
    for number in np.unique(nuclei)[list(clicked)]:
        markers.flat[ndimage.distance_transform_edt(nuclei == number).argmax()] = 2
    mask = segment(image, markers=markers, find_similar=bool(clicked)).mask
    assert iou(mask, nuclei > 0) >= iou(image > threshold_otsu(image), nuclei > 0)


@pytest.mark.parametrize("backdrop", ["plain", "striped"])
def test_find_similar_takes_the_objects_of_the_marked_colour(paint, backdrop):
    numbers = dots(4, 40, 12)
    kinds = np.where(numbers > 0, 1 + numbers % 2, 0)
    stripes = 3 * (np.indices(kinds.shape)[0] // 7 % 2) * (backdrop == "striped")
    image, markers = paint(np.where(kinds > 0, kinds, stripes)), np.zeros_like(kinds)
    markers[20, 60] = 2
    np.testing.assert_array_equal(segment(image, markers=markers).mask, numbers == 2)
    assert iou(segment(image, markers=markers, find_similar=True).mask, kinds == 1) > 0.98
    markers[20, 20], markers[:, [40, 80]], markers[40] = 5, 1, 1
    labels = segment(image, markers=markers, find_similar=True).labels
    assert np.mean(labels == np.array([1, 2, 5])[kinds]) > 0.995


def test_find_similar_needs_a_mark(disc):
    with pytest.raises(ValueError, match="mark one first"):
        segment(disc, find_similar=True)


@pytest.mark.parametrize("touching", [False, True])
def test_a_hundred_marked_objects(touching):
    numbers = dots(radius=30 if touching else 9)
    random = np.random.default_rng(0)
    palette = np.vstack([(0, 0, 0), random.uniform(70, 255, (100, 3))])
    markers = dots(radius=2)
    markers[markers > 0] += 1
    labels = segment(random.normal(palette[numbers], 4), markers=markers).labels
    assert np.mean(labels == numbers + 1) > 0.97


def test_a_crowded_volume():
    balls = np.linalg.norm(np.indices((48, 48, 48)) % 16 - 8, axis=0) < 5
    assert iou(segment(np.random.default_rng(0).normal(balls, 0.1)).mask, balls) > 0.99
