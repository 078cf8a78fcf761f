"""An Editor with its files: the session file after every edit, and the outputs on request."""

import logging
import zlib
from functools import cached_property
from pathlib import Path

import numpy as np

from segcut import io
from segcut.batch.products import write_cutout, write_labels, write_mask
from segcut.editor import opening, session_file
from segcut.editor.editing import resumed
from segcut.editor.objects import names_by_label
from segcut.editor.photo import Photo
from segcut.editor.places import Files, Options
from segcut.editor.tools import Tools
from segcut.pixels import to_rgba8
from segcut.scribbles import OBJECT, paint_strokes

log = logging.getLogger(__name__)


class Session:
    """One open picture. To look at it writes nothing."""

    def __init__(self, files: Files, options: Options) -> None:
        self.files = files
        self.notices: list[str] = []  # what the page has yet to say
        self.problem: str | None = None  # why the session file is behind, if it is
        self.written: list[Path] = []
        self.picture = picture = io.read_picture(files.image)
        if picture.is_volume:
            raise ValueError(f"{files.image} is a volume, and the editor is for photos")
        self._checksum = opening.checksum(files.image) or f"{zlib.crc32(picture.pixels.data):08x}"
        record = opening.earlier_record(files, picture.shape, self._checksum, self.tell)
        self._stamp = stamp(files.session)
        self._features = (
            record.features if record and options.features == "auto" else options.features
        )
        features = picture.features_for(self._features)
        tools = Tools(Photo(picture.as_photo(), features, record.reduction if record else 0))
        first = (
            record.objects
            if record
            else opening.first_objects(files, options, picture, tools, self.tell)
        )
        self.editor = resumed(tools, first, record.selected if record else 0)

        # The objects that the session file holds, and those that the outputs do.
        self._stored = self.editor.objects
        self._saved = self.editor.objects if record is None or record.saved else None
        self._mask_checksum = record.saved if record else None
        if record and record.saved and record.saved != opening.checksum(files.outputs["mask"]):
            self.tell(f"{files.outputs['mask']} no longer holds this mask. Save writes it again.")
        if record and (options.boxes or files.hints):
            self.tell(f"Reopened {files.session} with its own hints. Delete it to start afresh.")

    @property
    def is_unsaved(self) -> bool:
        """Whether there are edits that the outputs do not have."""
        return self.editor.objects is not self._saved

    @property
    def is_stored(self) -> bool:
        return self.editor.objects is self._stored

    @property
    def is_outdated(self) -> bool:
        """Whether another process has written the session file since this one read or wrote it."""
        return stamp(self.files.session) not in (None, self._stamp)

    def tell(self, notice: str) -> None:
        log.warning(notice)
        self.notices.append(notice)

    def store(self) -> None:
        """Bring the session file up to date. A failure is kept in `problem`, to be tried again."""
        if self.is_stored and not self.problem:
            return
        try:
            self._write_session()
            self.problem = None
        except OSError as error:
            cause = (
                f"cannot write {self.files.session}: {error.strerror}" if error.strerror else error
            )
            if not self.problem:
                log.warning("The last changes are not on the disk: %s", cause)
            self.problem = str(cause)

    def save(self) -> None:
        """Write the outputs."""
        labels, outputs = self.editor.labels, dict(self.files.outputs)
        objects, mask = self.editor.objects, labels >= OBJECT
        markers = np.zeros_like(labels)
        for each in objects:
            np.maximum(markers, opening.agreeing(each.full_markers(), mask), out=markers)
        # A file with no strokes would be refused as scribbles, but old strokes must not linger.
        if markers.any() or outputs["scribbles"].exists():
            io.write_image(outputs["scribbles"], paint_strokes(markers))
        else:
            del outputs["scribbles"]
        if len(objects) > 1:
            write_labels(outputs["mask"], self.picture, labels, names_by_label(objects))
        else:
            write_mask(outputs["mask"], self.picture, mask)
        write_cutout(outputs["cutout"], self.picture, mask)
        self.written, self._saved, self._stored = list(outputs.values()), objects, ()
        self._mask_checksum = opening.checksum(outputs["mask"])
        self.store()

    @cached_property
    def png(self) -> bytes:
        """The preview's pixels, as a PNG file."""
        photo = self.editor.tools.photo
        shown = photo.reduced(to_rgba8(photo.image))
        return io.encode_png(io.Picture(shown, -1, profile=self.picture.profile))

    def _write_session(self) -> None:
        path, photo = self.files.session, self.editor.tools.photo
        if self.is_outdated:
            aside = session_file.set_aside(path)
            self.tell(f"Another program has written {path}. Its version is kept as {aside}.")
        record = session_file.Record(
            saved=None if self.is_unsaved else self._mask_checksum,
            picture=opening.link(self.files),
            checksum=self._checksum,
            shape=photo.shape,
            reduction=photo.reduction,
            features=self._features,
            selected=self.editor.selected,
            objects=self.editor.objects,
        )
        session_file.write(path, record)
        self._stamp, self._stored = stamp(path), record.objects


def stamp(path: Path) -> tuple[int, int, int] | None:
    """A value that changes whenever the file is replaced, or None if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size
