"""An image with its hints, checked, in a form that can be cropped and reduced as one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from maxflow_core.runtime.memory import require_memory
from segcut.geometry import Mask, Shape, Window, averaged
from segcut.segmentation.hints import FREE, Boxes, Hints, per_pixel

ChannelAxis = int | Literal["auto"] | None

_VOXEL_BYTES = 80  # For one object and 6 neighbours, the least that a volume can need.


@dataclass(frozen=True)
class Scene:
    """A picture or a volume, and what is known about it.

    Attributes
    ----------
    pixels : ndarray
        Of any real type, with a last axis of channels even if grey, and without alpha.
    spacing : tuple of float
        The physical size of a pixel along each axis.
    hints : Hints
    """

    pixels: NDArray
    spacing: tuple[float, ...]
    hints: Hints

    @classmethod
    def checked(
        cls,
        image: ArrayLike,
        *,
        box: Boxes | None = None,
        markers: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        ignore: ArrayLike | None = None,
        spacing: Sequence[float] | None = None,
        channel_axis: ChannelAxis = "auto",
        alpha: bool | None = None,
    ) -> "Scene":
        """Check an image and its hints, as `segment` takes them."""
        pixels = _channels_last(np.asarray(image), channel_axis)
        shape = pixels.shape[:-1]
        if len(shape) == 3:
            advice = "`segcut segment volume.zarr` cuts a Zarr store chunk by chunk"
            require_memory(_VOXEL_BYTES * math.prod(shape), f"a volume of shape {shape}", advice)
        hints = Hints.checked(shape)
        if ignore is not None and (ignored := per_pixel("ignore", ignore, shape) != 0).any():
            pixels, hints = (
                _filled(pixels, ignored),
                replace(hints, inside=~ignored, ignored=ignored),
            )
        _require_finite(pixels)
        if alpha and pixels.shape[-1] == 1:
            raise ValueError("an image of one channel has no alpha")
        if len(shape) == 2 and pixels.shape[-1] in (2, 4) if alpha is None else alpha:
            pixels, opaque = _without_alpha(pixels)
            hints = replace(hints, inside=hints.inside & opaque)
        return cls(pixels, checked_spacing(spacing, len(shape)), hints).hinted(box, markers, prior)

    def hinted(
        self,
        box: Boxes | None = None,
        markers: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        find_similar: bool = False,
    ) -> "Scene":
        """A scene that had no hints, with these. What is ignored stays so, even if marked."""
        if box is None and markers is None and prior is None and not find_similar:
            return self
        hints, ignored = Hints.checked(self.shape, box, markers, prior), self.hints.ignored
        if ignored is not None:
            hints.marks[ignored] = FREE
        if find_similar and not hints.on_objects.any():
            raise ValueError("to find similar objects, mark one first, with a click or a stroke")
        inside = hints.inside & self.hints.inside
        hints = replace(hints, inside=inside, ignored=ignored, similar=find_similar)
        return replace(self, hints=hints)

    def alone(self, label: int) -> "Scene":
        """The scene of one object, to which all the others are background."""
        return replace(self, hints=self.hints.alone(label))

    def __getitem__(self, window: Window) -> "Scene":
        return Scene(self.pixels[window], self.spacing, self.hints[window])

    @property
    def shape(self) -> Shape:
        """The shape of the grid of pixels."""
        return self.pixels.shape[:-1]

    def reduced(self, cell: Shape) -> "Scene":
        """The scene with one pixel for each cell."""
        spacing = tuple(np.multiply(self.spacing, cell).tolist())
        return Scene(averaged(self.pixels, cell), spacing, self.hints.reduced(cell))


def has_channels(shape: Shape) -> bool:
    """Whether an array's last axis is taken for channels, if nobody says."""
    return len(shape) == 4 or (len(shape) == 3 and shape[-1] in (2, 3, 4))


def _channels_last(image: NDArray, channel_axis: ChannelAxis) -> NDArray:
    if image.dtype.kind not in "biuf":
        raise ValueError(f"the image must be an array of real numbers, not of {image.dtype}")
    if image.size == 0:
        raise ValueError(f"the image has no pixels: its shape is {image.shape}")
    if channel_axis == "auto":
        channel_axis = -1 if has_channels(image.shape) else None
    if channel_axis not in (None, *range(-image.ndim, image.ndim)):
        raise ValueError(f"channel_axis {channel_axis!r} is not an axis of shape {image.shape}")
    pixels = image[..., None] if channel_axis is None else np.moveaxis(image, channel_axis, -1)
    if pixels.ndim - 1 not in (2, 3):
        raise ValueError(
            f"the image must have 2 or 3 axes besides its channels, but its shape is {image.shape}"
        )
    return pixels


def _filled(pixels: NDArray, ignored: Mask) -> NDArray:
    """Each ignored pixel takes the nearest real one's value, so that it makes no false edge."""
    if ignored.all():
        return np.zeros_like(pixels)
    nearest = ndimage.distance_transform_edt(ignored, return_distances=False, return_indices=True)
    return pixels[tuple(nearest)]


def _require_finite(pixels: NDArray) -> None:
    if pixels.dtype.kind == "f" and not np.isfinite(pixels).all():
        bad = ~np.isfinite(pixels).all(axis=-1)
        first = tuple(int(index) for index in np.unravel_index(bad.argmax(), bad.shape))
        raise ValueError(
            f"the image is NaN or infinite at {bad.sum()} of its pixels, first at index {first}"
        )


def _without_alpha(pixels: NDArray) -> tuple[NDArray, Mask]:
    """The colours, and which pixels show. What alpha hides is painted a colour that none has."""
    colours, alpha = pixels[..., :-1], pixels[..., -1]
    opaque = alpha > alpha.max() / 2
    if opaque.any() and not opaque.all():
        colours = colours.astype(np.result_type(colours.dtype, np.float32))
        shown = colours[opaque]
        colours[~opaque] = shown.min() - (np.ptp(shown) or abs(shown.min()) or 1) / 2
    return colours, opaque


def checked_spacing(spacing: Sequence[float] | None, ndim: int) -> tuple[float, ...]:
    """A pixel's size along each axis, as a multiple of the least."""
    sizes = np.ones(ndim) if spacing is None else np.asarray(spacing, float)
    if sizes.shape != (ndim,) or not (np.isfinite(sizes) & (sizes > 0)).all():
        raise ValueError(f"spacing must be {ndim} positive numbers, one for each axis: {spacing}")
    return tuple((sizes / sizes.min()).tolist())
