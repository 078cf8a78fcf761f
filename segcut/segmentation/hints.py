"""What the user says about the pixels: boxes, markers and a prior, checked and in one form."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from segcut.geometry import Floats, Labels, Mask, Shape, Window, averaged, pooled
from segcut.segmentation import parameters as tuned

FREE = -1
BACKGROUND = 0

Boxes = Sequence[float] | Sequence[Sequence[float]]


@dataclass(frozen=True)
class Hints:
    """The hints for each pixel. Labels count from 0, the background, without gaps.

    Attributes
    ----------
    marks : ndarray of int
        The label that each pixel is marked with, or FREE.
    inside : ndarray of bool
        Where an unmarked pixel may be an object: in the box, and not transparent.
    prior : ndarray of float32 or None
        The probability that each pixel is an object.
    names : tuple of int
        The marker value that stands for each label.
    boxes : ndarray of float
        A row (y0, x0, y1, x1) for each box, which says that its object nearly fills it. One box
        holds all the objects; of several, each holds the object of its number.
    ignored : ndarray of bool or None
        The pixels that shape no model, and are background.
    similar : bool
        Whether to take what looks like the marked objects too.
    """

    marks: Labels
    inside: Mask
    prior: Floats | None
    names: tuple[int, ...]
    boxes: NDArray[np.float64]
    ignored: Mask | None = None
    similar: bool = False

    @classmethod
    def checked(
        cls,
        shape: Shape,
        box: Boxes | None = None,
        markers: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        names: tuple[int, ...] | None = None,
    ) -> "Hints":
        """Check hints as `segment` takes them. Part of an image needs the whole one's `names`."""
        windows = [check_box(each, shape) for each in listed(box)]
        inside = np.full(shape, not windows)
        for window in windows:
            inside[window] = True
        boxes = np.array([(y.start, x.start, y.stop, x.stop) for y, x in windows], float)
        marks, names = _marks(markers, shape, names, len(windows))
        return cls(marks, inside, _prior(prior, shape), names, boxes.reshape(-1, 4))

    def __getitem__(self, window: Window) -> "Hints":
        corner = [span.start or 0 for span in window[:2]] * 2
        return replace(
            self,
            marks=self.marks[window],
            inside=self.inside[window],
            prior=None if self.prior is None else self.prior[window],
            boxes=self.boxes - corner,
            ignored=None if self.ignored is None else self.ignored[window],
        )

    @property
    def boxed(self) -> bool:
        return len(self.boxes) > 0

    @cached_property
    def on_objects(self) -> Mask:
        """The pixels that are marked as any object."""
        return self.marks > BACKGROUND

    def box_of(self, label: int) -> Window | None:
        """The window of an object's own box, if there are several and it has one."""
        if len(self.boxes) < 2 or not BACKGROUND < label <= len(self.boxes):
            return None
        starts, stops = self.boxes[label - 1].clip(0).reshape(2, 2).tolist()
        return tuple(map(slice, map(math.floor, starts), map(math.ceil, stops)))

    def alone(self, label: int) -> "Hints":
        """The hints for one object, to which all the others are background."""
        marks = np.where(self.marks == label, 1, np.minimum(self.marks, BACKGROUND)).astype(np.int8)
        alone = replace(self, marks=marks, names=(1, self.names[label]))
        if (window := self.box_of(label)) is None:
            return replace(alone, boxes=self.boxes[:0])
        inside = np.zeros_like(self.inside)
        inside[window] = self.inside[window]
        return replace(alone, inside=inside, boxes=self.boxes[label - 1 : label])

    def heeded(self, weight: NDArray) -> NDArray:
        """Weights for the pixels, with none left on those that are ignored."""
        return weight if self.ignored is None else weight * ~self.ignored

    @cached_property
    def fixed(self) -> Labels:
        """The label that each pixel must take, or FREE. A mark overrules the box."""
        return np.where(self.inside, self.marks, np.maximum(self.marks, BACKGROUND))

    def named(self, labels: Labels) -> Labels:
        """Labels as the markers number them."""
        names = np.array(self.names, np.min_scalar_type(self.names[-1]))
        in_order = self.names[-1] == len(self.names)  # Adding is far faster than looking up.
        return labels.astype(names.dtype) + 1 if in_order else names[labels]

    def reduced(self, cell: Shape) -> "Hints":
        """The hints with one pixel for each cell. No object is lost, however small its mark."""
        return replace(
            self,
            marks=pooled(self.marks, cell, np.maximum),
            inside=pooled(self.inside, cell, np.logical_or),
            prior=None if self.prior is None else averaged(self.prior, cell),
            boxes=self.boxes / (cell[:2] * 2),
            ignored=None if self.ignored is None else pooled(self.ignored, cell, np.logical_and),
        )

    def prior_odds(self) -> Floats:
        """The prior's log odds that each pixel is an object."""
        if self.prior is None:
            return np.zeros(self.marks.shape, np.float32)
        prior = np.clip(self.prior, 1 - tuned.SUREST_PRIOR, tuned.SUREST_PRIOR)
        return np.log(prior / (1 - prior))


