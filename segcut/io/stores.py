"""Zarr stores, bare or OME, which can be read and written a chunk at a time."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from segcut.extras import import_extra
from segcut.io.atomic import staging_folder
from segcut.io.axes import Request, Stored
from segcut.io.formats import ome_zarr
from segcut.io.formats.arrays import tagged_axes
from segcut.io.limits import Refusal, check_numeric
from segcut.io.names import STORE_SUFFIX, suffix_of
from segcut.io.picture import Picture, Window, reordered
from segcut.io.series import choose_series

CHUNK_PIXELS = 2**21


def open_store(path: Path, request: Request) -> Stored:
    """A store's array; of an OME-Zarr pyramid, the finest, unless the path names another."""
    node = open_node(path)
    if node is None:
        raise Refusal("it is not a Zarr store")
    if is_group(node):
        if multiscale := ome_zarr.multiscale_of(node.attrs):
            level = multiscale["datasets"][0]
            return describe(node[level["path"]], ome_zarr.describe_level(multiscale, level))
        if "bioformats2raw.layout" in node.attrs.get("ome", node.attrs):
            images = sorted(filter(str.isdigit, node.group_keys()), key=int)
            chosen = images[choose_series(images, request.series, "images")]
            return open_store(path / chosen, request)
        example = path / min(node.keys(), default="NAME")
        raise Refusal(f"it is a group: name one of its arrays, as in {example}")
    return describe(node, as_level(path.resolve()) or own_axes(node))


def open_node(path: Path) -> Any:
    """An array or a group, by a path that holds in any working directory; or None."""
    zarr = _zarr()
    with suppress(ValueError, TypeError, KeyError, OSError):
        return zarr.open(path.absolute(), mode="r")
    return None


def is_group(node: Any) -> bool:
    return isinstance(node, _zarr().Group)


def as_level(path: Path) -> dict[str, Any] | None:
    """What an OME-Zarr group around an array says about it."""
    for folder in path.parents[:2]:
        group = open_node(folder)
        multiscale = ome_zarr.multiscale_of(group.attrs) if is_group(group) else None
        for level in multiscale["datasets"] if multiscale else []:
            if multiscale and folder / level["path"] == path:
                return ome_zarr.describe_level(multiscale, level)
    return None


def own_axes(array: Any) -> dict[str, Any]:
    """The axes of a bare array, if ilastik, Zarr 3 or xarray has named them all."""
    names = getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS")
    axes = tagged_axes(array.attrs) or "".join(
        ome_zarr.axis_name({"name": name or "", "type": name}) for name in names or ()
    )
    return {"axes": axes if axes and "Q" not in axes else "Q" * array.ndim}


def describe(array: Any, metadata: dict[str, Any]) -> Stored:
    check_numeric(array.dtype)
    if len(metadata["axes"]) != array.ndim:
        raise Refusal(f"its metadata name the axes {metadata['axes']}, but it is {array.shape}")
    headers = {"zarr": {"format": array.metadata.zarr_format, "chunks": array.chunks}}
    return Stored(array.shape, load=partial(read_window, array), headers=headers, **metadata)


def read_window(array: Any, window: Window = ()) -> np.ndarray:
    return array[window]


def check_store_writable(path: Path, inputs: list[Path]) -> None:
    """Raise now what writing would raise after the work.

    Only an array, or a group that we wrote, is ever replaced.
    """
    _zarr()
    if suffix_of(path) != STORE_SUFFIX:
        raise ValueError(f"cannot write {path}: a Zarr store must be named NAME.zarr")
    target = path.resolve()
    for other in map(Path.resolve, inputs):
        if target.is_relative_to(other) or other.is_relative_to(target):
            raise ValueError(f"cannot write {path}: it overlaps the input {other.name}")
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        node = open_node(path)
        if node is None or (is_group(node) and ome_zarr.OURS not in node.attrs):
            raise ValueError(f"cannot write {path}: it exists, and is not a Zarr array")
    with staging_folder(path):
        pass


def write_store(path: Path, picture: Picture) -> None:
    space = picture.axes.replace("T", "")
    chunk = dict.fromkeys(space, round(CHUNK_PIXELS ** (1 / len(space))))
    with atomic_store(path, picture, chunk) as (array, arranged):
        array[...] = arranged(picture.pixels)


@contextmanager
def atomic_store(
    path: Path, picture: Picture, chunk: Mapping[str, int]
) -> Iterator[tuple[Any, Callable[[Any], Any]]]:
    """Yield an empty array for such a picture, and the function that puts pixels in its order.

    A chunk is 1 long along any axis that `chunk` leaves out.

    The array becomes `path` if the block succeeds. Zarr reads a missing chunk as zeros, so a
    store written in place would always look complete.
    """
    is_ome = picture.is_scientific or picture.steps or path.name.lower().endswith(".ome.zarr")
    sides = [chunk.get(axis, 1) for axis in picture.axes] + [picture.channels]
    picture = picture.as_stack()
    given = picture.axes + "C" * (picture.channel_axis is not None)
    axes = "".join(axis for axis in "TCZYX" if axis in given) if is_ome else given
    shape = reordered(picture.pixels, given, axes).shape
    chunks = tuple(min(sides[given.index(axis)], n) for axis, n in zip(axes, shape, strict=True))
    options = {"shape": shape, "chunks": chunks, "dtype": picture.pixels.dtype}
    target = path.resolve()
    with staging_folder(path) as folder:
        staged = Path(folder, "new")
        if is_ome:
            array = create_image(staged, picture, axes, options)
        else:
            array = _zarr().create_array(staged, dimension_names=list(axes.lower()), **options)
        yield array, partial(reordered, axes=given, wanted=axes)
        if target.exists():
            target.rename(Path(folder, "old"))
        staged.rename(target)


def create_image(path: Path, picture: Picture, axes: str, options: dict[str, Any]) -> Any:
    """In the input's version of Zarr, or else in version 2, which more viewers read."""
    version = picture.headers.get("zarr", {"format": 2})["format"]
    attributes = ome_zarr.attributes_for(picture, axes, version)
    group = _zarr().create_group(path, zarr_format=version, attributes=attributes)
    if version == 2:
        return group.create_array(
            "0", chunk_key_encoding={"name": "v2", "separator": "/"}, **options
        )
    return group.create_array("0", dimension_names=list(axes.lower()), **options)


def _zarr() -> ModuleType:
    return import_extra("zarr", "distributed", "a Zarr store")
