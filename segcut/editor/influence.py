"""How a stroke changes the costs around it.

As in Paint Selection (Liu, Sun and Shum 2009), each stroke has a colour model of its own and can
only enlarge its side. Its pull fades with geodesic distance, so it follows the region that it lies
in and leaves the rest of the photo alone, however alike the colours there.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from segcut.editor.parameters import (
    BENEFIT,
    CLIMB,
    DETOUR,
    DISTANCE_CELLS,
    DOUBLING_WIDTH,
    FADE,
    FARTHEST_REACH,
    FINEST_REACH,
    REACH,
    SAMPLES,
)
from segcut.geometry import (
    Floats,
    Mask,
    Window,
    averaged,
    bounds,
    grown,
    interpolated,
    neighbours,
    pooled,
)
from segcut.scribbles import OBJECT
from segcut.segmentation.energy import NAT
from segcut.segmentation.evidence.colour.appearance import Appearance
from segcut.segmentation.evidence.colour.distances import geodesic_distances, relative_steps

NO_PULL = -np.iinfo(np.int16).max


class Context(NamedTuple):
    """What a stroke found around it when it was made."""

    window: Window  # of the preview; the stroke changes nothing outside it
    reach: float
    gain: float  # capacity for each nat of evidence
    colours: Floats  # in the window
    held: Mask  # the pixels there that the stroke's side already had
    rivals: Floats  # a sample of the other side's colours, half of it from nearby


@dataclass(frozen=True)
class Influence:
    """What is left of one stroke, and its pull on the pixels of its window."""

    marker: int
    context: Context
    marked: Mask
    pull: NDArray[np.int16]  # each pixel prefers the stroke's side by at least this much

    @classmethod
    def of(cls, colours: Floats, mask: Mask, marked: Mask, marker: int, radius: float) -> Self:
        reach = min(REACH * radius, FARTHEST_REACH * max(mask.shape))
        window = grown(bounds(marked), math.ceil(reach), mask.shape)
        gain = NAT * (1 + math.sqrt(mask.size) / DOUBLING_WIDTH)
        held = mask == (marker == OBJECT)
        others = ~(held | marked)
        rivals = np.hstack([sample(colours, others), sample(colours[:, *window], others[window])])
        context = Context(window, reach, gain, colours[:, *window], held[window].copy(), rivals)
        return cls(marker, context, marked[window].copy(), pull_of(marked[window], context))

    def without(self, erased: Mask) -> Self | None:
        """The influence of what is left when some pixels are rubbed out, if any are left."""
        marked = self.marked & ~erased[self.context.window]
        if np.array_equal(marked, self.marked):
            return self
        if not marked.any():
            return None
        return replace(self, marked=marked, pull=pull_of(marked, self.context))

    def exert(self, preference: np.ndarray) -> None:
        """Raise or lower each pixel's preference for the object."""
        near = preference[self.context.window]
        if self.marker == OBJECT:
            np.maximum(near, self.pull, out=near)
        else:
            np.minimum(near, -self.pull, out=near)


def sample(colours: Floats, where: Mask) -> Floats:
    pixels = np.flatnonzero(where if where.any() else ~where)
    chosen = pixels[np.linspace(0, len(pixels) - 1, SAMPLES).astype(int)]
    return colours[:, *np.unravel_index(chosen, where.shape)]


def pull_of(marked: Mask, context: Context) -> NDArray[np.int16]:
    """The farther a stroke reaches, the coarser the grid for this; the cut finds the edge."""
    step = math.ceil(context.reach / FINEST_REACH)
    colours = np.ascontiguousarray(context.colours[:, ::step, ::step])
    held = context.held[::step, ::step]
    appearance = Appearance.fit([sample(context.colours, marked), context.rivals])
    as_stroke, as_rival = appearance.costs(colours)
    evidence = as_rival - as_stroke
    np.maximum(evidence, 0, out=evidence, where=rim(evidence > -BENEFIT, held))

    seeds = pooled(marked, (step, step), np.logical_or)
    nearness = 1 - step * distance_from(seeds, colours, evidence < -BENEFIT) / context.reach
    nats = np.minimum(evidence + BENEFIT * nearness, FADE * nearness)
    pull = interpolated(context.gain * nats[None], [np.arange(n) / step for n in marked.shape])[0]
    # The fewer terminals change, the more of the search trees the next cut can keep.
    np.minimum(pull, BENEFIT * NAT, out=pull, where=context.held)
    return np.where(pull > 0, pull, NO_PULL).astype(np.int16)


def rim(alike: Mask, held: Mask) -> Mask:
    """The slivers between what the stroke's side would gain and what it has.

    A region's outermost pixels blend two colours and resemble neither. Judged by colour, they would
    stay behind as a ring.
    """
    gained = widened(narrowed(closed(alike & ~held)))  # regions, not stray lines and specks
    return widened(gained) & closed(alike | held)


def closed(mask: Mask) -> Mask:
    return narrowed(widened(mask))


def narrowed(mask: Mask) -> Mask:
    return ~widened(~mask)


def widened(mask: Mask) -> Mask:
    """A mask grown by two pixels, many times faster than SciPy's dilation does it."""
    mask = mask.copy()
    for lines in (mask, mask.T) * 2:
        lines[1:] |= lines[:-1]
        lines[:-1] |= lines[1:]
    return mask


def distance_from(marked: Mask, colours: Floats, foreign: Mask) -> Floats:
    """The geodesic distance in pixels, which is the plain one through the stroke's own colours."""
    step = math.ceil(math.sqrt(marked.size / DISTANCE_CELLS))
    cell = step, step
    slowness = 1 + DETOUR * averaged(foreign, cell)
    coarse = np.stack([averaged(channel, cell) for channel in colours])
    lengths = {
        offset: step * (math.hypot(*offset) * slowness + CLIMB * np.maximum(change - 1, 0))
        for offset, change in relative_steps(coarse, neighbours(2)).items()
    }
    distances = geodesic_distances(lengths, [pooled(marked, cell, np.logical_or)])
    # Part of a cell that straddles an edge is only one plain step beyond its neighbour.
    distances = ndimage.minimum_filter(distances, 3) + math.sqrt(2) * step
    return interpolated(distances, [(np.arange(n) + 0.5) / step - 0.5 for n in marked.shape])[0]
