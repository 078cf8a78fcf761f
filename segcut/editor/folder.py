"""The pictures that one `segcut edit` works through. A single picture is a folder of one."""

import json
import threading
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from segcut import io
from segcut.editor import objects, opening, session_file
from segcut.editor.parameters import OPEN_PICTURES
from segcut.editor.places import Options, Places
from segcut.editor.session import Session

UNTOUCHED, STARTED, DONE = b".sd"  # a picture has no session, has unsaved edits, or is saved
REFUSALS = (ValueError, OSError, MemoryError, ImportError)  # how the library turns input down
BOOKMARK_VERSION = 1


class Folder:
    """Opens pictures on demand, and the next one ahead of time."""

    def __init__(self, source: Path, options: Options) -> None:
        self.places = Places(source, options)
        self.progress = bytearray(map(self._progress_of, range(len(self))))
        self.current = self._bookmarked()
        self.written: dict[Path, None] = {}  # the outputs so far, each once
        self._open: OrderedDict[int, Future[Session]] = OrderedDict()  # the latest used is last
        self._lock = threading.Lock()  # for `_open`
        self._background = ThreadPoolExecutor(1)

    def __len__(self) -> int:
        return len(self.places.images)

    def session(self, index: int) -> Session:
        """The picture's session, which is opened if need be. A failure is not remembered."""
        with self._lock:
            is_new = index not in self._open
            future = self._open.setdefault(index, Future())
            self._open.move_to_end(index)
            self._close_oldest()
        if is_new:
            try:
                future.set_result(Session(self.places.files(index), self.places.options))
                self.note_progress(index)
            except BaseException as error:
                self.forget(index)
                future.set_exception(error)
        return future.result()

    def is_open(self, index: int) -> bool:
        return index in self._open

    def forget(self, index: int) -> None:
        with self._lock:
            self._open.pop(index, None)

    def go(self, index: int) -> None:
        """Make a picture the one to resume at."""
        self.current = index
        bookmark = {"version": BOOKMARK_VERSION, "picture": self.places.images[index].name}
        with suppress(OSError):  # without it, the first picture that is not done is opened
            session_file.write_json(self.places.bookmark, bookmark)

    def look_ahead(self, index: int) -> None:
        """Have the picture after this one ready: its first mask, its features and its PNG."""
        if index + 1 < len(self) and not self.is_open(index + 1):
            self._background.submit(self._prepare, index + 1)

    def save(self, index: int) -> None:
        session = self.session(index)
        session.save()
        self.written |= dict.fromkeys(session.written)
        self.note_progress(index)

    def note_progress(self, index: int) -> None:
        self.progress[index] = self._progress_of(index)

    def export(self) -> str:
        """Write COCO annotations for every picture that has a session, and say what was done."""
        records, failures = [], []
        for index in (index for index, state in enumerate(self.progress) if state != UNTOUCHED):
            try:
                records.append(self._annotations(index))
            except REFUSALS as error:
                failures.append(str(error))
        path = self.places.annotations
        if not records and not failures:
            raise ValueError("there is nothing to export until a picture is edited or saved")
        if records:
            io.write_coco(path, records)
            self.written[path] = None
        report = f"Exported {len(records)} picture{'s' * (len(records) != 1)} to {path}."
        if failures:
            raise ValueError(f"{report} Left out {len(failures)}: {'; '.join(failures[:3])}")
        return report

    def close(self) -> list[str]:
        """Stop working ahead, and return why any session file is still behind."""
        self._background.shutdown(cancel_futures=True)
        sessions = [future.result() for future in list(self._open.values()) if future.done()]
        for session in sessions:
            session.store()
        return [session.problem for session in sessions if session.problem]

    def _prepare(self, index: int) -> None:
        with suppress(*REFUSALS):  # it is reported when the picture is reached
            if index == self.current + 1:  # or the user has skipped past it
                session = self.session(index)
                session.editor.tools.prepare(session.editor.current)
                _ = session.png

    def _close_oldest(self) -> None:
        for index, future in list(self._open.items())[:-OPEN_PICTURES]:
            if future.done() and future.result().is_stored:
                del self._open[index]

    def _annotations(self, index: int) -> dict[str, object]:
        found = session_file.read(self.places.session(index)).objects
        if all(each.known_full_mask for each in found):
            labels = objects.full_labels(found)
        else:
            labels = Session(self.places.files(index), self.places.options).editor.labels
        return io.coco_image(self.places.images[index].name, labels, objects.names_by_label(found))

    def _progress_of(self, index: int) -> int:
        """Two folders may share their outputs' place, and have pictures of the same name."""
        path, image = self.places.session(index), self.places.images[index]
        if (heading := session_file.glance(path)) is None:
            return STARTED if path.exists() else UNTOUCHED
        if opening.is_another(path.parent / heading.picture, image):
            return UNTOUCHED
        return DONE if heading.is_saved else STARTED

    def _bookmarked(self) -> int:
        with suppress(OSError, ValueError, LookupError, TypeError):
            name = json.loads(self.places.bookmark.read_bytes())["picture"]
            return [image.name for image in self.places.images].index(name)
        return next((index for index, state in enumerate(self.progress) if state != DONE), 0)
