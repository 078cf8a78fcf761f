"""Simulated users: the boxes, strokes and clicks with which they ask for an object."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from segcut.geometry import Mask, bounds
from segcut.segmentation.evidence.learned.views import DETAIL, HINTS, PATCHES, Bytes
from training.features import View

# The shares of no hints, a box, strokes and clicks, by whether a view is salient and zoomed.
MODES = {
    (True, False): (0.5, 0.1, 0.17, 0.23),
    (True, True): (0.27, 0.35, 0.16, 0.22),
    (False, False): (0, 0.08, 0.46, 0.46),
    (False, True): (0, 0.42, 0.28, 0.3),
}
WHIMS = 0.15  # The share of clickers who want a part more, or a part less, than the object.
_CELLS = np.indices((HINTS, HINTS))


@dataclass(frozen=True)
class Request:
    """A view, the mask that is wanted in it, and the hints so far."""

    view: View
    wanted: Bytes
    on_object: Mask
    on_background: Mask
    box: Mask | None = None
    corrections: int = 0

    @property
    def truth(self) -> Mask:
        return self.wanted[::2, ::2] // 2 + self.wanted[1::2, 1::2] // 2 > 127

    def marked(self, cells: Mask) -> "Request":
        truth = self.truth
        return replace(
            self,
            on_object=self.on_object | cells & truth,
            on_background=self.on_background | cells & ~truth,
        )


def first_request(view: View, random: Generator) -> Request:
    mode = random.choice(["none", "box", "strokes", "clicks"], p=MODES[view.salient, view.zoomed])
    wanted = view.objects[0 if mode == "none" else random.integers(len(view.objects))]
    request = Request(view, wanted, *np.zeros((2, HINTS, HINTS), bool))
    truth = request.truth
    if mode == "none" or truth.all() or not truth.any():
        return request
    if mode == "box":
        return replace(request, box=_box(truth, random))
    if view.salient:
        request = request.marked(_click_on_each_piece(truth, random))
    if mode == "strokes":
        return request.marked(strokes(truth, view.zoomed, random))
    request = request.marked(_click(_depth(truth), random))
    if random.random() < WHIMS:
        return _whim(request, random)
    return request.marked(_stray_clicks(truth, random)) if random.random() < 0.2 else request


def corrected(request: Request, answer: Mask, random: Generator) -> Request:
    """The request with a click where the answer is most wrong; later on, with several."""
    truth = request.truth
    depth = _depth(truth & ~answer) + _depth(answer & ~truth)
    depth[request.on_object | request.on_background] = 0
    for _ in range(1 + random.integers(1 + request.corrections // 2)):
        click = _click(depth, random)
        request = request.marked(click)
        depth[_disc(np.argwhere(click)[0], 3 + 2 * depth.max())] = 0
    return replace(request, corrections=request.corrections + 1)


def _depth(region: Mask) -> NDArray:
    depth, window = np.zeros(region.shape), bounds(region)
    depth[window] = ndimage.distance_transform_edt(np.pad(region[window], 1))[1:-1, 1:-1]
    return depth


def _disc(centre: NDArray, radius: float) -> Mask:
    return (_CELLS[0] - centre[0]) ** 2 + (_CELLS[1] - centre[1]) ** 2 <= radius**2


def _point(weight: NDArray, random: Generator) -> NDArray:
    running = np.cumsum(weight + 1e-12)
    return np.array(divmod(np.searchsorted(running, random.random() * running[-1]), HINTS))


def _click(depth: NDArray, random: Generator) -> Mask:
    """At the deepest point of a region, or less carefully."""
    care = random.choice([1, 0.9, 0.5], p=[0.5, 0.3, 0.2])
    return _disc(_point(depth >= care * depth.max(), random), random.choice([0, 0, 1, 1.5]))


def _click_on_each_piece(truth: Mask, random: Generator) -> Mask:
    """A salient mask may hold several things, and whoever wants them all marks them all."""
    pieces, _ = ndimage.label(truth, np.ones((3, 3)))
    large = np.flatnonzero(np.bincount(pieces[truth]) > 0.2 * truth.sum())
    clicks = np.zeros_like(truth)
    for piece in large if len(large) > 1 else []:
        clicks |= _click(_depth(pieces == piece), random)
    return clicks


def _stray_clicks(truth: Mask, random: Generator) -> Mask:
    away = _depth(truth) + ndimage.distance_transform_edt(~truth)
    weight = (away > 1.5) / (away + 2) ** 2
    return np.any([_disc(_point(weight, random), 0) for _ in range(random.integers(1, 14))], axis=0)


def _box(truth: Mask, random: Generator) -> Mask:
    """Mostly a little outside the object, and now and then far outside it."""
    slack = random.uniform(0.1, 0.6) if random.random() < 0.12 else random.uniform(0, 0.1)
    box, window = np.zeros_like(truth), []
    for span in bounds(truth):
        before, after = slack * (span.stop - span.start) * random.uniform(0.5, 1.5, 2)
        window.append(slice(max(round(span.start - before), 0), round(span.stop + after)))
    box[tuple(window)] = True
    return box


def strokes(truth: Mask, zoomed: bool, random: Generator) -> Mask:
    """About one stroke along the object and three around it, fewer of which show from close by."""
    inside, outside = _depth(truth), ndimage.distance_transform_edt(~truth)
    drawn = np.zeros_like(truth)
    for _ in range(random.choice([1, 2, 3], p=[0.7, 0.2, 0.1])):
        drawn |= _stroke(inside, random.uniform(0.4, 1.2) * np.sqrt(truth.sum()), random)
    for _ in range(random.integers(4) if zoomed else random.choice([0, 1, 2, 3, 3, 3, 3, 4, 6])):
        depth = np.minimum(outside, 6) * (outside < random.uniform(12, 60))
        drawn |= _stroke(depth, random.uniform(15, 55), random)
    return drawn


def _stroke(depth: NDArray, length: float, random: Generator) -> Mask:
    """Of a few bent lines through a deep point, the one that best stays in the region."""
    middle, safe, lines = _point(depth**3, random)[::-1], depth >= min(2, depth.max()), []
    for angle in random.uniform(0, np.pi, 3):
        turns = angle + np.array([0, np.pi + random.normal(0, 0.35)])
        ends = middle + length / 2 * np.column_stack([np.cos(turns), np.sin(turns)])
        line = Image.new("1", depth.shape)
        path = [*ends[0].tolist(), *middle.tolist(), *ends[1].tolist()]
        ImageDraw.Draw(line).line(path, 1, int(random.integers(1, 3)))
        lines.append(np.asarray(line) & safe)
    return max(lines, key=np.count_nonzero)


def _whim(request: Request, random: Generator) -> Request:
    """A region of like patches by the outline changes sides, which teaches the head to obey."""
    truth = request.truth
    seed = _point(truth != ndimage.minimum_filter(truth, 9), random)
    if adding := random.random() < 0.5:
        seed = _point(truth != ndimage.maximum_filter(truth, 9), random)
    features = request.view.features.astype(np.float32)
    features /= np.linalg.norm(features, axis=-1, keepdims=True)
    patch = seed * PATCHES // HINTS
    away = np.hypot(*(np.indices((PATCHES, PATCHES)) - patch[:, None, None])) / PATCHES
    likeness = (features @ features[*patch] - random.uniform(0.3, 1.5) * away).astype(np.float32)
    smooth = Image.fromarray(likeness).resize((DETAIL, DETAIL), Image.Resampling.BICUBIC)
    pieces, _ = ndimage.label(np.asarray(smooth) > random.uniform(0.25, 0.5))
    region = (pieces == pieces[*(2 * seed)]) & (pieces > 0)
    wanted = np.where(region, np.uint8(255 * adding), request.wanted)
    whim = replace(request, view=request.view._replace(precise=False), wanted=wanted)
    changed = whim.truth != truth
    if (changed & request.on_object).any() or not 8 < changed.sum() < 0.6 * truth.sum():
        return request
    return whim.marked(_click(_depth(changed), random))
