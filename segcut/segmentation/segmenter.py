"""An image that is segmented as often as its hints change, and the choice of its evidence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

import maxflow_core as mc
from segcut.geometry import Labels, Mask, neighbours
from segcut.segmentation import parameters as tuned
from segcut.segmentation.cut import Cutter
from segcut.segmentation.evidence.artwork import two_tone_terms
from segcut.segmentation.evidence.several import combined
from segcut.segmentation.evidence.survey import Survey, is_picture
from segcut.segmentation.hints import Boxes, Hints, listed, warn_of_overhang
from segcut.segmentation.model import Terms
from segcut.segmentation.pipeline import Method
from segcut.segmentation.scene import ChannelAxis, Scene

if TYPE_CHECKING:
    from segcut.segmentation.evidence.learned.photo import Photo

Features = Literal["learned", "colour"]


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
    features : str
        The evidence that was used: "learned" or "colour".
    """

    mask: Mask
    labels: Labels
    energy: float
    graph: mc.GridGraph | None
    stats: Mapping[str, Any]
    features: Features = "colour"


class Segmenter:
    """An image, with what is known of it before any hint. The arguments are those of `segment`."""

    def __init__(
        self,
        image: ArrayLike,
        features: str = "auto",
        *,
        ignore: ArrayLike | None = None,
        spacing: Sequence[float] | None = None,
        channel_axis: ChannelAxis = "auto",
        alpha: bool | None = None,
    ) -> None:
        if features not in ("auto", "learned", "colour", "color"):
            raise ValueError(f"features must be 'auto', 'learned' or 'colour', not {features!r}")
        self._asked = features
        self._scene = Scene.checked(
            image, ignore=ignore, spacing=spacing, channel_axis=channel_axis, alpha=alpha
        )
        if features == "learned" and not is_picture(self._scene):
            raise ValueError(
                "learned features need a grey or RGB picture, not a volume or other channels"
            )

    @property
    def features(self) -> Features:
        """The evidence that a click or a box gets."""
        return "colour" if self._photo is None else "learned"

    def prepare(self) -> None:
        """Do now what the first hint would wait for. Any thread may call it."""
        if self._photo is not None:
            self._photo.prepare()

    def segment(
        self,
        *,
        box: Boxes | None = None,
        markers: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        find_similar: bool = False,
        smoothness: float = 1.0,
        connectivity: int | None = None,
        exact: bool = False,
        solver: str = "auto",
        threads: int | None = None,
        quick: bool = False,
    ) -> Segmentation:
        """As `segment`. A `quick` answer uses only what `prepare` made, and cuts a small copy."""
        scene = self._scene.hinted(box, markers, prior, find_similar)
        for each in listed(box):
            warn_of_overhang(each, scene.shape)
        offsets = neighbours(len(scene.shape), connectivity)
        method = Method(offsets, smoothness, Cutter(solver, threads))
        photo, terms = self._photo_for(scene.hints, threads), None
        if photo is None and (terms := two_tone_terms(scene)) is not None:
            minimum = method.cut(scene, terms)
        else:
            terms = photo.terms(scene, threads, quick) if photo else self._colour(scene, method)
            if quick:
                minimum = method.cut_quickly(scene, terms)
            else:
                minimum = method.cut_coarse_to_fine(scene, terms, exact)
        labels = scene.hints.named(minimum.labels)
        found = labels > 1, labels, minimum.energy, minimum.graph, minimum.stats
        return Segmentation(*found, features="learned" if photo else "colour")

    def _photo_for(self, hints: Hints, threads: int | None) -> "Photo | None":
        """The learned evidence, unless `auto` is asked for a crowd: the head would pick a few."""
        if self._asked != "auto":
            return self._photo
        if len(hints.names) - 1 > tuned.MOST_LEARNED_OBJECTS:
            return None
        pointed = hints.boxed or hints.prior is not None or hints.on_objects.any()
        if (pointed and not hints.similar) or (crowd := self._survey.crowd) is None:
            return self._photo
        photo = None if hints.similar else self._photo
        return photo if photo and photo.has_subject(hints, crowd, threads) else None

    @cached_property
    def _photo(self) -> "Photo | None":
        if self._asked == "learned" or (self._asked == "auto" and self._survey.is_photograph):
            # ONNX Runtime takes long to import, and colour does without it.
            from segcut.segmentation.evidence.learned.photo import Photo

            return Photo.of(self._scene, required=self._asked == "learned")
        return None

    @cached_property
    def _survey(self) -> Survey:
        return Survey(self._scene)

    def _colour(self, scene: Scene, method: Method) -> Terms | None:
        """The terms from a plain backdrop, or of each box. None leaves them to the method."""
        hints, survey = scene.hints, self._survey
        if len(hints.boxes) > 1:
            alone = map(scene.alone, range(1, len(hints.names)))
            each = [self._colour(one, method) or method.colour_terms(one) for one in alone]
            return combined(each, hints)
        if hints.prior is not None or (hints.boxed and not survey.is_artwork):
            return None
        if survey.field and (survey.is_artwork or hints.similar or survey.field.is_crowd):
            return survey.field.terms(scene)
        return None
