"""Arrays in, labels out: scene, evidence, model, energy, graph, cut."""

from segcut.segmentation.api import segment
from segcut.segmentation.segmenter import Segmentation

__all__ = ["Segmentation", "segment"]
