"""Opening a picture on the work that was left: its session file, its saved mask, or its hints."""

import filecmp
import os
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, cycle, repeat
from pathlib import Path

import numpy as np

from segcut import io
from segcut.editor import session_file
from segcut.editor.objects import MOST_OBJECTS, PALETTE, Object
from segcut.editor.places import Files, Options
from segcut.editor.session_file import Record
from segcut.editor.tools import Tools
from segcut.geometry import Mask
from segcut.scribbles import BACKGROUND, OBJECT
from segcut.segmentation.hints import check_box, warn_of_overhang

Tell = Callable[[str], None]


def checksum(path: Path) -> str:
    """It shows that a file has changed, and is empty for what is not a plain file."""
    return f"{zlib.crc32(path.read_bytes()):08x}" if path.is_file() else ""


def link(files: Files) -> str:
    """The picture's path from its session file, which holds when both are moved together."""
    image = files.image.resolve()
    with suppress(ValueError):  # on Windows, no path leads from one drive to another
        image = Path(os.path.relpath(image, files.session.resolve().parent))
    return image.as_posix()


def is_another(owner: Path, image: Path) -> bool:
    """Whether the picture that a session file names is still there, and is not this or a copy."""
    try:
        return not (owner.samefile(image) or filecmp.cmp(owner, image, shallow=False))
    except (OSError, ValueError):
        return False


def earlier_record(files: Files, shape: tuple[int, ...], mark: str, tell: Tell) -> Record | None:
    """The session of the picture whose checksum is `mark`. One that is of no use is set aside."""
    if not files.session.exists():
        return None
    try:
        record = session_file.read(files.session)
    except session_file.Damaged as error:
        tell(f"{error}. It is kept as {session_file.set_aside(files.session)}.")
        return None
    if (record.checksum, record.shape) == (mark, shape):
        return record
    owner = files.session.parent / record.picture
    if is_another(owner, files.image):
        raise ValueError(
            f"{files.session} holds the work on another picture, {owner}: "
            "name another place for the outputs with -o"
        )
    if owner.exists() and record.shape == shape:
        tell(f"{files.image} has changed since its mask was made.")
        return record
    aside = session_file.set_aside(files.session)
    tell(f"{files.session} was made for another picture. It is kept as {aside}.")
    return None


def first_objects(
    files: Files, options: Options, picture: io.Picture, tools: Tools, tell: Tell
) -> list[Object]:
    """The objects of a picture that has no session: those of its saved mask, if it has one.

    New hints take the place of a saved mask, unless strokes beside it show that it was edited.
    """
    markers, prior = read_hints(files, options, picture)
    strokes, boxes = files.outputs["scribbles"], options.boxes
    for box in boxes:
        warn_of_overhang(box, picture.shape)
    is_hinted = bool(boxes or files.hints)
    masks = saved_masks(files, picture, tell) if strokes.is_file() or not is_hinted else []
    if not masks:
        own = (within(markers, box) if boxes[1:] else markers for box in boxes)
        boxed = [tools.new_object(*hints, prior) for hints in zip(boxes, own, strict=True)]
        return coloured(boxed or [tools.new_object(None, markers, prior)])
    if not markers.any():
        with suppress(ValueError, OSError):  # there may be no file, or no strokes in it
            markers = io.read_scribbles(strokes, picture.as_photo())
    tell(f"Opened the mask in {files.outputs['mask']}.")
    return coloured(
        tools.new_object(box, agreeing(markers, mask), prior, mask=mask)
        for mask, box in zip(masks, chain(boxes, repeat(None)), strict=False)
    )


def read_hints(
    files: Files, options: Options, picture: io.Picture
) -> tuple[np.ndarray, np.ndarray | None]:
    """The markers, and the prior if there is one."""
    markers, prior = np.zeros(picture.shape, np.uint8), None
    if path := files.hints.get("scribbles"):
        markers = io.read_scribbles(
            path,
            picture.as_photo(),
            object_colours=options.object_colours,
            background_colours=options.background_colours,
        )
    if path := files.hints.get("prior"):
        prior = io.read_prior(path, picture)
    return markers, prior


def within(markers: np.ndarray, box: Sequence[int]) -> np.ndarray:
    """The markers in one of several boxes."""
    kept, window = np.zeros_like(markers), check_box(box, markers.shape)
    kept[window] = markers[window]
    return kept


def coloured(objects: Iterable[Object]) -> list[Object]:
    return [replace(each, colour=colour) for colour, each in zip(cycle(PALETTE), objects)]


def saved_masks(files: Files, picture: io.Picture, tell: Tell) -> list[Mask]:
    """The one mask in the mask's file, or one for each object if it holds labels."""
    path = files.outputs["mask"]
    if not path.is_file():
        return []
    try:
        values = io.read_markers(path, picture)
    except (ValueError, OSError) as error:
        tell(f"{error}. Saving will replace it.")
        return []
    labels = np.unique(values)
    if labels[0] == 0 or labels[-1] in (1, 255) or len(labels) > MOST_OBJECTS:
        return [values > labels[-1] / 2]
    return [values == label for label in labels[labels >= OBJECT]]


def agreeing(markers: np.ndarray, mask: Mask) -> np.ndarray:
    """The markers that a mask obeys. The others are another object's, or older than the mask."""
    return markers * (markers == np.where(mask, np.uint8(OBJECT), np.uint8(BACKGROUND)))
