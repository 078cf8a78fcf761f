"""A census cost: how differently two pixels rank among their neighbours (Zabih and Woodfill 1994).

A neighbour's vote counts by how like the centre it looks in both views (Yoon and Kweon 2006).
Otherwise a near object's texture would spread its disparity over the background beside it.
"""

from typing import NamedTuple

import numpy as np

from maxflow_core.runtime.jit import inline, kernel

_RADIUS = 3
# A neighbour's rank goes from darker to brighter over this many levels either way, so that
# noise does not flip it on a plain surface.
_SOFTNESS = np.float32(3)
_LIKENESS = np.float32(12)  # a difference in colour, in levels, that cuts a vote to 1 / e
_UNRELATED = np.float32(0.5)  # the share of votes on which two unrelated pixels disagree


class _Row(NamedTuple):
    """The census of one row of a view, as [neighbour, x]."""

    rank: np.ndarray  # from -1/2 for a darker neighbour to 1/2 for a brighter one
    vote: np.ndarray


def add_census(
    left: np.ndarray, right: np.ndarray, lowest: int, weight: float, volume: np.ndarray
) -> None:
    """Add up to `weight` to each match in `volume`, whose first plane is disparity `lowest`."""
    margins = (0, 0), (_RADIUS, _RADIUS), (_RADIUS, _RADIUS)
    left, right = (np.pad(view, margins, "edge") for view in (left, right))
    _, height, width = volume.shape
    ours, theirs = (_Row(*row) for row in np.empty((2, 2, (2 * _RADIUS + 1) ** 2, width), "f4"))
    shares, votes = np.empty((len(volume), width), np.float32), np.empty(width, np.float32)
    for y in range(height):
        for view, row in ((left, ours), (right, theirs)):
            _describe(view, y, row)
            np.exp(row.vote, out=row.vote)
            row.vote[len(row.vote) // 2] = 1e-3  # the centre only keeps the total above zero
        _disagreement(ours, theirs, lowest, votes, shares)
        volume[:, y] += np.rint(shares * (weight / _UNRELATED)).astype(volume.dtype)


@kernel
def _describe(padded: np.ndarray, y: int, row: _Row) -> None:
    """Write the ranks of a row's neighbours, and the logarithms of their votes."""
    side, channels = 2 * _RADIUS + 1, np.float32(len(padded))
    for neighbour in range(side * side):
        rank, vote = row.rank[neighbour], row.vote[neighbour]
        for x in range(len(rank)):
            rank[x] = vote[x] = 0
        for plane in range(len(padded)):
            centre = padded[plane, y + _RADIUS, _RADIUS:]
            other = padded[plane, y + neighbour // side, neighbour % side :]
            for x in range(len(rank)):
                rank[x] += (other[x] - centre[x]) / (2 * _SOFTNESS * channels)
                vote[x] -= abs(other[x] - centre[x]) / (_LIKENESS * channels)
        for x in range(len(rank)):
            rank[x] = min(max(rank[x], -0.5), 0.5)


@kernel
def _disagreement(
    left: _Row, right: _Row, lowest: int, votes: np.ndarray, shares: np.ndarray
) -> None:
    """Write the share of votes against each match as [label, x], or 0 if it is out of view."""
    for label in range(len(shares)):
        disparity, share = lowest + label, shares[label]
        for x in range(len(votes)):
            share[x] = votes[x] = 0
        start, overlap = max(disparity, 0), len(votes) - abs(disparity)
        against = share[start:]
        for neighbour in range(len(left.rank)):
            _count(left, right, neighbour, start, start - disparity, against, votes[:overlap])
        for x in range(overlap):
            against[x] = min(against[x] / votes[x], _UNRELATED)


@inline
def _count(
    left: _Row,
    right: _Row,
    neighbour: int,
    left_start: int,
    right_start: int,
    against: np.ndarray,
    votes: np.ndarray,
) -> None:
    our_rank, our_vote = left.rank[neighbour, left_start:], left.vote[neighbour, left_start:]
    rank, vote = right.rank[neighbour, right_start:], right.vote[neighbour, right_start:]
    for x in range(len(votes)):
        joint = our_vote[x] * vote[x]
        against[x] += joint * abs(our_rank[x] - rank[x])
        votes[x] += joint
