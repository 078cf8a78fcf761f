"""Learned evidence on the sample photos. The points on and off each object are model-labelled."""

import multiprocessing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import maxflow_core as mc
from segcut import read_image, segment
from segcut.segmentation.evidence.learned.likeness import corrected
from segcut.segmentation.segmenter import Segmenter

pytestmark = pytest.mark.usefixtures("published")

SAMPLES = Path(__file__).parents[3] / "samples"
BOX = (14, 8, 504, 512)
ASTRONAUT = [(225, 40), (225, 125), (200, 300), (70, 330), (170, 480)]  # hair, face and suit
BEHIND_HER = [(40, 80), (120, 40), (330, 100), (480, 60)]  # the flag and the wall


@pytest.fixture(scope="module")
def photo():
    return read_image(SAMPLES / "astronaut.jpg")


@pytest.fixture(scope="module")
def boxed(photo):
    return segment(photo, box=BOX)


@pytest.fixture(scope="module")
def cups():
    """The same cup twice, side by side."""
    return np.tile(read_image(SAMPLES / "coffee.jpg")[::2, ::2], (1, 2, 1))


def at(values, points):
    return [values[y, x].item() for x, y in points]


def clicks(shape, *points_by_label):
    markers = np.zeros(shape[:2], int)
    for label, points in enumerate(points_by_label, start=1):
        for x, y in points:
            markers[y, x] = label
    return markers


def iou(first, second):
    return (first & second).sum() / (first | second).sum()


def test_the_astronaut_is_whole_with_a_box_and_with_no_hints(photo, boxed):
    for result in boxed, segment(photo):
        assert result.features == "learned"
        assert all(at(result.mask, ASTRONAUT)) and not any(at(result.mask, BEHIND_HER))


def test_the_rocket_is_found_without_the_towers_beside_it():
    mask = segment(read_image(SAMPLES / "rocket.jpg")).mask
    assert at(mask, [(323, 260), (40, 100), (195, 300), (450, 280)]) == [True, False, False, False]


def test_the_mask_is_the_minimum_cut_of_its_graph(boxed):
    cut = mc.min_cut(boxed.graph, "hpf")
    assert np.array_equal(cut.source_side, boxed.mask) and cut.value == 128 * boxed.energy
    assert boxed.stats["solver"].startswith("grid-")


def test_the_solver_the_threads_and_earlier_calls_change_nothing(photo, boxed):
    segmenter = Segmenter(photo)
    segmenter.segment(markers=clicks(photo.shape, [], BEHIND_HER[:1]), quick=True)
    assert np.array_equal(segmenter.segment(box=BOX, solver="bk", threads=1).mask, boxed.mask)


def test_every_mark_is_kept_however_unlikely(photo):
    markers = np.random.default_rng(0).choice(3, photo.shape[:2], p=[0.9998, 1e-4, 1e-4])
    labels = segment(photo, markers=markers, box=(100, 100, 300, 300)).labels
    assert np.array_equal(labels[markers > 0], markers[markers > 0])


def test_a_click_that_the_head_doubts_moves_the_patches_like_it_and_no_others():
    tokens, marks = np.zeros((4, 785, 2), np.float32), np.zeros((2, 112, 112), bool)
    tokens[:, 1:, 0] = np.arange(784) % 28 < 14  # Two kinds of thing, side by side.
    marks[0, 56, 48] = True
    odds = corrected(np.full((224, 224), -2, np.float32), tokens, *marks)
    assert (odds[100:124, 84:104] > 0).all() and (odds[:, 116:] == -2).all()
    assert odds[0, 96] < 0 < odds[80, 96] < odds[112, 96]
    np.testing.assert_array_equal(corrected(odds + 1, tokens, *marks), odds + 1)


def test_a_click_takes_one_of_two_twins_and_find_similar_takes_both(cups):
    centres, segmenter = [(145, 75), (445, 75)], Segmenter(cups)
    markers = clicks(cups.shape, [], centres[:1])
    assert at(segmenter.segment(markers=markers).mask, centres) == [True, False]
    assert at(segmenter.segment(markers=markers, find_similar=True).mask, centres) == [True, True]


def test_a_subject_among_a_crowd_of_other_things_is_found_alone(data):
    bird_among_stones = read_image(data / "training/salient/images/0567.jpg")
    bird = np.asarray(Image.open(data / "training/salient/masks/0567.png").convert("L")) > 127
    assert iou(segment(bird_among_stones).mask, bird) > 0.7


def test_each_box_gets_its_own_object(cups):
    result = segment(cups, box=[(35, 6, 243, 195), (335, 6, 543, 195)])
    assert result.features == "learned"
    assert at(result.labels, [(145, 75), (445, 75), (290, 20)]) == [2, 3, 1]
    assert iou(result.labels[:, :300] == 2, result.labels[:, 300:] == 3) > 0.95


def test_a_blocky_prior_is_sharpened(photo, boxed):
    prior = np.kron(boxed.mask[16::32, 16::32], np.ones((32, 32)))
    assert iou(segment(photo, prior=prior).mask, boxed.mask) > iou(prior > 0, boxed.mask) + 0.02


def test_a_large_photo_gets_the_same_object(photo, boxed):
    large = np.asarray(Image.fromarray(photo).resize((2048, 2048), Image.Resampling.BICUBIC))
    result = segment(large, box=np.multiply(BOX, 4))
    assert result.features == "learned"
    assert iou(result.mask[2::4, 2::4], boxed.mask) > 0.96


def test_what_is_ignored_is_background_whatever_it_holds(photo):
    ignore = np.indices(photo.shape[:2])[1] > 400
    masks = [
        segment(np.where(ignore[..., None], junk, photo / 255), box=BOX, ignore=ignore).mask
        for junk in (np.nan, 0.0)
    ]
    assert np.array_equal(*masks) and not masks[0][ignore].any() and all(at(masks[0], ASTRONAUT))


def test_learned_features_refuse_a_volume():
    with pytest.raises(ValueError, match="grey or RGB picture"):
        segment(np.zeros((8, 8, 8)), features="learned")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_forked_child_segments_after_its_parent_did(photo, boxed):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply_async(segment, [photo], {"box": BOX}).get(timeout=300)
    assert np.array_equal(found.mask, boxed.mask)
