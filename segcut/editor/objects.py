"""One object in a photo, as plain data that never changes: an edit makes a new one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from segcut.editor.influence import Influence
from segcut.editor.photo import Box
from segcut.editor.runs import Runs
from segcut.editor.strokes import Stroke
from segcut.geometry import Labels, Mask
from segcut.pixels import COLOURS
from segcut.scribbles import BACKGROUND, OBJECT

UNNAMED = "object"
PALETTE = [f"#{colour.tobytes().hex()}" for colour in COLOURS]
LONGEST_NAME = 200  # characters
MOST_OBJECTS = 254  # with 0 and the background, their labels fit in a byte
CERTAIN = 255  # a prior is kept in bytes, and this one stands for a probability of 1


@dataclass(frozen=True, eq=False)
class Basis:
    """What the graph under the strokes is made from. To change any of it is to make a new graph."""

    box: Box | None
    smoothness: float
    seeds: Runs  # the preview's markers that count as hints for the whole photo
    prior: Runs | None = None
    kept: Runs | None = None  # if there is one, the graph is made to give exactly this mask
    taken: Runs | None = None  # what is marked as another object, and so is a hint against this one

    @property
    def names_an_object(self) -> bool:
        """Whether a hint says which object is meant."""
        return bool(self.box or self.prior or OBJECT in self.seeds.values)


class Draft(NamedTuple):
    """What the finer pass needs in order to improve on the quick answer to some clicks."""

    before: Runs  # the mask that they correct
    changed: Runs  # the pixels whose marks have changed since then


class FullSize(NamedTuple):
    """The mask of a large photo, and the preview's mask for which it stands."""

    mask: Runs
    preview: Runs


@dataclass(frozen=True, eq=False)
class Object:
    """An object's hints and its mask. `markers` and `mask` have the preview's size."""

    basis: Basis
    given: Runs  # the full-size markers from before the editing
    markers: Runs  # those, with the strokes drawn over them
    mask: Runs
    strokes: tuple[Stroke, ...] = ()  # all of them, clicks included
    influences: tuple[Influence, ...] = ()  # of the strokes made since the last click or opening
    draft: Draft | None = None
    full_size: FullSize | None = None  # as last saved; the mask may have changed since
    name: str = UNNAMED
    colour: str = PALETTE[0]

    def full_markers(self) -> np.ndarray:
        markers = self.given.array()
        for stroke in self.strokes:
            stroke.draw(markers, stroke.marker)
        return markers

    @property
    def known_full_mask(self) -> Runs | None:
        """The mask at full size, unless its boundary has yet to be cut at that size."""
        if self.mask.shape == self.given.shape:
            return self.mask
        if self.full_size and self.full_size.preview.text == self.mask.text:
            return self.full_size.mask
        return None


def checked_name(name: object) -> str:
    if not isinstance(name, str) or len(name) > LONGEST_NAME:
        raise ValueError(f"an object's name is text of at most {LONGEST_NAME} characters")
    return name.encode(errors="replace").decode().strip() or UNNAMED


def checked_colour(colour: object) -> str:
    if not (isinstance(colour, str) and re.fullmatch("#[0-9a-fA-F]{6}", colour)):
        raise ValueError(f"an object's colour is written as #rrggbb, not as {colour!r}")
    return colour.lower()


def spare_colour(objects: Sequence[Object]) -> str:
    """The first of the overlays' colours that the fewest objects have."""
    used = [each.colour for each in objects]
    return min(PALETTE, key=used.count)


def names_by_label(objects: Sequence[Object]) -> dict[int, str]:
    return {label: each.name for label, each in enumerate(objects, OBJECT)}


def marked_as(objects: Sequence[Object]) -> Runs | None:
    """The pixels of the preview that are marked as any of these objects."""
    if not objects:
        return None
    return Runs.of(reduce(np.logical_or, (each.markers.where(OBJECT) for each in objects)))


def full_masks(objects: Sequence[Object]) -> list[Runs]:
    masks = [mask for each in objects if (mask := each.known_full_mask)]
    assert len(masks) == len(objects)  # the caller has had each cut at full size
    return masks


def full_labels(objects: Sequence[Object]) -> Labels:
    return stacked(full_masks(objects), (each.full_markers() == OBJECT for each in objects))


def preview_labels(objects: Sequence[Object]) -> Labels:
    return stacked(
        [each.mask for each in objects], (each.markers.where(OBJECT) for each in objects)
    )


def stacked(masks: Sequence[Runs], marked: Iterable[Mask]) -> Labels:
    """Labels for masks that may overlap: 1 for the background, and 2 and up in their order.

    The smaller object lies on top, as a spoon does on a saucer, but a marked pixel is its object's.
    """
    labels = np.full(masks[0].shape, BACKGROUND, np.uint8)
    for index in sorted(range(len(masks)), key=lambda index: -masks[index].area):
        np.putmask(labels, masks[index].where(), OBJECT + index)
    for index, pixels in enumerate(marked):
        np.putmask(labels, pixels & masks[index].where(), OBJECT + index)
    return labels
