"""Reading a picture on which someone painted strokes."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PIL import ImageColor

from segcut.io.fitting import wrong_size
from segcut.io.names import FileName
from segcut.io.reading import read_picture
from segcut.pixels import Colour

OBJECT_COLOURS = ("lime", "white")
BACKGROUND_COLOURS = ("red",)


def read_scribbles(
    path: FileName,
    image: np.ndarray,
    *,
    object_colours: Sequence[str] = (),
    background_colours: Sequence[str] = (),
) -> np.ndarray:
    """Read strokes painted on a transparent layer, on black, or over a copy of the photo.

    Parameters
    ----------
    path : str or path
        The painted picture, of the photo's size.
    image : ndarray
        The photo, whose own reds and greens are not strokes.
    object_colours, background_colours : sequence of str, optional
        CSS colours, such as "blue" or "#ffcc00". The defaults are green or white for the object,
        and red for the background.

    Returns
    -------
    ndarray
        Markers for `segment`: 0 unmarked, 1 background, 2 object.
    """
    from segcut.scribbles import find_strokes  # SciPy is slow to import

    painting = read_picture(path)
    if painting.shape != image.shape[:2]:
        raise wrong_size(path, painting.shape, image.shape[:2])
    objects = choose_paints(object_colours, OBJECT_COLOURS, taken=background_colours)
    backgrounds = choose_paints(background_colours, BACKGROUND_COLOURS, taken=object_colours)
    markers = find_strokes(painting.pixels, image, objects, backgrounds)
    if not markers.any():
        raise ValueError(
            f"{path} has no strokes in it: paint the object "
            f"{' or '.join(object_colours) or 'green or white'} and the background "
            f"{' or '.join(background_colours or BACKGROUND_COLOURS)}"
        )
    return markers


def choose_paints(
    named: Sequence[str], defaults: Sequence[str], taken: Sequence[str]
) -> list[Colour]:
    """The named colours, or else those defaults that the other side has not taken."""
    theirs = [parse_colour(name) for name in taken]
    ours = [parse_colour(name) for name in named or defaults]
    if named and set(ours) & set(theirs):
        raise ValueError("one colour cannot mark both the object and the background")
    return [colour for colour in ours if not any(is_same_paint(colour, its) for its in theirs)]


def is_same_paint(first: Colour, second: Colour) -> bool:
    """Whether two colours differ only in brightness, as CSS's "green" and "lime" do."""
    return np.allclose(np.divide(first, max(first) or 1), np.divide(second, max(second) or 1))


def parse_colour(name: str) -> Colour:
    """A CSS colour, or "R,G,B"."""
    css = f"rgb({name})" if name[:1].isdigit() else name
    with suppress(ValueError):
        red, green, blue = ImageColor.getrgb(css)[:3]
        if max(red, green, blue) <= 255:
            return red, green, blue
    raise ValueError(f"{name!r} is not a colour: use a name such as blue, or #rrggbb, or R,G,B")
