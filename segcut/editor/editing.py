"""The Editor: clicks and strokes in, masks out, with undo."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segcut.editor import objects
from segcut.editor.objects import MOST_OBJECTS, UNNAMED, Basis, Object
from segcut.editor.parameters import CLICK_RADIUS
from segcut.editor.photo import Box, Photo, checked_box
from segcut.editor.strokes import Stroke
from segcut.editor.tools import Tools
from segcut.geometry import Labels, Mask
from segcut.scribbles import BACKGROUND, OBJECT, UNMARKED


class Step(NamedTuple):
    """One step of the history. It holds the masks themselves, so undo is exact."""

    objects: tuple[Object, ...]
    selected: int


class Preview(NamedTuple):
    """What to show of the selected object while editing."""

    mask: Mask
    markers: np.ndarray
    reduction: int  # how many of the photo's pixels make the side of one of these
    version: object  # the same object exactly when the history is at the same step


class Editor:
    """Masks that follow clicks, which take whole regions, and strokes, which correct what is near.

    There is one object at first. Edits, `box`, `smoothness`, `markers` and `mask` are those of the
    `selected` one.

    Parameters
    ----------
    image : array_like
        A photo. One of over two megapixels is edited on a reduced preview.
    box, markers, prior, smoothness, features : optional
        As in `segment`, which makes the first mask. All object markers count as one object.

    Examples
    --------
    >>> image = np.zeros((60, 120))
    >>> image[20:40, 20:40] = image[20:40, 80:100] = 1
    >>> editor = Editor(image)
    >>> editor.paint([(88, 30), (92, 30)], radius=2, background=True)
    >>> int(editor.mask.sum())
    400
    >>> editor.undo()
    >>> int(editor.mask.sum())
    800
    """

    def __init__(
        self,
        image: ArrayLike,
        *,
        box: Sequence[float] | None = None,
        markers: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        smoothness: float = 1.0,
        features: str = "auto",
    ) -> None:
        tools = Tools(Photo(image, features))
        self._start(tools, Step((tools.new_object(box, markers, prior, smoothness),), 0))

    def _start(self, tools: Tools, first: Step) -> None:
        self.tools = tools
        self._done = [first]
        self._undone: list[Step] = []
        self._shown: tuple[Step, Preview] | None = None

    def click(self, point: ArrayLike, *, background: bool = False, quick: bool = False) -> None:
        """Take the object at a point, or remove the region there.

        Parameters
        ----------
        point : (x, y)
            In the photo's pixels, from the top left.
        background : bool
            Remove the region.
        quick : bool
            Answer from a reduced copy, and leave the finer pass to `refine`.
        """
        radius = CLICK_RADIUS * max(self.tools.photo.shape)
        mark = Stroke.checked(point, radius, BACKGROUND if background else OBJECT)
        if len(mark.points) > 1:
            raise ValueError("a click is one (x, y) point")
        clicked = self.tools.click(self.current, mark, objects.marked_as(self._others))
        self._commit(clicked if quick else self.tools.refined(clicked))

    def refine(self) -> None:
        """Follow quick clicks with the finer pass, as part of the same step of the history."""
        self._amend([self.tools.refined(each) for each in self.objects])

    def paint(self, points: ArrayLike, radius: float, *, background: bool = False) -> None:
        """Paint a stroke with a round brush.

        Parameters
        ----------
        points : sequence of (x, y)
            The brush's path, in the photo's pixels.
        radius : float
            The brush's, in the same pixels.
        background : bool
            Paint the background, and not the object.
        """
        stroke = Stroke.checked(points, radius, BACKGROUND if background else OBJECT)
        self._commit(self.tools.paint(self.current, stroke))

    def erase(self, points: ArrayLike, radius: float) -> None:
        """Rub out the clicks, strokes and markers along a path.

        Parameters
        ----------
        points, radius
            As in `paint`.
        """
        self._commit(self.tools.erase(self.current, Stroke.checked(points, radius, UNMARKED)))

    def add_object(self, name: str = UNNAMED) -> None:
        """Add an empty object, and select it.

        Parameters
        ----------
        name : str
            Its category in COCO annotations.
        """
        if len(self.objects) == MOST_OBJECTS:
            raise ValueError(f"a picture can have at most {MOST_OBJECTS} objects")
        self._push(Step((*self.objects, self._empty_object(name)), len(self.objects)))

    def remove_object(self) -> None:
        """Remove the selected object. If it is the only one, an empty one takes its place."""
        others = self._others or (replace(self._empty_object(UNNAMED), colour=self.current.colour),)
        self._push(Step(others, min(self.selected, len(others) - 1)))

    def describe(self, name: str, colour: str) -> None:
        """Name and colour the selected object.

        Parameters
        ----------
        name : str
            Of at most 200 characters.
        colour : str
            As #rrggbb.
        """
        name, colour = objects.checked_name(name), objects.checked_colour(colour)
        if (name, colour) != (self.current.name, self.current.colour):
            self._commit(replace(self.current, name=name, colour=colour))

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        if self.can_undo:
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        """Make again the last change that was taken back, if there is one."""
        if self.can_redo:
            self._done.append(self._undone.pop())

    @property
    def can_undo(self) -> bool:
        return len(self._done) > 1

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    @property
    def objects(self) -> tuple[Object, ...]:
        """Each has a `name` and a `colour`."""
        return self._done[-1].objects

    @property
    def selected(self) -> int:
        """The index of the object that is being edited. It can be set."""
        return self._done[-1].selected

    @selected.setter
    def selected(self, index: int) -> None:
        if index not in range(len(self.objects)):
            raise ValueError(f"there is no object {index}: they count from 0")
        self._done[-1] = Step(self.objects, int(index))

    @property
    def current(self) -> Object:
        """The selected object."""
        step = self._done[-1]
        return step.objects[step.selected]

    @property
    def box(self) -> Box | None:
        """The box, (x0, y0, x1, y1), or None. Setting it keeps the strokes."""
        return self.current.basis.box

    @box.setter
    def box(self, box: Sequence[float] | None) -> None:
        if (checked := checked_box(box, self.tools.photo.shape)) != self.box:
            self._recut(replace(self.current.basis, box=checked))

    @property
    def smoothness(self) -> float:
        """As in `segment`. Setting it keeps the strokes."""
        return self.current.basis.smoothness

    @smoothness.setter
    def smoothness(self, smoothness: float) -> None:
        if smoothness != self.smoothness:
            self._recut(replace(self.current.basis, smoothness=smoothness))

    @property
    def preview(self) -> Preview:
        """The `mask` and `markers` at the size at which they are edited, and the `reduction`."""
        if self._shown is None or self._shown[0] is not self._done[-1]:
            mask, markers = self.current.mask.where(), self.current.markers.array()
            preview = Preview(mask, markers, self.tools.photo.reduction, self.objects)
            self._shown = self._done[-1], preview
        return self._shown[1]

    @property
    def markers(self) -> np.ndarray:
        """The clicks and strokes at full size: 0 unmarked, 1 background, 2 object."""
        return self.current.full_markers()

    @property
    def mask(self) -> Mask:
        """The mask at full size. For a large photo, the preview's boundary is cut again."""
        return objects.full_masks(self._at_full_size())[self.selected].where()

    @property
    def labels(self) -> Labels:
        """All the objects at full size: 1 for the background, and 2 and up in their order."""
        return objects.full_labels(self._at_full_size())

    @property
    def _others(self) -> tuple[Object, ...]:
        return tuple(each for each in self.objects if each is not self.current)

    def _recut(self, basis: Basis) -> None:
        basis = replace(basis, taken=objects.marked_as(self._others))
        self._commit(self.tools.recut(self.current, basis))

    def _empty_object(self, name: str) -> Object:
        empty = self.tools.new_object(mask=np.zeros(self.tools.photo.shape, bool))
        colour = objects.spare_colour(self.objects)
        return replace(empty, name=objects.checked_name(name), colour=colour)

    def _at_full_size(self) -> tuple[Object, ...]:
        self._amend([self.tools.at_full_size(each) for each in self.objects])
        return self.objects

    def _commit(self, edited: Object) -> None:
        if edited is not self.current:
            new = tuple(edited if each is self.current else each for each in self.objects)
            self._push(Step(new, self.selected))

    def _push(self, step: Step) -> None:
        self._done.append(step)
        self._undone.clear()

    def _amend(self, finished: Sequence[Object]) -> None:
        if tuple(finished) != self.objects:
            self._done[-1] = Step(tuple(finished), self.selected)


def resumed(tools: Tools, earlier: Sequence[Object], selected: int = 0) -> Editor:
    """An editor of objects that exist already, as a session file's do."""
    editor = Editor.__new__(Editor)
    editor._start(tools, Step(tuple(earlier), selected))
    return editor
