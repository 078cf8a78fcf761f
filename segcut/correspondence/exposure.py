"""Two views brought to the same tones, whatever their exposure, gamma or white balance."""

import numpy as np

from segcut.correspondence.survey import Matches

_KNOTS = 33  # of the tone curve
_ENOUGH = 10 * _KNOTS  # matches; with fewer, the whole views stand in for them


def equalised(
    left: np.ndarray, right: np.ndarray, matches: Matches
) -> tuple[np.ndarray, np.ndarray]:
    """Views as [channel, y, x], with the right one in the tones of the left.

    Each channel's curve gives matched pixels the same histogram in both views. Where one view
    is burnt out or black, the other is made so too.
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
    return left, right


def _tone_curve(ours: np.ndarray, theirs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values of equal rank in two samples, over the ranks at which neither is clipped."""
    black = max(np.mean(sample == sample.min()) for sample in (ours, theirs))
    white = max(np.mean(sample == sample.max()) for sample in (ours, theirs))
    ranks = np.linspace(black, max(1 - white, black), _KNOTS)
    return np.quantile(ours, ranks), np.quantile(theirs, ranks)
