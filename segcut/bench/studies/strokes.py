"""The editor: from a click, or the end of a stroke, to the new mask, on photos of one megapixel.

An edit is sent to the editor's server as the page sends it, and timed until the whole reply is in,
by when the session file is on the disk. Each contradicts the mask where it starts, so none is free.
"finer pass" is what follows a click in the background, and a "hasty" click is made during one.
"afresh" is `segment` with the strokes.
"""

import json
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any
from urllib.request import ProxyHandler, build_opener

import numpy as np
from PIL import Image

import segcut
from segcut import io, samples
from segcut.bench.measure import timed
from segcut.bench.studies import Row
from segcut.extras import import_extra
from segcut.pixels import to_rgba8

if TYPE_CHECKING:
    from segcut.editor.editing import Editor

PIXELS = 1_000_000
STROKES, CLICKS, HASTY_CLICKS = 20, 10, 5
RADIUS = 10  # the page's usual brush, with such a photo fitted to a laptop's screen
STEPS, STEP = 30, 4  # a stroke is about 120 pixels long


def run(inputs: list[Path]) -> Iterator[Row]:
    import_extra("uvicorn", "editor", "this study")
    from segcut.editor.folder import Folder
    from segcut.editor.places import Options
    from segcut.editor.server import Server

    for path in inputs or map(samples.photo, samples.BOXES):
        with TemporaryDirectory() as scratch:
            io.write_image(copy := Path(scratch, "photo.png"), one_megapixel(path))
            folder = Folder(copy, Options(outputs={"mask": Path(scratch)}))
            with closing(folder), Server(folder).in_background() as address:
                row = measure(address, folder.session(0).editor)
        yield {"photo": path.stem} | row


def measure(address: str, editor: "Editor") -> Row:
    opener, rng = build_opener(ProxyHandler({})), np.random.default_rng(0)

    def milliseconds(route: str, **request: Any) -> float:
        def post() -> bytes:
            with opener.open(address + route, json.dumps(request).encode()) as reply:
                return reply.read()

        return 1000 * timed(post).seconds

    milliseconds("prepare")
    strokes = [milliseconds("edit", **stroke(editor.mask, rng)) for _ in range(STROKES)]
    afresh = timed(partial(segcut.segment, editor.tools.photo.image, markers=editor.markers))
    while editor.can_undo:
        editor.undo()
    clicks, passes = [], []
    for _ in range(CLICKS):
        clicks.append(milliseconds("edit", **click(editor.mask, rng)))
        passes.append(milliseconds("prepare") + milliseconds("edit", action="refine"))
    hasty = []
    with ThreadPoolExecutor(1) as background:
        for _ in range(HASTY_CLICKS):
            milliseconds("edit", **click(editor.preview.mask, rng))
            finer_pass = background.submit(milliseconds, "prepare")
            time.sleep(rng.uniform(0, np.median(passes) / 1000))
            hasty.append(milliseconds("edit", **click(editor.preview.mask, rng)))
            finer_pass.result()
    return {
        "features": editor.tools.photo.segmenter.features,
        "click ms": float(np.median(clicks)),
        "click 90% ms": float(np.quantile(clicks, 0.9)),
        "hasty ms": float(np.median(hasty)),
        "finer pass ms": float(np.median(passes)),
        "stroke ms": float(np.median(strokes)),
        "stroke 90% ms": float(np.quantile(strokes, 0.9)),
        "afresh ms": 1000 * afresh.seconds,
    }


def one_megapixel(path: Path) -> np.ndarray:
    photo = Image.fromarray(to_rgba8(io.read_image(path))).convert("RGB")
    scale = math.sqrt(PIXELS / (photo.width * photo.height))
    return np.array(photo.resize((round(scale * photo.width), round(scale * photo.height))))


def click(mask: np.ndarray, rng: np.random.Generator) -> dict[str, Any]:
    """The request for a click at a random place."""
    row, column = rng.integers(mask.shape).tolist()
    return {"action": "remove" if mask[row, column] else "select", "point": [column, row]}


def stroke(mask: np.ndarray, rng: np.random.Generator) -> dict[str, Any]:
    """The request for a gently curving stroke at a random place."""
    row, column = rng.integers(mask.shape)
    headings = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, 0.1, STEPS))
    path = STEP * np.cumsum(np.column_stack([np.cos(headings), np.sin(headings)]), axis=0)
    action = "background" if mask[row, column] else "object"
    points = np.add(path, (column, row)).round(1).tolist()
    return {"action": action, "points": points, "radius": RADIUS}
