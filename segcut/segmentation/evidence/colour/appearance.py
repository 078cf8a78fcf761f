"""What each label looks like: a mixture of Gaussians over colours, as in GrabCut."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from segcut.geometry import Floats
from segcut.segmentation import parameters as tuned

_BATCH = 1 << 12  # So many pixels' terms stay in the processor's cache.

_pairs = functools.cache(np.triu_indices)


@dataclass(frozen=True)
class Appearance:
    """One mixture for each label.

    The log density of a Gaussian is a quadratic polynomial, so a mixture is a matrix with a row
    of coefficients for each component.
    """

    mixtures: tuple[Floats, ...]

    @classmethod
    def fit(cls, samples: Iterable[Floats], noise: ArrayLike = tuned.NOISE) -> "Appearance":
        """Fit to a sample of colours (channels first) from each label.

        No component is narrower than `noise`, which may differ from channel to channel.
        """
        samples = list(samples)
        splits = tuned.SPLITS if len(samples) <= tuned.MANY_LABELS else 0
        # The first label is the background, which is varied however many objects there are.
        counts = [tuned.SPLITS] + [splits] * (len(samples) - 1)
        return cls(tuple(map(_fit_mixture, samples, [np.asarray(noise)] * len(samples), counts)))

    def costs(self, colours: Floats) -> Floats:
        """How many nats each label (first axis) costs at each pixel, beyond the likeliest."""
        flat = colours.reshape(len(colours), -1)
        fits = np.empty((len(self.mixtures), flat.shape[1]), np.float32)
        for start in range(0, flat.shape[1], _BATCH):
            terms = _monomials(flat[:, start : start + _BATCH])
            for fit, mixture in zip(fits, self.mixtures, strict=True):
                np.max(mixture @ terms, axis=0, out=fit[start : start + _BATCH])
        return np.minimum(fits.max(axis=0) - fits, tuned.STRONGEST_COLOUR).reshape(
            -1, *colours.shape[1:]
        )


def draw(weight: NDArray, n_labels: int) -> NDArray[np.intp]:
    """Flat indices of pixels, in proportion to their weights: evenly spaced, so never random.

    Many labels are each small, and get fewer.
    """
    count = math.ceil(tuned.SAMPLES * tuned.MANY_LABELS / max(n_labels, tuned.MANY_LABELS))
    places = np.flatnonzero(weight) if weight.any() else np.arange(weight.size)
    running = np.cumsum(weight.ravel()[places] + 1e-30, dtype=np.float64)
    return places[np.searchsorted(running, (np.arange(count) + 0.5) * running[-1] / count)]


def _fit_mixture(sample: Floats, noise: NDArray, splits: int) -> Floats:
    """Halve each cluster across its longest axis, repeatedly (Orchard and Bouman 1991)."""
    terms = _monomials(np.ascontiguousarray(sample, np.float64))
    colours = terms[1 : 1 + len(sample)]
    cluster = np.zeros(sample.shape[1], np.intp)
    for _ in range(splits):
        cluster = (np.cumsum(np.bincount(cluster) > 0) - 1)[cluster]
        _, means, covariances = _moments(terms, cluster, len(sample))
        longest = np.linalg.eigh(covariances)[1][:, :, -1]
        along = (longest @ colours)[cluster, np.arange(len(cluster))]
        cluster = 2 * cluster + (along > (longest * means).sum(axis=1)[cluster] + 1e-6)
    shares, means, covariances = _moments(terms, cluster, len(sample))
    return _log_densities(shares, means, covariances + noise**2 * np.eye(len(sample)))


def _monomials(colours: NDArray) -> NDArray:
    """1, each channel, and each product of two channels, as rows."""
    products = [channel * colours[first:] for first, channel in enumerate(colours)]
    return np.concatenate([np.ones_like(colours[:1]), colours, *products])


def _moments(terms: NDArray, cluster: NDArray, n_channels: int) -> tuple[NDArray, NDArray, NDArray]:
    """The share, mean and covariance of each cluster that has members."""
    members = cluster == np.flatnonzero(np.bincount(cluster))[:, None]
    sums = members.astype(np.float64) @ terms.T
    counts, averages = sums[:, 0], sums[:, 1:] / sums[:, :1]
    means, products = averages[:, :n_channels], averages[:, n_channels:]
    first, second = _pairs(n_channels)
    squares = np.empty((len(sums), n_channels, n_channels))
    squares[:, first, second] = squares[:, second, first] = products
    return counts / len(cluster), means, squares - means[:, :, None] * means[:, None]


def _log_densities(shares: NDArray, means: NDArray, covariances: NDArray) -> Floats:
    """The coefficient of each monomial in the log density of each weighted Gaussian."""
    n_channels = means.shape[1]
    precisions = np.linalg.inv(covariances)
    first, second = _pairs(n_channels)
    quadratic = -precisions[:, first, second] * np.where(first == second, 0.5, 1)
    linear = np.einsum("kij,kj->ki", precisions, means)
    constant = np.log(shares) + (np.linalg.slogdet(precisions)[1] - (linear * means).sum(1)) / 2
    return np.column_stack([constant, linear, quadratic]).astype(np.float32)
