"""The messages by which the page drives a Folder, and the replies."""

import json
import threading
from collections import Counter
from typing import Any, NamedTuple

from segcut.editor.editing import Editor
from segcut.editor.folder import REFUSALS, Folder
from segcut.editor.objects import preview_labels
from segcut.editor.session import Session

CONFLICT = "This picture was changed in another tab or window, so your last change was not made."


class Reply(NamedTuple):
    """The body is a line of JSON, and then a byte for each pixel of the preview.

    That byte is twice the selected object's marker, plus its mask. With several objects, a second
    byte for each pixel follows them all: its label.
    """

    body: bytes
    is_conflict: bool = False


class Protocol:
    """Answers one request at a time.

    A request may name its `picture`, its `object`, and the `revision` of the picture that its tab
    shows. Every edit makes a new revision, and an edit of an older one is turned down.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.revisions: Counter[int] = Counter()
        self._one_at_a_time = threading.Lock()

    def answer(self, request: Any) -> Reply:
        if not isinstance(request, dict):
            raise ValueError("the editor does not understand this request")
        index = self.picture(request.get("picture"))
        with self._one_at_a_time:
            match request:
                case {"action": "look"}:
                    return Reply(self._look(index, request.get("object")))
                case {"action": "go", "to": int() as target}:
                    return Reply(self._go(index, self.picture(target)))
                case {"action": "export"}:
                    return Reply(self._look(index, notice=self.folder.export()))
            session = self._session(index)
            if request.get("revision", self.revisions[index]) != self.revisions[index]:
                return Reply(self._look(index, notice=CONFLICT), is_conflict=True)
            self._edit(index, session, request)
            return Reply(self._look(index))

    def prepare(self, index: int) -> None:
        """Do the slow work that the next edit would wait for, while other requests are answered."""
        editor = self.folder.session(index).editor
        editor.tools.prepare(editor.current)
        self.folder.look_ahead(index)

    def picture(self, index: object) -> int:
        if index is None:
            return self.folder.current
        if not isinstance(index, int) or index not in range(len(self.folder)):
            raise ValueError(f"there is no picture {index}")
        return index

    def _session(self, index: int) -> Session:
        """The picture's session, which is read again if another `segcut edit` has changed it."""
        session = self.folder.session(index)
        if session.is_outdated and session.is_stored:
            self.folder.forget(index)
            self.revisions[index] += 1
        return self.folder.session(index)

    def _edit(self, index: int, session: Session, request: dict[str, Any]) -> None:
        editor, before = session.editor, session.editor.objects
        editor.selected = request.get("object", editor.selected)
        match request.get("action"):
            case "save":
                self.folder.save(index)
            case "refine":  # no new revision: every tab that shows the draft asks for this
                editor.refine()
            case _:
                apply(request, editor)
                self.revisions[index] += editor.objects is not before

    def _go(self, index: int, target: int) -> bytes:
        """Leaving a picture saves its edits. If that fails, its session file still has them."""
        notice = None
        try:
            if self.folder.is_open(index) and self._session(index).is_unsaved:
                self._edit(index, self._session(index), {"action": "save"})
        except REFUSALS as error:
            notice = f"{self.folder.places.images[index].name} was not saved: {error}"
        self.folder.go(target)
        return self._look(target, notice=notice)

    def _look(self, index: int, selected: object = None, notice: str | None = None) -> bytes:
        folder, notices = self.folder, [notice] if notice else []
        state: dict[str, Any] = {"name": folder.places.images[index].name, "picture": index}
        try:
            session = self._session(index)
        except REFUSALS as error:
            state["failure"], pixels = str(error), b""
            folder.look_ahead(index)
        else:
            if isinstance(selected, int) and selected in range(len(session.editor.objects)):
                session.editor.selected = selected
            session.store()
            folder.note_progress(index)
            notices, session.notices = notices + session.notices, []
            state, pixels = state | describe(session), draw(session.editor)
        state |= {
            "revision": self.revisions[index],
            "progress": folder.progress.decode() if folder.places.is_folder else None,
            "notices": notices,
        }
        return json.dumps(state).encode() + b"\n" + pixels


def apply(edit: dict[str, Any], editor: Editor) -> None:
    match edit:
        case {"action": "select" | "remove" as click, "point": point}:
            editor.click(point, background=click == "remove", quick=True)
        case {"action": "object" | "background" as brush, "points": points, "radius": radius}:
            editor.paint(points, radius, background=brush == "background")
        case {"action": "eraser", "points": points, "radius": radius}:
            editor.erase(points, radius)
        case {"action": "box", "box": list() | None as box}:
            editor.box = box
        case {"action": "smoothness", "value": int() | float() as value}:
            editor.smoothness = value
        case {"action": "add"}:
            editor.add_object()
        case {"action": "delete"}:
            editor.remove_object()
        case {"action": "describe"}:
            current = editor.current
            editor.describe(edit.get("name", current.name), edit.get("colour", current.colour))
        case {"action": "undo"}:
            editor.undo()
        case {"action": "redo"}:
            editor.redo()
        case _:
            raise ValueError("the editor does not understand this request")


def describe(session: Session) -> dict[str, Any]:
    editor = session.editor
    height, width = session.picture.shape
    return {
        "width": width,
        "height": height,
        "reduction": editor.tools.photo.reduction,
        "objects": [{"name": each.name, "colour": each.colour} for each in editor.objects],
        "object": editor.selected,
        "box": editor.box,
        "smoothness": editor.smoothness,
        "isDraft": editor.current.draft is not None,
        "canUndo": editor.can_undo,
        "canRedo": editor.can_redo,
        "unsaved": session.is_unsaved,
        "problem": session.problem,
        "files": [str(path) for path in session.written],
    }


def draw(editor: Editor) -> bytes:
    preview = editor.preview
    labels = preview_labels(editor.objects).tobytes() if len(editor.objects) > 1 else b""
    return (2 * preview.markers + preview.mask).tobytes() + labels
