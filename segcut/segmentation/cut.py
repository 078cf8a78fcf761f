"""From an energy to its graph, and from the graph's minimum cut to labels."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import maxflow_core as mc
from segcut.geometry import Labels, Window, bounds, grown, windows
from segcut.segmentation.energy import NAT, Energy


def build_graph(energy: Energy) -> mc.GridGraph:
    """The graph whose minimum cut minimises an energy of two labels. Its source is the object."""
    as_background, as_object = energy.costs
    return mc.GridGraph(as_background, as_object, energy.edges)


@dataclass(frozen=True)
class Minimum:
    """Labels that minimise an energy, that energy in nats, and the cut that found them."""

    labels: Labels
    energy: float
    graph: mc.GridGraph | None
    stats: Mapping[str, Any]


@dataclass(frozen=True)
class Cutter:
    """A choice of solver, with which to minimise energies."""

    solver: str = "auto"
    threads: int | None = None

    def minimize(self, energy: Energy) -> Minimum:
        """Exactly, by one cut, for two labels; by expansion moves for more."""
        if len(energy.costs) > 2:
            return self._expand(energy)
        graph = build_graph(energy)
        cut = mc.min_cut(graph, self.solver, threads=self.threads)
        return Minimum(cut.source_side.view(np.int8), cut.value / NAT, graph, cut.stats)

    def _expand(self, energy: Energy) -> Minimum:
        """Offer each label in turn, wherever it may lie, until none gains anything."""
        start, n_labels = time.perf_counter(), len(energy.costs)
        labels = energy.costs.argmin(axis=0).astype(np.min_scalar_type(-n_labels))
        frames = [grown(bounds(cost < energy.forbidden), 1, labels.shape) for cost in energy.costs]
        changed_at, offered_at = np.zeros(labels.shape, np.int32), np.full(n_labels, -1)
        move = 0
        while due := [i for i in range(n_labels) if changed_at[frames[i]].max() > offered_at[i]]:
            for label in due:
                frame, move = frames[label], move + 1
                graph = expansion_graph(energy, labels, label, frame)
                switched = mc.min_cut(graph, self.solver, threads=self.threads).source_side
                labels[frame][switched] = label
                changed_at[frame][switched] = offered_at[label] = move
        stats = {"solver": self.solver, "seconds": time.perf_counter() - start}
        return Minimum(labels, energy.of_labels(labels) / NAT, None, stats)


def expansion_graph(energy: Energy, labels: Labels, alpha: int, frame: Window) -> mc.GridGraph:
    """The graph whose source side is the pixels of a frame that gain by taking `alpha` together.

    This is Boykov, Veksler and Zabih's move for a Potts energy, doubled to keep it in whole
    numbers. Unlike `maxflow_core.alpha_expansion`, it takes time for its frame alone.
    """
    labels, costs = labels[frame], energy.costs[:, *frame]
    gain = 2 * (np.take_along_axis(costs, labels[None], 0)[0] - costs[alpha].astype(np.int64))
    other, edges = (labels != alpha).view(np.int8), {}
    for offset, weights in energy.edges.items():
        here, there = windows(labels.shape, offset)
        weight, parted = weights[frame][here], (labels[here] != labels[there]).view(np.int8)
        edges[offset] = np.zeros(labels.shape, weights.dtype)
        edges[offset][here] = weight * (other[here] + other[there] - parted)
        gain[here] += weight * (parted + other[here] - other[there])
        gain[there] += weight * (parted + other[there] - other[here])
    gain[costs[alpha] >= energy.forbidden] = -4 * energy.forbidden
    return mc.GridGraph(np.maximum(gain, 0), np.maximum(-gain, 0), edges)
