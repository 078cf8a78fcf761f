"""A photo as the networks see it, and the terms that their answers give."""

import threading
from dataclasses import replace
from statistics import geometric_mean

import numpy as np

from segcut.geometry import Floats, Mask, Window, bounds, connected_pieces
from segcut.pixels import as_rgb, display_range, rescale
from segcut.segmentation import parameters as tuned
from segcut.segmentation.colours import ColourSpace
from segcut.segmentation.evidence.learned import networks
from segcut.segmentation.evidence.learned.clicks import like_object, spread_clicks
from segcut.segmentation.evidence.learned.likeness import corrected, stands_apart
from segcut.segmentation.evidence.learned.odds import Odds, extent
from segcut.segmentation.evidence.learned.views import (
    DETAIL,
    HINTS,
    SIDE,
    Bytes,
    framed,
    prompt,
    stretched,
    touched,
)
from segcut.segmentation.evidence.several import combined
from segcut.segmentation.hints import BACKGROUND, Hints
from segcut.segmentation.islands import Tidying
from segcut.segmentation.model import Maps, Terms
from segcut.segmentation.scene import Scene

_KEPT_VIEWS = 4  # Each takes 5 MB.


class Photo:
    """Its pixels, and the backbone's tokens for the views of it that were last looked at."""

    def __init__(self, scene: Scene) -> None:
        self._rgb, self._space = _as_shown(scene), ColourSpace.fit(scene.pixels)
        self._whole = bounds(scene.hints.inside)
        self._views: dict[str, tuple[Floats, Bytes]] = {}
        self._lock = threading.Lock()

    @classmethod
    def of(cls, scene: Scene, required: bool) -> "Photo | None":
        """The photo of a scene without hints, if the networks can be had."""
        return cls(scene) if networks.is_available(required) else None

    def prepare(self) -> None:
        self._view(self._whole, None)

    def has_subject(self, hints: Hints, crowd: Mask, threads: int | None) -> bool:
        """Whether the head finds one thing of another kind than a crowd, as a bird among stones."""
        (odds,) = self._look(self._whole, hints, threads, zoomed=False).values
        return stands_apart(odds, self._view(self._whole, threads)[0], crowd)

    def terms(self, scene: Scene, threads: int | None, quick: bool) -> Terms:
        """The head answers for one object at a time."""
        hints = scene.hints
        alone = map(hints.alone, range(1, len(hints.names))) if len(hints.names) > 2 else [hints]
        return combined([self._terms(one, self._odds(one, threads, quick)) for one in alone], hints)

    def _terms(self, hints: Hints, odds: Odds) -> Terms:
        price = tuned.LEARNED_PRICE * geometric_mean(odds.finest.cell)
        doubtful = 0 if hints.boxed else tuned.DOUBTFUL_PIECE
        tidying = Tidying(tuned.LEARNED_PIECE, attached=True, doubtful=doubtful)
        tidying = Tidying() if hints.similar else tidying
        return Terms(self._space, (odds,), price, tidying, tuned.LEARNED_PRIOR)

    def _odds(self, hints: Hints, threads: int | None, quick: bool) -> Odds:
        """The log odds, from a first look and, around what that finds, a closer one."""
        window = self._whole
        if hints.boxed and not quick:
            window = framed(bounds(hints.inside | hints.on_objects), tuned.BOX_MARGIN, self._shape)
        if hints.prior is not None:
            hints = replace(hints, marks=spread_clicks(hints))
        first = self._look(window, hints, threads, zoomed=False)
        if hints.similar:
            clicks = like_object(self._view(window, threads)[0], first, hints)
            hints = replace(hints, marks=clicks)
            first = self._look(window, hints, threads, zoomed=False)
        closer = None if quick else self._closer_window(first, hints)
        return Odds(first, self._look(closer, hints, threads, zoomed=True) if closer else None)

    @property
    def _shape(self) -> tuple[int, ...]:
        return self._rgb.shape[:2]

    def _closer_window(self, odds: Maps, hints: Hints) -> Window | None:
        """A view of all that may be the object, unless a box has framed it well enough already."""
        found = odds.values[0] > 0
        pieces, _ = connected_pieces(found)
        sizes = np.bincount(pieces[found], minlength=1)
        found &= (sizes > tuned.LEARNED_PIECE * sizes.max())[pieces]
        seen = [extent(odds, bounds(found))] if found.any() else []
        seen += [bounds(hints.on_objects)] if hints.on_objects.any() else []
        if not seen or (hints.boxed and found[bounds(found)].size > tuned.BOX_ZOOM * found.size):
            return None
        axes = zip(*seen, strict=True)
        around = tuple(
            slice(min(s.start for s in spans), max(s.stop for s in spans)) for spans in axes
        )
        return framed(around, tuned.ZOOM_MARGIN, self._shape)

    def _look(self, window: Window, hints: Hints, threads: int | None, zoomed: bool) -> Maps:
        """The head's answer in one view. A closer look is mirrored, so that its errors differ."""
        flip = np.s_[:, :: -1 if zoomed else 1]
        marks = hints.marks[window]
        marked = touched(marks > BACKGROUND)[flip], touched(marks == BACKGROUND)[flip]
        box = _sampled(hints.inside[window])[flip] if hints.boxed else None
        tokens, rgb = self._view(window, threads, zoomed)
        odds = networks.odds_of(tokens, rgb, prompt(*marked, box, zoomed), threads)
        odds = np.clip(odds, -tuned.STRONGEST_ODDS, tuned.STRONGEST_ODDS)
        odds = corrected(odds, tokens, *marked)[flip]
        cell = [(span.stop - span.start) / DETAIL for span in window]
        return Maps(odds[None], [span.start for span in window], cell)

    def _view(
        self, window: Window, threads: int | None, mirrored: bool = False
    ) -> tuple[Floats, Bytes]:
        """A window's tokens and pixels. Those of the whole photo are never forgotten."""
        key, whole = repr((window, mirrored)), repr((self._whole, False))
        if (view := self._views.get(key)) is not None:
            return view
        square = stretched(self._rgb[window], SIDE)
        square = np.ascontiguousarray(square[:, ::-1]) if mirrored else square
        view = networks.tokens_of(square, threads), stretched(square, DETAIL)
        with self._lock:
            self._views[key] = view
            for old in [each for each in self._views if each != whole][:-_KEPT_VIEWS]:
                del self._views[old]
        return view


def _as_shown(scene: Scene) -> Bytes:
    """8-bit RGB, and mid grey where there is nothing to see."""
    pixels, shown = scene.pixels, scene.hints.inside
    whole = shown.all() or not shown.any()
    rgb = as_rgb(rescale(pixels, *display_range(pixels if whole else pixels[shown]), np.uint8))
    return rgb if whole else np.where(shown[..., None], rgb, np.uint8(128))


def _sampled(region: Mask) -> Mask:
    """A region at the centres of the hints' cells."""
    rows, columns = ((2 * np.arange(HINTS) + 1) * size // (2 * HINTS) for size in region.shape)
    return region[np.ix_(rows, columns)]
