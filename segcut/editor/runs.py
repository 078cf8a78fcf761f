"""Masks and markers as runs of equal pixels: small enough to keep for every step of the history."""

import base64
import math
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph

from segcut.geometry import Mask, Shape

LENGTH = np.dtype("<u4")


@dataclass(frozen=True, eq=False)
class Runs:
    """An array of bytes, read row by row. Neighbouring runs differ in value."""

    shape: Shape
    values: NDArray[np.uint8]
    lengths: NDArray[np.uint32]

    @classmethod
    def of(cls, array: np.ndarray) -> Self:
        flat = array.ravel()
        starts = np.append(0, np.flatnonzero(flat[1:] != flat[:-1]) + 1)
        lengths = np.diff(starts, append=flat.size).astype(LENGTH)
        return cls(array.shape, flat[starts].astype(np.uint8), lengths)

    @classmethod
    def zeros(cls, shape: Shape) -> Self:
        return cls(shape, np.zeros(1, np.uint8), np.array([math.prod(shape)], LENGTH))

    @classmethod
    def parsed(cls, text: str, shape: Shape, largest: int) -> Self:
        """The runs whose `text` this is, if they fill the shape with values up to `largest`."""
        data = zlib.decompress(base64.b64decode(text, validate=True))
        count = len(data) // (1 + LENGTH.itemsize)
        values, lengths = np.frombuffer(data, np.uint8, count), np.frombuffer(data[count:], LENGTH)
        if lengths.sum() != math.prod(shape) or values.max() > largest:
            raise ValueError("the runs do not fit the picture")
        return cls(shape, values, lengths)

    @cached_property
    def text(self) -> str:
        """The values and then the lengths, through zlib, whose checksum shows any damage."""
        data = self.values.tobytes() + self.lengths.tobytes()
        return base64.b64encode(zlib.compress(data, 1)).decode()

    @property
    def area(self) -> int:
        """How many pixels are not 0."""
        return int(self.lengths[self.values > 0].sum())

    def array(self) -> NDArray[np.uint8]:
        return np.repeat(self.values, self.lengths).reshape(self.shape)

    def where(self, value: int = 1) -> Mask:
        return np.repeat(self.values == value, self.lengths).reshape(self.shape)


def touching(regions: Mask, marks: Mask) -> Mask:
    """The connected parts of a mask that hold a mark. Runs are joined, as pixels are too many."""
    hit = np.flatnonzero(regions & marks)
    if not hit.size:
        return np.zeros_like(regions)
    height, width = regions.shape
    stride = width + 1  # an empty column ends each row's last run
    flat = np.pad(regions, ((0, 0), (0, 1))).ravel()
    turns = np.flatnonzero(np.diff(flat, prepend=False))
    starts, ends = turns[::2], turns[1::2]
    parts = parts_of(starts, ends, stride)
    marked = np.searchsorted(ends, hit + hit // width, side="right")
    values = np.zeros(len(turns) + 1, bool)
    values[1::2] = np.isin(parts, parts[marked])
    chosen = np.repeat(values, np.diff(turns, prepend=0, append=flat.size))
    return chosen.reshape(height, stride)[:, :width]


def parts_of(starts: np.ndarray, ends: np.ndarray, stride: int) -> np.ndarray:
    """For each run, the number of its connected part. A run meets those under it."""
    first = np.searchsorted(ends, starts + stride, side="right")
    counts = np.searchsorted(starts, ends + stride) - first
    upper = np.repeat(np.arange(len(starts)), counts)
    lower = first[upper] + np.arange(len(upper)) - (np.cumsum(counts) - counts)[upper]
    meetings = coo_array((np.ones(len(upper)), (upper, lower)), shape=(len(starts),) * 2)
    return csgraph.connected_components(meetings, directed=False)[1]
