import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage

from segcut import read_image, read_scribbles, samples
from segcut.io import read_markers, read_prior, write_image
from segcut.scribbles import paint_strokes

# It has a red flag, an orange suit and white trim, none of which is a stroke.
PHOTO = read_image(samples.photo("astronaut"))
SIZE = PHOTO.shape[1::-1]
BACKGROUND_STROKE, OBJECT_STROKE = [(100, 20), (120, 140), (30, 150)], [(220, 40), (100, 420)]


def layer(background, foreground):
    """Anti-aliased strokes on transparency."""
    large = Image.new("RGBA", (3 * SIZE[0], 3 * SIZE[1]))
    for points, colour in (BACKGROUND_STROKE, background), (OBJECT_STROKE, foreground):
        ImageDraw.Draw(large).line([(3 * x, 3 * y) for x, y in points], colour, width=24)
    return large.reduce(3)


def assert_follows_the_strokes(markers):
    drawn = np.array(layer("red", "lime"))
    for marker, channel in (1, 0), (2, 1):
        stroke = (drawn[..., channel] > 0) & (drawn[..., 3] > 127)
        assert (markers[stroke] == marker).mean() > 0.6
        assert not (markers[~ndimage.binary_dilation(stroke, iterations=2)] == marker).any()


@pytest.mark.parametrize(
    "paints", [("red", "lime"), ("#ed1c24", "#22b14c"), ("#db0000", "#ffffcf")]
)
@pytest.mark.parametrize("canvas", ["photo", "black"])
@pytest.mark.parametrize("suffix", [".png", ".jpg"])
def test_strokes_as_paint_programs_save_them(tmp_path, paints, canvas, suffix):
    below = Image.fromarray(PHOTO if canvas == "photo" else 0 * PHOTO).convert("RGBA")
    Image.alpha_composite(below, layer(*paints)).convert("RGB").save(tmp_path / f"s{suffix}")
    assert_follows_the_strokes(read_scribbles(tmp_path / f"s{suffix}", PHOTO))


@pytest.mark.parametrize("opacity", [1, 0.4])
def test_strokes_on_a_transparent_layer(tmp_path, opacity):
    strokes = np.array(layer("red", "white"))
    strokes[strokes[..., 3] == 0, :3] = 255  # some programs leave white under the transparency
    strokes[..., 3] = strokes[..., 3] * opacity
    write_image(tmp_path / "s.png", strokes)
    assert_follows_the_strokes(read_scribbles(tmp_path / "s.png", PHOTO))


def test_a_white_canvas_is_not_an_object(tmp_path):
    Image.alpha_composite(Image.new("RGBA", SIZE, "white"), layer("red", "green")).save(
        tmp_path / "s.png"
    )
    assert_follows_the_strokes(read_scribbles(tmp_path / "s.png", PHOTO))


@pytest.mark.parametrize("background, foreground", [("blue", "yellow"), ("green", "red")])
def test_other_colours(tmp_path, background, foreground):
    layer(background, foreground).save(tmp_path / "s.png")
    named = {"object_colours": [foreground], "background_colours": [background]}
    assert_follows_the_strokes(read_scribbles(tmp_path / "s.png", PHOTO, **named))


def test_painted_markers_come_back_exactly(tmp_path):
    markers = np.random.default_rng(0).integers(3, size=PHOTO.shape[:2])
    write_image(tmp_path / "s.png", paint_strokes(markers))
    np.testing.assert_array_equal(read_scribbles(tmp_path / "s.png", PHOTO), markers)


def test_the_published_strokes_are_read_exactly(data):
    for path in sorted((data / "grabcut/images").iterdir())[::5]:
        strokes = data / "grabcut/scribbles" / f"{path.stem}.png"
        red, green, _ = np.moveaxis(np.array(Image.open(strokes).convert("RGB")) > 0, -1, 0)
        np.testing.assert_array_equal(read_scribbles(strokes, read_image(path)), 1 * red + green)


@pytest.mark.parametrize("name, pixels", [("s.png", 0 * PHOTO), ("s.png", PHOTO), ("s.jpg", PHOTO)])
def test_no_strokes(tmp_path, name, pixels):
    Image.fromarray(pixels).save(tmp_path / name)
    with pytest.raises(ValueError, match="no strokes"):
        read_scribbles(tmp_path / name, PHOTO)


def test_palette_markers_are_their_indices(tmp_path):
    markers = np.array([[0, 1], [2, 3]], np.uint8)
    image = Image.fromarray(markers)
    image.putpalette([0, 0, 0, 128, 0, 0, 0, 128, 0, 128, 128, 0])
    image.save(tmp_path / "m.png")
    np.testing.assert_array_equal(read_markers(tmp_path / "m.png"), markers)


@pytest.mark.parametrize("sure", [np.uint8(1), np.uint8(255), np.uint16(65535), np.float32(1)])
def test_a_prior_of_any_scale_and_size(tmp_path, sure):
    write_image(tmp_path / "p.tif", np.array([[False, True]]) * sure)
    np.testing.assert_allclose(read_prior(tmp_path / "p.tif", (2, 4)), [[0, 0.25, 0.75, 1]] * 2)
