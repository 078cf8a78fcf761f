"""Reading markers, priors and masks of what to ignore, as other tools save them."""

import warnings
from collections.abc import Mapping
from contextlib import closing
from itertools import count
from pathlib import Path

import numpy as np

from segcut.io.axes import Request
from segcut.io.fitting import Fitted, Kind
from segcut.io.names import FileName
from segcut.io.picture import Picture
from segcut.io.reading import readings

Grid = Picture | tuple[int, ...]  # an image, or only its shape
Range = tuple[float, float]

WHOLE = 0.02  # how far from a whole number a label may be, after a NIfTI file's scaling
BACKGROUND_NAMES = ("background", "bg")


def read_markers(path: FileName, image: Grid | None = None) -> np.ndarray:
    """Read a label image, and bring it onto the image's grid."""
    if image is None:
        return read_hint(path, "markers", None).pixels
    return read_onto(path, "markers", as_picture(image))[0]


def read_prior(path: FileName, image: Grid) -> np.ndarray:
    """Read object probabilities, and bring them onto the image's grid."""
    return read_onto(path, "prior", as_picture(image))[0]


def as_picture(image: Grid) -> Picture:
    return image if isinstance(image, Picture) else Picture(np.broadcast_to(0, image), None)


def read_onto(
    path: FileName, kind: Kind, image: Picture, chosen: str | None = None
) -> tuple[np.ndarray, Mapping[int, str]]:
    """A hint on the image's grid, and the names of its labels."""
    hint = read_hint(path, kind, image, chosen)
    values = Fitted.to(image, hint, kind, path).on(image)
    if kind != "ignore" and hint.pixels.any() and not values.any():
        raise ValueError(f"what {path} marks does not overlap the image")
    return np.require(values, requirements=["C", "W"]), hint.names or {}


def read_hint(
    path: FileName, kind: Kind, image: Picture | None, chosen: str | None = None
) -> Picture:
    """A hint on its own grid. `chosen` is the class that a prior is to give."""
    choices = [True] if kind == "markers" or (kind == "prior" and chosen) else [False, True]
    requests = [Request(indexed=indexed, like=image) for indexed in choices]
    with closing(readings(Path(path), requests)) as pictures:
        picture = next(pictures)
        # A grey palette holds levels, but a coloured one only tells labels apart.
        if len(choices) > 1 and single_channel(picture) is None and own_alpha(picture) is None:
            indexed = next(pictures)
            picture = indexed if indexed.channels > 1 else indexed.with_labels(indexed.pixels, {})
    return interpreted(path, kind, picture, chosen)


def interpreted(
    path: FileName,
    kind: Kind,
    picture: Picture,
    chosen: str | None = None,
    whole_range: Range | None = None,
) -> Picture:
    """A file's values as `segment` takes them. Part of a prior needs the range of the whole."""
    if kind == "markers":
        return as_markers(path, picture)
    if kind == "prior":
        return picture.with_labels(as_prior(path, picture, chosen, whole_range))
    alpha = own_alpha(picture)
    bands = valid_values(picture).reshape(*picture.shape, -1)
    colours = bands[..., :-1] if picture.has_alpha else bands
    marked = (np.abs(colours) > WHOLE).any(axis=-1) if alpha is None else alpha > 0
    return picture.with_labels(marked)


def as_markers(path: FileName, picture: Picture) -> Picture:
    values = single_channel(picture)
    if values is None and (picture.has_bands or picture.pixels.dtype.kind == "f"):
        raise ValueError(f"{path} has {picture.channels} channels, and a label image has one")
    if values is None:
        raise ValueError(f"{path} is in colour, not a label image: give it as scribbles instead")
    labels = whole_numbers(values)
    if labels is None or labels.min() < 0:
        raise ValueError(f"{path} is not a label image: markers are whole numbers from 0 up")
    names = picture.names or {}
    moves = renumbering(path, names)
    if moves:
        labels = np.select(
            [labels == old for old in moves], [*moves.values()], labels.astype(np.int32)
        )
    return picture.with_labels(labels, {moves.get(old, old): name for old, name in names.items()})


def renumbering(path: FileName, names: Mapping[int, str]) -> dict[int, int]:
    """The labels to change so that 1 is the background, in a file whose labels have names."""
    moves = {label: 1 for label, name in names.items() if is_background(name)}
    if 1 in names and 1 not in moves:
        if moves or len(names) == 1:
            moves[1] = next(label for label in count(2) if label in moves or label not in names)
        else:
            warnings.warn(
                f"in {path}, {names[1]!r} has the label 1 and so marks the background; "
                "to make it an object, add a segment named background",
                stacklevel=2,
            )
    return moves


