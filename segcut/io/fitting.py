"""Matching a hint to its image: by their places if both have one, and else by their axes."""

import warnings
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from segcut.io import resampling
from segcut.io.limits import describe_size
from segcut.io.names import FileName
from segcut.io.picture import Picture, Window

Kind = Literal["markers", "prior", "ignore"]


@dataclass(frozen=True)
class Fitted:
    """A hint of one channel that can be read at any window of an image.

    Unless it `is_placed`, its axes are the image's, and only a prior's may differ in length.
    """

    hint: Picture
    kind: Kind
    shape: tuple[int, ...]  # the image's
    is_placed: bool

    @classmethod
    def to(cls, image: Picture, hint: Picture, kind: Kind, path: FileName) -> Self:
        """Raise if the two do not belong together."""
        if resampling.are_both_placed(hint, image):
            check_places(path, hint, image)
            return cls(hint, kind, image.shape, is_placed=True)
        options = layouts(hint, image)
        fitting = [values for values in options if fits(values.shape, image)]
        if not (fitting or (options and kind == "prior")):
            raise wrong_size(path, hint.shape, image.shape)
        values = (fitting or options)[0]
        return cls(Picture(values, None, image.axes), kind, image.shape, is_placed=False)

    def on(self, part: Picture, window: Window | None = None) -> np.ndarray:
        """The values at the image's pixels, or at those of the part that a window cut from it."""
        window = window or tuple(slice(0, length) for length in self.shape)
        if not self.is_placed:
            return stretched(self.hint.pixels, self.shape, window)
        if "T" not in part.axes:
            return self.resampled(self.hint, part)
        at = part.axes.index("T")
        times = range(window[at].start, window[at].stop) if "T" in self.hint.axes else [0]
        frames = [self.resampled(self.hint.at_time(time), part.at_time(0)) for time in times]
        return np.broadcast_to(np.stack(frames, at), part.shape)

    def resampled(self, hint: Picture, image: Picture) -> np.ndarray:
        if self.kind == "markers":
            return resampling.resampled_markers(hint, image)
        return resampling.resampled(hint, image, smooth=self.kind == "prior")


def wrong_size(path: FileName, found: tuple[int, ...], wanted: tuple[int, ...]) -> ValueError:
    sizes = f"{describe_size(found)}, but the image is {describe_size(wanted)}"
    return ValueError(f"{path} has the wrong size: it is {sizes}")


def check_places(path: FileName, hint: Picture, image: Picture) -> None:
    if "T" in hint.axes and hint.length_of("T") != image.length_of("T"):
        raise wrong_size(path, hint.shape, image.shape)
    hint, image = hint.at_time(0), image.at_time(0)
    if resampling.share_grid(hint, image):
        return
    is_default = hint.shape == image.shape and np.allclose(
        np.abs(resampling.place_of(hint).affine), np.eye(4)
    )
    doubt = "has only a default affine; to match it voxel by voxel, give it the image's"
    if not resampling.overlap(hint, image):
        cause = f"it {doubt}" if is_default else "their files put them in different places"
        raise ValueError(f"{path} does not overlap the image: {cause}")
    if is_default:
        warnings.warn(f"{path} {doubt}", stacklevel=2)


def layouts(hint: Picture, image: Picture) -> list[np.ndarray]:
    """The hint with the image's axes, in the ways that it may be meant, the likeliest first."""
    ours, theirs = (each.axes.replace("T", "") for each in (hint, image))
    if len(ours) != len(theirs) or ("T" in hint.axes and "T" not in image.axes):
        # One of the files may call time what the other calls depth.
        return [hint.pixels] if len(hint.axes) == len(image.axes) else []
    renamed = replace(hint, axes=hint.axes.translate(str.maketrans(ours, theirs)))
    by_order = [renamed.laid_out(image.axes)]
    by_name = [hint.laid_out(image.axes)] if set(ours) == set(theirs) else []
    # NIfTI's i is a scan's X, but the first axis of any other array that was saved as NIfTI.
    formats = {*hint.headers, *image.headers}
    return by_order + by_name if "nifti" in formats and "itk" not in formats else by_name + by_order


def fits(shape: tuple[int, ...], image: Picture) -> bool:
    """One frame serves for every time."""
    lengths = zip(image.axes, shape, image.shape, strict=True)
    return all(ours == theirs or (axis, ours) == ("T", 1) for axis, ours, theirs in lengths)


def stretched(values: np.ndarray, shape: tuple[int, ...], window: Window) -> np.ndarray:
    """A window of the values, once they are stretched to a shape."""
    if all(ours in (1, theirs) for ours, theirs in zip(values.shape, shape, strict=True)):
        return np.broadcast_to(values, shape)[window]
    from scipy.ndimage import affine_transform  # slow to import

    scale = np.divide(values.shape, shape)
    offset = np.array([span.start + 0.5 for span in window]) * scale - 0.5
    size = [span.stop - span.start for span in window]
    return affine_transform(values, np.diag(scale), offset, size, order=1, mode="nearest")
