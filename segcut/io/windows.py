"""Reading a Zarr store, and its hints, a window at a time."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from segcut.io import resampling
from segcut.io.axes import Arrangement, Request
from segcut.io.fitting import Fitted, Kind
from segcut.io.hints import Range, interpreted, read_hint, valid_values
from segcut.io.limits import check_store_size
from segcut.io.names import is_store
from segcut.io.picture import Picture, Window
from segcut.io.reading import blaming
from segcut.io.stores import CHUNK_PIXELS, open_store

HintReader = Callable[[Picture, Window], np.ndarray]  # from a part of the image, and its window


def arranged_store(path: Path, request: Request) -> Arrangement:
    if not path.exists():
        raise FileNotFoundError(f"cannot read {path}: no such file")
    with blaming(path):
        store = Arrangement(open_store(path, request), request)
        check_store_size(store.shape, store.channels)
    return store


def read_part(path: Path, store: Arrangement, window: Window) -> Picture:
    with blaming(path):
        return store.read(window)


def hint_reader(path: Path, kind: Kind, image: Picture, chosen: str | None) -> HintReader:
    """A store on the image's own grid is read in windows too. Any other hint is read whole."""
    chosen = chosen if kind == "prior" else None
    if is_store(path):
        store = arranged_store(path, Request(like=image))
        if is_on_grid(store.outline(), image):
            whole_range = range_of(path, store) if kind == "prior" else None
            return partial(read_stored_hint, path, kind, store, chosen, whole_range)
    return Fitted.to(image, read_hint(path, kind, image, chosen), kind, path).on


def is_on_grid(hint: Picture, image: Picture) -> bool:
    if (hint.axes, hint.shape) != (image.axes, image.shape):
        return False
    return not resampling.are_both_placed(hint, image) or resampling.share_grid(hint, image)


def range_of(path: Path, store: Arrangement) -> Range:
    side = round(CHUNK_PIXELS ** (1 / len(store.shape)))
    spans = [[slice(at, at + side) for at in range(0, length, side)] for length in store.shape]
    parts = (valid_values(read_part(path, store, window)) for window in itertools.product(*spans))
    ends = np.array([(part.min(), part.max()) for part in parts], float)
    return ends.min(), ends.max()


def read_stored_hint(
    path: Path,
    kind: Kind,
    store: Arrangement,
    chosen: str | None,
    whole_range: Range | None,
    part: Picture,
    window: Window,
) -> np.ndarray:
    return interpreted(path, kind, read_part(path, store, window), chosen, whole_range).pixels
