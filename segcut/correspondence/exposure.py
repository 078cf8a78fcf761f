"""Two views brought to the same tones, whatever their exposure, gamma or white balance."""

import numpy as np
from scipy import ndimage

from segcut.correspondence.survey import Matches

_KNOTS = 33  # of the tone curve
_REACH = 0.2  # the share of the view's size over which shading is averaged
_ENOUGH = 10 * _KNOTS  # matches; with fewer, the whole views stand in for them
_BEYOND_CHANCE = 10  # a majority of this many times the root of the pixels is no accident


def equalised(
    left: np.ndarray, right: np.ndarray, matches: Matches
) -> tuple[np.ndarray, np.ndarray]:
    """Views as [channel, y, x], with the right one in the tones of the left.

    Each channel's curve gives matched pixels the same histogram in both views. Where one view
    is burnt out or black, the other is made so too. Broad differences that remain are taken out.
    """
    left, right = left.copy(), right.copy()
    y, x = matches.y, matches.x
    if len(y) < _ENOUGH:
        samples = left.reshape(len(left), -1), right.reshape(len(right), -1)
    else:
        samples = left[:, y, x], right[:, y, x - matches.disparity]
    for ours, theirs, our_sample, their_sample in zip(left, right, *samples, strict=True):
        target, source = _tone_curve(our_sample, their_sample)
        if source[0] < source[-1] and target[0] < target[-1]:
            ours[...] = ours.clip(target[0], target[-1])
            theirs[...] = np.interp(theirs, source, target)
    if len(y) >= _ENOUGH:
        right += _shading(left, right, matches)
    return left, right


def destriped(view: np.ndarray) -> np.ndarray:
    """A view less the offset between its odd and even columns, which some sensors add.

    However faint, such stripes line up at every even disparity, and the census would favour those.
    """
    sign = np.resize(np.array([1, -1], view.dtype), view.shape[2])
    ripple = sign * ndimage.correlate1d(view, [-0.25, 0.5, -0.25], axis=2)
    votes = np.sign(ripple).sum(axis=(1, 2), keepdims=True)
    is_striped = abs(votes) > _BEYOND_CHANCE * view[0].size ** 0.5
    return view - sign * is_striped * np.median(ripple, axis=(1, 2), keepdims=True)


def _shading(left: np.ndarray, right: np.ndarray, matches: Matches) -> np.ndarray:
    """How much darker the right view still is around each pixel, as by vignetting or a shadow."""
    y, x, right_x = matches.y, matches.x, matches.x - matches.disparity
    sums = np.zeros((2, *left.shape[1:]), np.float32)
    sums[0, y, right_x] = (left[:, y, x] - right[:, y, right_x]).mean(axis=0)
    sums[1, y, right_x] = 1
    for _ in range(2):  # two box filters make a tent
        sums = ndimage.uniform_filter(sums, round(_REACH * max(left.shape)), axes=(1, 2))
    return sums[0] / (sums[1] + sums[1].mean() / 20)  # it fades where matches are scarce


def _tone_curve(ours: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values of equal rank in two samples, over the ranks at which neither is clipped."""
    black = max(np.mean(sample == sample.min()) for sample in (ours, theirs))
    white = max(np.mean(sample == sample.max()) for sample in (ours, theirs))
    ranks = np.linspace(black, max(1 - white, black), _KNOTS)
    return np.quantile(ours, ranks), np.quantile(theirs, ranks)