def listed(box: Boxes | None) -> list[Any]:
    """The boxes in what is one box, several, or none."""
    if box is None:
        return []
    is_list = np.iterable(box) and not isinstance(box, str) and all(map(np.iterable, box))
    return list(box) if is_list else [box]


def warn_of_overhang(box: Sequence[float], shape: Shape) -> None:
    """A box a little past the edge is a hasty hand; one far past it was drawn on another size."""
    height, width = shape
    if max(box[2] / width, box[3] / height) > 1 + tuned.BOX_OVERHANG:
        corners = ",".join(f"{corner:g}" for corner in box)
        message = f"the box {corners} seems meant for another size: the picture is {width}x{height}"
        warnings.warn(message, stacklevel=4)


def check_box(box: Sequence[float], shape: Shape) -> Window:
    """The part of a picture that a box (x0, y0, x1, y1) covers; ValueError if there is none."""
    if len(shape) != 2:
        raise ValueError("a box suits only a picture: give markers or a prior for a volume")
    corners = np.asarray(box)
    if corners.shape != (4,) or corners.dtype.kind not in "iuf" or not np.isfinite(corners).all():
        raise ValueError(f"a box is four numbers, (x0, y0, x1, y1), not {box}")
    x0, y0, x1, y1 = box = tuple(corners.tolist())
    height, width = shape
    if x1 <= x0 or y1 <= y0:
        raise ValueError(f"the box {box} has no area: it is x0, y0, x1, y1, with x0 < x1, y0 < y1")
    if x1 <= 0 or y1 <= 0 or x0 >= width or y0 >= height:
        raise ValueError(f"the box {box} lies outside the picture, which is {width}x{height}")
    rows = slice(max(math.floor(y0), 0), min(math.ceil(y1), height))
    return rows, slice(max(math.floor(x0), 0), min(math.ceil(x1), width))


def _marks(
    markers: ArrayLike | None, shape: Shape, names: tuple[int, ...] | None, n_boxes: int
) -> tuple[Labels, tuple[int, ...]]:
    boxed = set(range(2, 2 + n_boxes)) if n_boxes > 1 else set()
    if markers is None:
        names = names or (1, *(sorted(boxed) or [2]))
        return np.full(shape, FREE, np.min_scalar_type(-len(names) - 1)), names
    markers = per_pixel("markers", markers, shape)
    marked = markers != 0
    values = np.unique(markers[marked])
    if markers.dtype == bool or not (np.isfinite(values) & (values > 0) & (values % 1 == 0)).all():
        raise ValueError(
            "markers must be whole numbers: 0 unmarked, 1 background, 2 and up objects"
        )
    names = names or (1, *(sorted(boxed | {int(value) for value in values if value > 1}) or [2]))
    marks = np.full(shape, FREE, np.min_scalar_type(-len(names) - 1))
    marks[marked] = np.searchsorted(names, markers[marked])
    return marks, names


def _prior(prior: ArrayLike | None, shape: Shape) -> Floats | None:
    if prior is None:
        return None
    prior = per_pixel("prior", prior, shape).astype(np.float32, copy=False)
    low, high = prior.min(), prior.max()
    if not -1e-3 <= low <= high <= 1 + 1e-3:  # Resampling leaves a little outside.
        raise ValueError(f"a prior runs from 0 to 1, but this one runs from {low:g} to {high:g}")
    return prior


def per_pixel(name: str, values: ArrayLike, shape: Shape) -> NDArray:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be an array of numbers, not of {array.dtype}")
    if array.shape != shape:
        raise ValueError(f"the shape of the {name} is {array.shape}, but the image's is {shape}")
    return array
