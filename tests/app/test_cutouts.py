import numpy as np
import pytest

from segcut import cutouts
from segcut.cutouts import cropped, cut_out
from segcut.overlays import photo_overlay, volume_overlay
from segcut.pixels import COLOURS

RED, GREEN = np.array([200, 30, 30]), np.array([20, 220, 40])
COVER = np.clip((60 - np.hypot(*(np.indices((150, 300)) - 75))) / 3 + 0.5, 0, 1)
PHOTO = (COVER[..., None] * RED + (1 - COVER[..., None]) * GREEN).round().astype(np.uint8)
MASK = COVER > 0.5


def test_a_blurred_edge_is_unmixed():
    cutout = cut_out(PHOTO, MASK)
    alpha, edge = cutout[..., 3] / 255, (COVER > 0) & (COVER < 1)
    assert np.abs(alpha - COVER)[edge].mean() < 0.25 * np.abs(MASK - COVER)[edge].mean()
    assert np.abs(cutout[alpha > 0, :3] - RED).max() < 12
    assert not cutout[alpha == 0].any()


def test_alpha_is_over_a_half_exactly_in_the_mask():
    rng = np.random.default_rng(0)
    mask = rng.random((40, 40)) < 0.3
    cutout = cut_out(rng.integers(256, size=(40, 40, 3), dtype=np.uint8), mask)
    np.testing.assert_array_equal(cutout[..., 3] > 127, mask)


def test_tiles_leave_no_seams(monkeypatch):
    photo = np.random.default_rng(0).integers(256, size=PHOTO.shape, dtype=np.uint8)
    tiled = cut_out(photo, MASK)
    monkeypatch.setattr(cutouts, "TILE", 1000)
    np.testing.assert_array_equal(tiled, cut_out(photo, MASK))


def test_depth_and_transparency_are_kept():
    photo = np.dstack([np.where(MASK, 1100, 1000), np.full(MASK.shape, 40_000)]).astype(np.uint16)
    assert cut_out(photo, MASK)[75, 75].tolist() == [1100, 40_000]


@pytest.mark.parametrize("fill", [False, True])
def test_a_mask_with_no_edge(fill):
    cutout = cropped(cut_out(PHOTO, np.full(MASK.shape, fill)))
    np.testing.assert_array_equal(cutout, np.dstack([PHOTO, np.full(MASK.shape, 255)]) * fill)


def test_the_overlay_dims_the_background_and_outlines_the_object():
    overlay = photo_overlay(PHOTO, 1 + MASK)
    assert overlay[75, 75].tolist() == RED.tolist()
    assert (overlay[0, 0] < GREEN).all()
    assert overlay[75, 16].tolist() == COLOURS[0].tolist()


def test_slices_keep_physical_proportions():
    z, y, x = np.indices((10, 40, 40))
    ball = np.sqrt((4 * z - 18) ** 2 + (y - 19.5) ** 2 + (x - 19.5) ** 2) < 16
    overlay = volume_overlay(100 * ball, 1 + ball, (4, 1, 1))
    for row in np.split(overlay, 3):
        rim = (np.split(row, 5, axis=1)[2] == COLOURS[0]).all(axis=-1)
        height, width = np.ptp(np.nonzero(rim), axis=1)
        assert height == pytest.approx(width, rel=0.1)
