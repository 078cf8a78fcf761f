"""`segment`: a scene is drafted on a thumbnail, modelled from the draft, and cut at full size."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import maxflow_core as mc
from segcut.geometry import Labels, Mask, Offset, cell_for, neighbours
from segcut.segmentation.band import recut_boundary
from segcut.segmentation.cut import Cutter, Minimum
from segcut.segmentation.evidence.artwork import ink
from segcut.segmentation.evidence.colour.draft import Draft, draft
from segcut.segmentation.evidence.colour.model import Model
from segcut.segmentation.islands import cut_without_islands
from segcut.segmentation.scene import ChannelAxis, Scene

_LARGE_PHOTO = 2_500_000
_REDUCED_PHOTO = 750_000
_ARTWORK_SMOOTHNESS = 0.1  # It has no noise to remove, and single pixels are meant.
_SMOOTHEST = 1e9


@dataclass(frozen=True, eq=False)
class Segmentation:
    """What `segment` found.

    Attributes
    ----------
    mask : ndarray of bool
        Where any object is.
    labels : ndarray of int
        Numbered as markers are: 1 for the background, and 2 and up for objects.
    energy : float
        The energy that the last cut minimised, in nats: the value of that cut, divided by 128.
    graph : GridGraph or None
        The graph of that cut, whose source side is the mask. For a large photo, unless `exact`,
        it is that of the reduced copy. Several objects take many cuts, and leave None.
    stats : mapping
        What the solver reports of that cut, with ``solver`` and ``seconds``.
    """

    mask: Mask
    labels: Labels
    energy: float
    graph: mc.GridGraph | None
    stats: Mapping[str, Any]


def segment(
    image: ArrayLike,
    *,
    box: Sequence[float] | None = None,
    markers: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    spacing: Sequence[float] | None = None,
    channel_axis: ChannelAxis = "auto",
    smoothness: float = 1.0,
    connectivity: int | None = None,
    exact: bool = False,
    solver: str = "auto",
    threads: int | None = None,
) -> Segmentation:
    """Separate objects from their background by graph cuts.

    Hints combine. With none, it looks for the salient object. The same input gives the same
    output, whatever the solver and the threads.

    Parameters
    ----------
    image : array_like
        A picture or a volume, of any real type and range. The last of a picture's 2 or 4 channels
        is alpha, and what is transparent is background.
    box : (x0, y0, x1, y1), optional
        A box around the object of a picture, the end excluded. Outside it is background.
    markers : array_like of int, optional
        For each pixel: 0 unmarked, 1 background, 2 and up objects. Marks are always kept.
    prior : array_like, optional
        For each pixel, the probability that it is an object, such as a neural network's output.
    spacing : sequence of float, optional
        The size of a pixel along each axis.
    channel_axis : int, None or "auto"
        None if there are no channels. With "auto", a 3-D array whose last axis is 2, 3 or 4 long
        is a picture and any other is a volume; a 4-D array is a volume with its channels last.
    smoothness : float
        Multiplies the price of a boundary: more rounds it off, less follows finer detail.
    connectivity : int, optional
        A pixel's neighbours: 4 or 8 (the default) in a picture; 6 (the default), 18 or 26 in a
        volume. scikit-image's 1, 2 and 3 work too.
    exact : bool
        Cut a photo of more than 2.5 megapixels as one graph, instead of coarse to fine.
    solver, threads
        As in `maxflow_core.min_cut`.

    Returns
    -------
    Segmentation

    Examples
    --------
    >>> image = np.zeros((40, 60))
    >>> image[10:30, 20:40] = 1
    >>> int(segment(image, box=(15, 5, 45, 35)).mask.sum())
    400
    """
    scene = Scene.checked(
        image, box=box, markers=markers, prior=prior, spacing=spacing, channel_axis=channel_axis
    )
    method = Method(neighbours(len(scene.shape), connectivity), smoothness, Cutter(solver, threads))
    if (inked := ink(scene)) is not None:
        minimum = method.cut_artwork(scene, inked)
    elif len(scene.shape) == 2 and math.prod(scene.shape) > _LARGE_PHOTO:
        minimum = method.cut_coarse_to_fine(scene, exact)
    else:
        minimum = method.cut(scene)
    labels = scene.hints.named(minimum.labels)
    return Segmentation(labels > 1, labels, minimum.energy, minimum.graph, minimum.stats)


def refine(
    image: ArrayLike, mask: Mask, *, markers: ArrayLike | None = None, smoothness: float = 1.0
) -> Mask:
    """The mask of a smaller copy of a picture, at full size, with its boundary cut again."""
    scene = Scene.checked(image, markers=markers)
    cell = tuple(max(size // small, 1) for size, small in zip(scene.shape, mask.shape, strict=True))
    for axis, (size, step) in enumerate(zip(scene.shape, cell, strict=True)):
        centres = (np.arange(0, size, step) + step / 2) / size
        mask = mask.take((centres * mask.shape[axis]).astype(int), axis, mode="clip")
    rough = Draft(mask.astype(np.int8), (0, 0), cell)
    model = Model.fit(scene, rough, neighbours(2), smoothness)
    return recut_boundary(scene, rough, model, Cutter()) > 0


@dataclass(frozen=True)
class Method:
    """The routes from a scene to its labels, and the options that they share."""

    offsets: list[Offset]
    smoothness: float
    cutter: Cutter

    def __post_init__(self) -> None:
        if not 0 <= self.smoothness <= _SMOOTHEST:
            raise ValueError(f"smoothness must be from 0 to {_SMOOTHEST:g}, not {self.smoothness}")

    def fit(self, scene: Scene) -> Model:
        """The model of a scene, learnt from a draft."""
        return Model.fit(scene, draft(scene, self.cutter), self.offsets, self.smoothness)

    def cut(self, scene: Scene) -> Minimum:
        """Cut the whole scene as one graph."""
        return cut_without_islands(self.fit(scene).energy(scene), scene.hints, self.cutter)

    def cut_artwork(self, scene: Scene, inked: Mask) -> Minimum:
        """Cut a scene of two colours, which is its own draft and has no islands."""
        outline = Draft(inked.view(np.int8), (0,) * inked.ndim, (1,) * inked.ndim)
        model = Model.fit(scene, outline, self.offsets, self.smoothness * _ARTWORK_SMOOTHNESS)
        return self.cutter.minimize(model.energy(scene))

    def cut_coarse_to_fine(self, scene: Scene, exact: bool) -> Minimum:
        """Cut a reduced copy, and then the band around its boundary or, if `exact`, everything."""
        cell = cell_for(scene.shape, scene.spacing, _REDUCED_PHOTO)
        coarse = self.cut(scene.reduced(cell))
        rough = Draft(coarse.labels, (0, 0), cell)
        model = Model.fit(scene, rough, self.offsets, self.smoothness)
        if exact:
            return cut_without_islands(model.energy(scene), scene.hints, self.cutter)
        return replace(coarse, labels=recut_boundary(scene, rough, model, self.cutter))
