"""What a click, a stroke and a box each do to an object."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from segcut.editor.influence import Influence
from segcut.editor.live import LiveCut
from segcut.editor.objects import CERTAIN, Basis, Draft, FullSize, Object
from segcut.editor.photo import Photo, checked_box
from segcut.editor.runs import Runs, touching
from segcut.editor.strokes import Stroke
from segcut.geometry import Mask, enlarged
from segcut.scribbles import BACKGROUND, OBJECT, UNMARKED
from segcut.segmentation import Segmentation
from segcut.segmentation.hints import Hints
from segcut.segmentation.pipeline import refine


class Tools:
    """Each method takes an object and returns the edited one, or the same one if nothing changes.

    Only the latest graph is kept, with its flow. A quick click does not use it, and so need not
    wait for another thread that is making it.
    """

    def __init__(self, photo: Photo) -> None:
        self.photo = photo
        self._lock = threading.RLock()
        self._live: tuple[Basis, LiveCut] | None = None
        self._refined: tuple[Draft, Basis] | None = None  # the latest finer pass

    def new_object(
        self,
        box: Sequence[float] | None = None,
        markers: ArrayLike | None = None,
        prior: ArrayLike | None = None,
        smoothness: float = 1.0,
        mask: Mask | None = None,
    ) -> Object:
        """An object with these full-size hints, and with this mask or else the one they give."""
        photo = self.photo
        hints = Hints.checked(photo.shape, None, markers, prior)
        given = np.minimum(hints.marks + 1, OBJECT).astype(np.uint8)
        seeds = Runs.of(photo.reduced_markers(given))
        basis = Basis(checked_box(box, photo.shape), smoothness, seeds)
        if hints.prior is not None:
            levels = photo.reduced(hints.prior).clip(0, 1) * CERTAIN
            basis = replace(basis, prior=Runs.of(levels.round()))
        if mask is None:
            return self._solved(Object(basis, Runs.of(given), seeds, seeds))
        kept = Runs.of(photo.reduced(mask))
        full_size = FullSize(Runs.of(mask), kept) if photo.reduction > 1 else None
        return Object(replace(basis, kept=kept), Runs.of(given), seeds, kept, full_size=full_size)

    def click(self, target: Object, mark: Stroke, taken: Runs | None) -> Object:
        """Cut the whole photo again with one more mark. The answer is a draft: see `refined`."""
        covered = self._covered(mark)
        if not covered.any():
            return target
        is_guess = not (target.strokes or target.basis.kept or target.basis.names_an_object)
        if is_guess and mark.marker == OBJECT:  # the click says which object was meant instead
            target = replace(target, mask=Runs.zeros(covered.shape))
        target = replace(target, basis=replace(target.basis, taken=taken))
        return self._drafted(marked(target, mark, covered), covered)

    def paint(self, target: Object, stroke: Stroke) -> Object:
        """Fix the pixels under a stroke, and let it pull on those around them."""
        covered = self._covered(stroke)
        if not covered.any():
            return target
        target = self.refined(target)
        radius = max(stroke.radius / self.photo.reduction, 1)
        new = Influence.of(self.photo.colours, target.mask.where(), covered, stroke.marker, radius)
        target = marked(target, stroke, covered)
        return self._solved(replace(target, influences=(*target.influences, new)))

    def erase(self, target: Object, stroke: Stroke) -> Object:
        """Take away the marks under a stroke, and what they did."""
        covered = self._covered(stroke)
        if not target.markers.array()[covered].any():
            return target
        target = marked(self.refined(target), stroke, covered)
        basis, seeds = target.basis, target.basis.seeds.array()
        if not seeds[covered].any():
            return self._solved(target)
        if basis.kept is None:
            basis = replace(basis, seeds=Runs.of(seeds * ~covered))
            return self._solved(replace(target, basis=basis))
        return self.refined(self._drafted(self._solved(target), covered & (seeds > 0)))

    def recut(self, target: Object, basis: Basis) -> Object:
        """The automatic mask for another box or smoothness, to which the strokes still apply.

        A kept mask with no hints stays, as nothing else says which object it is.
        """
        if basis.names_an_object or target.basis.names_an_object:
            basis = replace(basis, kept=None)
        return self._solved(replace(target, basis=basis, draft=None))

    def refined(self, target: Object) -> Object:
        """The object with the finer pass in the place of its draft, if it has one."""
        if (draft := target.draft) is None:
            return target
        with self._lock:
            if self._refined is None or self._refined[0] is not draft:
                found = self._segment(target.basis)
                basis = replace(target.basis, kept=corrected(draft, found.mask, target.markers))
                self._live, self._refined = (basis, self._live_cut(basis, found)), (draft, basis)
            basis = self._refined[1]
        assert basis.kept is not None
        return replace(target, basis=basis, mask=basis.kept, draft=None)

    def is_ready(self, target: Object) -> bool:
        """Whether a stroke would be answered at once."""
        return self._live is not None and self._live[0] is target.basis

    def prepare(self, target: Object) -> None:
        """Do now what the next click or stroke would wait for. Any thread may call this."""
        self.photo.segmenter.prepare()
        with self._lock:
            target = self.refined(target)
            if not self.is_ready(target):
                self._solve(target)

    def at_full_size(self, target: Object) -> Object:
        """The object with its `known_full_mask`, for which the preview's boundary is cut again."""
        target = self.refined(target)
        if target.known_full_mask:
            return target
        photo, basis = self.photo, target.basis
        markers, preview = target.full_markers(), target.mask.where()
        kept = enlarged(preview, photo.cell, photo.shape) if basis.kept else False
        outside = ~(Hints.checked(photo.shape, basis.box).inside | kept)
        markers[outside & (markers == UNMARKED)] = BACKGROUND
        mask = markers == OBJECT
        if preview.any():
            mask = refine(photo.image, preview, markers=markers, smoothness=basis.smoothness)
        if earlier := target.full_size:  # what was saved stays as it is, away from the changes
            changed = ndimage.maximum_filter(preview != earlier.preview.where(), 3)
            unchanged = ~enlarged(changed, photo.cell, photo.shape) & (markers == UNMARKED)
            np.copyto(mask, earlier.mask.where(), where=unchanged)
        return replace(target, full_size=FullSize(Runs.of(mask), target.mask))

    def _covered(self, stroke: Stroke) -> Mask:
        covered = np.zeros(self.photo.preview_shape, bool)
        stroke.draw(covered, True, self.photo.reduction)
        return covered

    def _drafted(self, target: Object, changed: Mask) -> Object:
        before = target.mask
        if target.draft:
            before, changed = target.draft.before, changed | target.draft.changed.where()
        draft, basis = Draft(before, Runs.of(changed)), replace(target.basis, seeds=target.markers)
        mask = corrected(draft, self._segment(basis, quick=True).mask, target.markers)
        basis = replace(basis, kept=mask)
        return replace(target, basis=basis, mask=mask, influences=(), draft=draft)

    def _segment(self, basis: Basis, *, quick: bool = False) -> Segmentation:
        prior = basis.prior.array() / np.float32(CERTAIN) if basis.prior else None
        seeds = basis.seeds.array()
        if basis.taken:
            seeds[basis.taken.where() & (seeds == UNMARKED)] = BACKGROUND
        return self.photo.segment(basis.box, seeds, prior, basis.smoothness, quick=quick)

    def _live_cut(self, basis: Basis, found: Segmentation) -> LiveCut:
        assert found.graph is not None  # there is one object
        kept = basis.kept.where() if basis.kept else None
        live = LiveCut(found.graph, self.photo.inside(basis.box), kept)
        live.solve((), basis.seeds.array())
        return live

    def _solve(self, target: Object) -> Mask:
        with self._lock:
            if self._live is None or not self.is_ready(target):
                self._live = target.basis, self._live_cut(target.basis, self._segment(target.basis))
            return self._live[1].solve(target.influences, target.markers.array())

    def _solved(self, target: Object) -> Object:
        return replace(target, mask=Runs.of(self._solve(target)))


def marked(target: Object, stroke: Stroke, covered: Mask) -> Object:
    """The object with a stroke's marks, which take the place of any others under it."""
    markers = target.markers.array()
    markers[covered] = stroke.marker
    left = (
        each if each.marker == stroke.marker else each.without(covered)
        for each in target.influences
    )
    return replace(
        target,
        markers=Runs.of(markers),
        strokes=(*target.strokes, stroke),
        influences=tuple(filter(None, left)),
    )


def corrected(draft: Draft, found: Mask, markers: Runs) -> Runs:
    """The mask from before some clicks, changed to what was found only in the regions they touch.

    So a click cannot undo work elsewhere in the photo.
    """
    mask, changed = draft.before.where(), draft.changed.where()
    mask ^= touching(found & ~mask, changed) | touching(mask & ~found, changed)
    return Runs.of((mask | markers.where(OBJECT)) & ~markers.where(BACKGROUND))
