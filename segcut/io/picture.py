"""The one image type: every reader makes it, and every writer takes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from segcut.io.place import SPACE, Place
from segcut.io.units import conversion
from segcut.pixels import composite, to_rgba8

Window = tuple[slice, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Metadata:
    """What a file says about its pixels.

    Attributes
    ----------
    steps : mapping
        The distance between pixels along those of the axes X, Y, Z and T that are calibrated.
    unit, time_unit : str or None
        Of the steps in space and in time, as the file spells them.
    place : Place or None
    is_scientific : bool
        Whether the values are measurements, from a microscope, a scanner or a map.
    names : mapping or None
        None unless the file says that its values are labels; then the names of any that have one.
    profile : bytes or None
        The ICC colour profile.
    headers : mapping
        By format, whatever else its writer should copy from the input.
    """

    steps: Mapping[str, float] = field(default_factory=dict)
    unit: str | None = None
    time_unit: str | None = None
    place: Place | None = None
    is_scientific: bool = False
    names: Mapping[int, str] | None = None
    profile: bytes | None = None
    headers: Mapping[str, Any] = field(default_factory=dict)

    @property
    def metadata(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Metadata)}

    @property
    def world(self) -> str | None:
        return self.place.world if self.place else None

    @property
    def stage_origin(self) -> dict[str, float]:
        """The first pixel's position on a microscope's stage, in `unit`; empty if unknown."""
        if self.place is None or self.world != "stage":
            return {}
        origin = self.place.affine[:3, 3] * conversion("mm", self.unit)
        return {axis: float(f"{at:.12g}") for axis, at in zip(SPACE, origin, strict=True)}


@dataclass(frozen=True, eq=False)
class Picture(Metadata):
    """A photo, a volume or a time-lapse of either, with what its file says about it.

    Attributes
    ----------
    pixels : ndarray
        Upright, with the grid's axes in the file's order and any channels last.
    channel_axis : int or None
        -1, or None if there is one channel.
    axes : str
        One of T, Z, Y and X for each axis of the grid; by default, the last of these.
    has_bands : bool
        Whether the channels are data. Otherwise they are grey or RGB, and perhaps straight alpha.
    missing : ndarray of bool or None
        Which pixels hold no data, if any do not.
    """

    pixels: np.ndarray
    channel_axis: int | None
    axes: str = ""
    has_bands: bool = False
    missing: np.ndarray | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "axes", self.axes or "TZYX"[-len(self.shape) :])

    @classmethod
    def of(cls, pixels: np.ndarray) -> Self:
        """A bare array as a picture."""
        return cls(pixels, -1 if ends_in_colours(pixels.shape) else None)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a mask for this picture."""
        return self.pixels.shape if self.channel_axis is None else self.pixels.shape[:-1]

    @property
    def channels(self) -> int:
        return 1 if self.channel_axis is None else self.pixels.shape[-1]

    @property
    def has_alpha(self) -> bool:
        return not self.has_bands and self.channels in (2, 4)

    @property
    def is_volume(self) -> bool:
        return len(self.shape) > 2

    @property
    def spacing(self) -> tuple[float, ...] | None:
        """A length for each axis of the grid. Time, or an unknown step, counts as the finest."""
        known = {axis: step for axis, step in self.steps.items() if axis in self.axes}
        known.pop("T", None)
        if not known:
            return None
        return tuple(known.get(axis, min(known.values())) for axis in self.axes)

    def __getitem__(self, window: Window) -> Self:
        """A part of the grid, in its own place."""
        corner = {axis: span.start or 0 for axis, span in zip(self.axes, window, strict=True)}
        return replace(
            self,
            pixels=self.pixels[window],
            missing=None if self.missing is None else self.missing[window],
            place=self.place and self.place.shifted(corner),
        )

    def length_of(self, axis: str) -> int:
        return self.shape[self.axes.index(axis)] if axis in self.axes else 1

    def laid_out(self, axes: str) -> np.ndarray:
        """The pixels with these axes, of which C stands for the channels."""
        return reordered(self.pixels, self.axes + "C" * (self.channel_axis is not None), axes)

    def as_stack(self) -> Self:
        """The picture for a format that has no affine, in which NIfTI's i, j, k are Z, Y, X."""
        if "nifti" not in self.headers:
            return self
        space = self.axes.replace("T", "")
        renamed = dict(zip(space, "ZYX"[-len(space) :], strict=True)) | {"T": "T"}
        steps = {renamed[axis]: step for axis, step in self.steps.items() if axis in self.axes}
        axes = "".join(renamed[axis] for axis in self.axes)
        return replace(self, axes=axes, steps=steps, place=None, headers={})

    def at_time(self, time: int) -> Self:
        """One frame of a time-lapse. A picture with no axis of time is the same at every time."""
        if "T" not in self.axes:
            return self
        frame: Any = (*[slice(None)] * self.axes.index("T"), time)
        missing = None if self.missing is None else self.missing[frame]
        axes = self.axes.replace("T", "")
        return replace(self, pixels=self.pixels[frame], missing=missing, axes=axes)

    def with_labels(self, labels: np.ndarray, names: Mapping[int, str] | None = None) -> Self:
        """Labels that lie in the same space as this picture."""
        plain: dict[str, Any] = dict.fromkeys(["channel_axis", "profile", "missing"])
        return replace(self, pixels=labels, names=names, has_bands=False, **plain)

    def features_for(self, asked: str) -> str:
        """The network knows only photographs, so to measurements "auto" means colour."""
        return "colour" if asked == "auto" and (self.is_scientific or self.has_bands) else asked

    def as_photo(self) -> np.ndarray:
        """Grey or RGB pixels to show, with any alpha. What holds no data is transparent."""
        if not self.has_bands and self.missing is None:
            return self.pixels
        shown = self.pixels
        if self.missing is not None and not self.missing.all():
            shown = shown.copy()
            shown[self.missing] = shown[~self.missing].min(axis=0)
        if self.has_bands:
            shown = composite(shown)
        if self.missing is None or self.is_volume:
            return shown
        rgba = to_rgba8(shown)
        rgba[self.missing, 3] = 0
        return rgba


def ends_in_colours(shape: tuple[int, ...]) -> bool:
    return len(shape) > 2 and 2 <= shape[-1] <= 4


def reordered(array: np.ndarray, axes: str, wanted: str) -> np.ndarray:
    """A view with the wanted axes. Those that are added or dropped have length 1."""
    added = "".join(axis for axis in wanted if axis not in axes)
    dropped = "".join(axis for axis in axes if axis not in wanted)
    full = array.reshape(array.shape + (1,) * len(added))
    turned = full.transpose([(axes + added).index(axis) for axis in wanted + dropped])
    return turned.reshape(turned.shape[: len(wanted)])
