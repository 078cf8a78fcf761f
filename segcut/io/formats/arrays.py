"""Arrays that say little about themselves: NumPy's .npy files, and HDF5 as ilastik exports it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from segcut.extras import import_extra
from segcut.io.axes import Request, Stored
from segcut.io.limits import check_numeric
from segcut.io.picture import Picture
from segcut.io.series import choose_series

NPY_SIGNATURE = b"\x93NUMPY"
HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


@contextmanager
def open_npy(file: IO[bytes], request: Request) -> Iterator[Stored]:
    major, _ = np.lib.format.read_magic(file)
    if major == 1:
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    check_numeric(dtype)
    file.seek(0)
    yield Stored(shape, "Q" * len(shape), lambda: np.load(file, allow_pickle=False))


def write_npy(path: Path, picture: Picture) -> None:
    with path.open("wb") as file:
        np.save(file, picture.pixels)


@contextmanager
def open_hdf5(file: IO[bytes], request: Request) -> Iterator[Stored]:
    h5py = import_extra("h5py", "hdf5", "HDF5")
    with h5py.File(file, "r") as root:
        names: list[str] = []
        root.visit(names.append)
        arrays = [name for name in names if getattr(root[name], "ndim", 0) >= 2]
        array = root[arrays[choose_series(arrays, request.series, "arrays")]]
        check_numeric(array.dtype)
        axes = tagged_axes(array.attrs) or "Q" * array.ndim
        yield Stored(array.shape, axes, lambda: array[()])


def tagged_axes(attributes: Any) -> str:
    """The axes that ilastik notes on an array, if it has."""
    tags = json.loads(attributes.get("axistags", '{"axes": []}'))
    return "".join(tag["key"] for tag in tags["axes"]).upper()
