"""Bringing a hint onto an image's grid, and turning a scan the way that radiologists view it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from segcut.io.formats import geotiff
from segcut.io.picture import Picture, reordered
from segcut.io.place import SPACE, Place

SAME_GRID = 0.01  # pixels; headers round their positions
HALFWAY = 1e-6  # a point midway between two pixels takes the first, whatever the rounding


def are_both_placed(hint: Picture, image: Picture) -> bool:
    """Whether the two files' places say how they match. Otherwise only their shapes can."""
    if hint.world is None or hint.world != image.world:
        return False
    # Programs that save labels for a microscope's image often leave out its scale and position.
    is_bare = hint.world == "stage" and not any(hint.stage_origin.values())
    return not (is_bare and (hint.unit is None or space_shape(hint) == space_shape(image)))


def space_shape(picture: Picture) -> tuple[int, ...]:
    return tuple(map(picture.length_of, SPACE))


def index_map(hint: Picture, image: Picture) -> np.ndarray | None:
    """The affine from the image's indices to the hint's; None between two maps' projections."""
    source, target = place_of(hint), place_of(image)
    if source.needs_projecting_to(target.crs):
        return None
    matrix = np.linalg.inv(source.affine) @ target.affine
    if hint.world == "stage" and "Z" not in hint.axes + image.axes:
        matrix[2] = 0, 0, 1, 0  # between two flat images, the focus does not matter
    return matrix


def place_of(picture: Picture) -> Place:
    assert picture.place is not None
    return picture.place


def share_grid(hint: Picture, image: Picture) -> bool:
    matrix, shape = index_map(hint, image), space_shape(image)
    if matrix is None or space_shape(hint) != shape:
        return False
    return bool((np.abs(matrix - np.eye(4)) @ (*shape, 1)).max() < SAME_GRID)


def resampled(hint: Picture, image: Picture, *, smooth: bool = False) -> np.ndarray:
    """A placed hint's values at the image's pixels, and 0 where it does not reach.

    Neither has an axis of time.
    """
    from scipy.ndimage import affine_transform  # slow to import

    values, shape = hint.laid_out("ZYX"), space_shape(image)[::-1]
    matrix = index_map(hint, image)
    if matrix is None:
        places = place_of(hint), place_of(image)
        result = geotiff.reprojected(values[0], *places, shape[1:], smooth=smooth)[None]
    elif share_grid(hint, image):
        result = values
    else:
        turn, offset = matrix[2::-1, 2::-1], matrix[2::-1, 3] - HALFWAY
        nearest = np.ones(values.shape, np.uint8) if smooth else values
        result = affine_transform(nearest, turn, offset, shape, order=0, mode="grid-constant")
        if smooth:
            result = result * affine_transform(values, turn, offset, shape, order=1, mode="nearest")
    return reordered(result, "ZYX", image.axes)


def carried(
    hint: Picture, image: Picture, at: Sequence[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """For some of the hint's pixels: the image's nearest indices, and which lie within it."""
    found = dict(zip(hint.axes, at, strict=True))
    points = np.column_stack([found.get(axis, 0 * at[0]) for axis in SPACE])
    if (matrix := index_map(hint, image)) is None:
        target = place_of(image)
        moved = target.indices(place_of(hint).positions(points, target.crs))
    else:
        moved = (points - matrix[:3, 3]) @ np.linalg.inv(matrix[:3, :3]).T
    moved = np.floor(moved + 0.5 - HALFWAY)
    inside = ((moved >= 0) & (moved < space_shape(image))).all(axis=1)
    return moved[inside][:, [SPACE.index(axis) for axis in image.axes]].astype(np.intp).T, inside


def resampled_markers(hint: Picture, image: Picture) -> np.ndarray:
    """As `resampled`, but a mark that falls between the image's pixels takes the nearest."""
    if share_grid(hint, image):
        return resampled(hint, image)
    from skimage.measure import label

    marks, count = label(hint.pixels, return_num=True)
    marks = marks.astype(np.int32)
    found = resampled(replace(hint, pixels=marks), image)
    is_lost = np.r_[False, np.ones(count, bool)]
    is_lost[found] = False
    values = np.zeros(count + 1, hint.pixels.dtype)
    values[marks] = hint.pixels
    markers, lost = values[found], is_lost[marks]
    if lost.any():
        indices, inside = carried(hint, image, np.nonzero(lost))
        markers[*indices] = hint.pixels[lost][inside]
    return markers


def overlap(hint: Picture, image: Picture) -> bool:
    """Whether a lattice of points through either grid has any within the other."""
    for first, second in (hint, image), (image, hint):
        lattice = np.meshgrid(*(np.linspace(0, length - 1, 32) for length in first.shape))
        if carried(first, second, [each.ravel() for each in lattice])[1].any():
            return True
    return False


def as_viewed(volume: Picture) -> Picture:
    """A scan turned so that its slices have the front, or the head, at the top."""
    if volume.place is None or volume.world != "patient" or "T" in volume.axes:
        return volume
    columns = volume.place.affine[:3, :3]
    along = np.abs(columns / np.linalg.norm(columns, axis=0)).argmax(axis=1)  # right, front, head
    if len(set(along)) < 3:
        return volume
    axes = "".join(SPACE[column] for column in along[::-1])
    rising = columns[range(3), along][::-1] > 0
    flips = tuple(np.flatnonzero(rising != (False, False, True)).tolist())
    voxels = np.flip(volume.laid_out(axes + "C" * (volume.channel_axis is not None)), flips)
    return replace(volume, pixels=voxels, axes=axes, place=None, missing=None)
