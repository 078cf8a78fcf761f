"""Things on a plain backdrop, as in artwork or a field of cells: whatever differs from it is one.

Position and size say nothing here. Every piece counts, and a hole is as plain as the outside.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from segcut.geometry import Floats, Labels, Mask, Shape, border, cell_for, connected_pieces
from segcut.segmentation import parameters as tuned
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.energy import FAR_TOO_DEAR
from segcut.segmentation.hints import BACKGROUND, Hints
from segcut.segmentation.islands import Tidying
from segcut.segmentation.model import Maps, Terms
from segcut.segmentation.scene import Scene

_FITTED_CELLS = 3000  # Many times the terms of a cubic, and few enough to take no time.
_MOST_EXAMPLES = 200  # Each is compared with every piece.


@dataclass(frozen=True)
class Contrast:
    """Evidence from how far a pixel's colour is from the backdrop's at its place."""

    backdrop: Maps
    threshold: float
    sign: int = 0  # In a grey image, 1 if only brighter pixels count, and -1 if only darker.
    n_labels: int = 2

    def difference(self, colours: Floats, origin: Shape) -> Floats:
        difference = colours - self.backdrop.at(origin, colours.shape[1:])
        return difference * (self.sign * difference > 0) if self.sign else difference

    def costs(self, colours: Floats, origin: Shape) -> Floats:
        costs = np.zeros((self.n_labels, *colours.shape[1:]), np.float32)
        excess = _length(self.difference(colours, origin)) / self.threshold - 1
        costs[BACKGROUND] = tuned.STRONGEST_COLOUR * np.minimum(excess, 1)
        return costs

    def scaled(self, factors: Sequence[float]) -> "Contrast":
        return replace(self, backdrop=self.backdrop.scaled(factors))


@dataclass(frozen=True)
class Field:
    """A thumbnail of a scene that has a plain backdrop, split into that and the ink on it."""

    space: ColourSpace
    contrast: Contrast
    ink: Mask
    artwork: bool

    @classmethod
    def of(cls, thumbnail: Scene, cell: Shape, space: ColourSpace, artwork: bool) -> "Field | None":
        """None unless a smooth surface explains most of the border, and the rest stands out."""
        colours = space(thumbnail.pixels)
        real = thumbnail.hints.heeded(np.ones(thumbnail.shape, bool))
        backdrop = _fit_backdrop(colours, real)
        difference = (colours - backdrop) * real
        distance = _length(difference)
        threshold = _otsu(distance[real])
        if artwork:
            threshold = min(threshold, _palest_ink(distance) / 2)
        ink = distance > threshold
        if not ink.any() or ink[_rim(real)].mean() > tuned.INKED_BORDER:
            return None
        noise, sign = float(np.sqrt(np.mean(distance[real & ~ink] ** 2))), 0
        if distance[ink].mean() < tuned.BACKDROP_CONTRAST * noise:
            return None
        if not artwork:  # Bright objects pull Otsu's threshold up through the dim ones.
            threshold = float(
                np.clip(tuned.INK_NOISE * noise, tuned.DIMMEST * threshold, threshold)
            )
            sign = int(np.sign(difference[0, ink]).mean() / tuned.ONE_SIDED) * (len(colours) == 1)
        contrast = Contrast(Maps(backdrop, (0,) * len(cell), cell), threshold, sign)
        return cls(space, contrast, ink, artwork)

    @cached_property
    def is_crowd(self) -> bool:
        """Whether there are many pieces, of which none is the subject.

        In a colour photo, pieces that mostly run off the edges are scenery.
        """
        pieces, _ = connected_pieces(self.ink)
        in_colour = not self.artwork and len(self.contrast.backdrop.values) == 3
        if in_colour and np.isin(pieces[self.ink], pieces[border(pieces.shape)]).mean() > 0.5:
            return False
        sizes = np.sort(np.bincount(pieces[self.ink]))[::-1]
        many = np.count_nonzero(sizes > max(tuned.CROWD_SPECK * sizes[0], 3)) >= tuned.CROWD
        return bool(many and sizes[0] < tuned.LARGEST_IN_CROWD * sizes.sum())

    def terms(self, scene: Scene) -> Terms | None:
        """None if the marks ask for something else than whole pieces of ink."""
        contrast = replace(self.contrast, n_labels=len(scene.hints.names))
        terms = Terms(self.space, (contrast,), tuned.BACKDROP_PRICE, Tidying(least_piece=0))
        if (scene.hints.marks < BACKGROUND).all():
            return terms
        owners = _owners(scene, contrast, self.space, self.artwork)
        return None if owners is None else replace(terms, evidence=(contrast, owners))


def _palest_ink(distance: Floats) -> float:
    """The least distance from the backdrop of any flat patch, outliers aside."""
    flat = ndimage.morphological_gradient(distance, 3) < tuned.PALEST_INK * distance
    inks = distance[flat & (distance > tuned.PALEST_INK * distance.max())]
    return float(np.quantile(inks, 0.03)) if inks.size else np.inf


def _rim(real: Mask) -> Mask:
    """The outermost cells that hold data."""
    edge = border(real.shape)
    return edge if real.all() else real & (edge | ndimage.binary_dilation(~real))


def _fit_backdrop(colours: Floats, real: Mask) -> Floats:
    """A polynomial through what is like the border, of a higher degree as that grows clearer."""
    shape = colours.shape[1:]
    flat, places = colours.reshape(len(colours), -1), np.flatnonzero(real)
    places = places[:: len(places) // _FITTED_CELLS | 1]
    sample, basis = flat[:, places], _monomials(np.unravel_index(places, shape), shape)
    fitted = np.median(flat[:, _rim(real).ravel()], axis=1, keepdims=True)
    for degree in 1, 1, 2, 3, 3:
        distance, used = _length(sample - fitted), _degrees(len(shape)).sum(axis=1) <= degree
        plain = distance <= _otsu(distance)
        plain &= distance <= 4 * np.median(distance[plain]) + tuned.NOISE  # Pale ink is not plain.
        rows, weights = basis[used][:, plain], np.zeros((len(basis), len(colours)))
        normal = rows @ rows.T + 1e-6 * np.eye(len(rows))
        weights[used] = np.linalg.solve(normal, rows @ sample[:, plain].T)
        fitted = weights.T @ basis
    everywhere = _monomials(np.indices(shape, sparse=True), shape)
    return np.tensordot(weights.T, everywhere, 1).astype(np.float32)


def _degrees(ndim: int) -> NDArray:
    return np.array([each for each in itertools.product(range(4), repeat=ndim) if sum(each) <= 3])


def _monomials(index: Sequence[NDArray], shape: Shape) -> NDArray:
    """Each term of a cubic (first axis) at some cells, whose places run from -1 to 1."""
    places = [(2 * along + 1) / size - 1 for along, size in zip(index, shape, strict=True)]
    powers = [[np.ones_like(x), x, x * x, x * x * x] for x in places]
    return np.array(
        [math.prod(map(list.__getitem__, powers, each)) for each in _degrees(len(shape))]
    )


def _owners(scene: Scene, contrast: Contrast, space: ColourSpace, artwork: bool) -> Maps | None:
    """Costs that give each piece of ink to the object marked in it or, if asked, like it."""
    cell = cell_for(scene.shape, scene.spacing, tuned.LARGE_PHOTO)
    small, origin = scene.reduced(cell), (0,) * len(cell)
    difference = contrast.scaled([1 / n for n in cell]).difference(space(small.pixels), origin)
    hints, ink = small.hints, _length(difference) > contrast.threshold
    pieces, n_pieces = connected_pieces(ink & (hints.inside | hints.on_objects))
    owner = _marked_owners(pieces, n_pieces, hints)
    if owner is None:
        return None
    if not hints.on_objects.any():
        owner[1:] = 1
    elif hints.similar or artwork:
        sizes = np.bincount(pieces.ravel(), minlength=n_pieces + 1).clip(1)
        means = np.array([np.bincount(pieces.ravel(), each.ravel()) for each in difference]) / sizes
        marked = owner[pieces] > BACKGROUND
        mixed = np.mean(_unlikeness(difference[:, marked], means[:, pieces[marked]]) > tuned.ALIKE)
        if artwork and mixed > tuned.PALEST_INK:  # A mark may mean one of the piece's colours.
            return None
        if hints.similar:
            owner = _similar_owners(owner, means if artwork else means / (_length(means) + 1e-9))
    # A cut may move an outline a little, so the pixels around a piece belong to its owner too.
    nearest = ndimage.distance_transform_edt(
        pieces == 0, return_distances=False, return_indices=True
    )
    allowed = ndimage.maximum_filter(owner[pieces], 5).clip(max=1) * owner[pieces[tuple(nearest)]]
    costs = np.zeros((len(hints.names), *small.shape), np.float32)
    for label in range(1, len(costs)):
        costs[label][allowed != label] = (
            FAR_TOO_DEAR if len(costs) > 2 else 4 * tuned.STRONGEST_COLOUR
        )
    return Maps(costs, origin, cell)


def _marked_owners(pieces: Labels, n_pieces: int, hints: Hints) -> Labels | None:
    """The label that is marked in each piece; None if marks miss the ink, or share a piece."""
    owner = np.zeros(n_pieces + 1, hints.marks.dtype)
    under, marks = pieces[hints.on_objects], hints.marks[hints.on_objects]
    owner[under] = marks
    on_ink = under > 0
    agree = (owner[under] == marks)[on_ink].all() and not pieces[hints.marks == BACKGROUND].any()
    owner[0] = BACKGROUND
    if hints.similar:  # A click may fall on a dim spot of its object.
        return owner if agree and on_ink.any() else None
    return owner if agree and on_ink.all() else None


def _similar_owners(owner: Labels, colours: Floats) -> Labels:
    """Each unmarked piece goes with the marked one that is most like it, if any is like enough.

    A few marks do not span a kind, so the pieces that they find are examples in their turn.
    """
    owner = _most_alike(owner, colours, np.flatnonzero(owner))
    found = np.flatnonzero(owner)
    return _most_alike(owner, colours, found[:: len(found) // _MOST_EXAMPLES + 1])


def _most_alike(owner: Labels, colours: Floats, examples: NDArray) -> Labels:
    least, similar = np.full(len(owner), tuned.ALIKE), owner.copy()
    for piece in examples:
        unlikeness = _unlikeness(colours, colours[:, [piece]])
        similar[(unlikeness < least) & (owner == BACKGROUND)] = owner[piece]
        least = np.minimum(least, unlikeness)
    similar[0] = BACKGROUND
    return similar


def _unlikeness(first: NDArray, second: NDArray) -> NDArray:
    return _length(first - second) / (np.maximum(_length(first), _length(second)) + 1e-9)


def _length(differences: NDArray) -> Floats:
    return np.sqrt(np.square(differences).sum(axis=0))


def _otsu(values: NDArray) -> float:
    """The threshold that best parts two classes, in the middle of any gap between them.

    scikit-image's lies at the gap's lower end, and importing it takes longer than a cut.
    """
    ordered = np.sort(values, axis=None).astype(np.float64)
    below, sums = np.arange(1, len(ordered)), np.cumsum(ordered)
    if not len(below):
        return float(ordered[0])
    low, high = sums[:-1] / below, (sums[-1] - sums[:-1]) / below[::-1]
    best = np.argmax(below * below[::-1] * (high - low) ** 2)
    return max(float(low[best] + high[best]) / 2, 1e-4)