def is_background(name: str) -> bool:
    return name.lower().strip("_ ") in BACKGROUND_NAMES


def as_prior(
    path: FileName, picture: Picture, chosen: str | None, whole_range: Range | None
) -> np.ndarray:
    values = single_channel(picture)
    if chosen is not None:
        if values is not None and not picture.has_bands:
            return is_label(path, values, picture.names or {}, chosen, whole_range is None)
        if not (chosen.isdigit() and int(chosen) < picture.channels):
            raise ValueError(f"{path} has classes 0 to {picture.channels - 1}, and no {chosen}")
        values = valid_values(picture)[..., int(chosen)]
    elif (alpha := own_alpha(picture)) is not None:
        values = alpha
    elif values is None or picture.has_bands:
        is_photo = picture.pixels.dtype == np.uint8 and not picture.has_bands
        state = "is in colour, but a prior is grey; if it " if is_photo else ""
        raise ValueError(
            f"{path} {state}holds {picture.channels} classes{',' if is_photo else ':'} say which "
            f"is the object with --prior-class N, from 0 to {picture.channels - 1}"
        )
    if picture.names:
        objects = [label for label, name in picture.names.items() if not is_background(name)]
        return np.isin(values, objects).astype(np.float32)
    low, high = whole_range or (values.min(), values.max())
    return as_probability(values, float(low), float(high), are_labels=picture.names is not None)


def is_label(
    path: FileName, values: np.ndarray, names: Mapping[int, str], chosen: str, is_whole: bool
) -> np.ndarray:
    """A prior that is sure of one label, given by its name or its number."""
    wanted = [label for label, name in names.items() if name.lower() == chosen.lower()]
    labels = whole_numbers(values)
    if labels is None:
        raise ValueError(f"{path} holds one probability, so --prior-class has nothing to choose")
    found = np.isin(labels, wanted or ([int(chosen)] if chosen.isdigit() else []))
    if is_whole and not found.any():
        listed = ", ".join(names.values() or map(str, np.unique(labels)[:20]))
        raise ValueError(f"{path} has no label {chosen}: it has {listed}")
    return found.astype(np.float32)


def as_probability(values: np.ndarray, low: float, high: float, *, are_labels: bool) -> np.ndarray:
    """Any part of a prior, given the range of the whole of it."""
    if values.dtype.kind == "f":
        whole = whole_numbers(values) if high > 1 + WHOLE and low > -WHOLE else None
        if whole is None:
            return values.astype(np.float32)
        values, low, high = whole, round(low), round(high)
    white = 255 if high <= 255 else 65535
    if are_labels or not white / 2 < high <= white:  # as levels these would say "no object"
        background = low if 0 < low < high else 0  # ilastik's labels, and ours, count from 1
        return (values > background).astype(np.float32)
    return (values / np.float32(white)).astype(np.float32, copy=False)


def whole_numbers(values: np.ndarray) -> np.ndarray | None:
    if values.dtype.kind != "f":
        return values.astype(np.uint8) if values.dtype == bool else values
    nearest = values.round()
    is_whole = np.abs(values - nearest).max() <= WHOLE and np.abs(nearest).max() < 2**31
    return nearest.astype(np.int32) if is_whole else None


def valid_values(picture: Picture) -> np.ndarray:
    """The pixels, with 0 where there is no data."""
    if picture.missing is None:
        return picture.pixels
    values = picture.pixels.copy()
    values[picture.missing] = 0
    return values


def own_alpha(picture: Picture) -> np.ndarray | None:
    """The alpha of a cut-out or a painted layer."""
    alpha = picture.pixels[..., -1]
    return alpha if picture.has_alpha and alpha.min() < alpha.max() else None


def single_channel(picture: Picture) -> np.ndarray | None:
    """The values of a grey picture, even one saved as RGB; None if its channels differ."""
    values = valid_values(picture)
    if picture.channel_axis is None:
        return values
    colours = values[..., :-1] if picture.has_alpha else values
    if (colours != colours[..., :1]).any():
        return None
    return colours[..., 0] * (values[..., -1] > 0) if picture.has_alpha else colours[..., 0]
