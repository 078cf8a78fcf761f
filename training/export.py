"""The trained head as the ONNX file that the package ships."""

import copy
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn

from segcut.segmentation.evidence.learned.views import DETAIL, HINTS, LAYERS, PATCHES, WIDTH
from training.features import Reducer
from training.head import Head

COMPARED_MARKS = 96  # More than in training, so that a click is seldom lost among long strokes.
FORMAT = 1


class Shipped(nn.Module):
    """The head for one view, from the backbone's tokens."""

    def __init__(self, reducer: Reducer, head: Head) -> None:
        super().__init__()
        self.reducer, self.head = reducer, copy.deepcopy(head)
        self.head.body.marks.most = COMPARED_MARKS

    def forward(self, tokens: Tensor, rgb: Tensor, hints: Tensor, flags: Tensor) -> Tensor:
        pixels = rgb.float().permute(2, 0, 1)
        return self.head(self.reducer(tokens)[None], pixels[None], hints[None], flags[None])[0, 0]


def export(reducer: Reducer, head: Head, path: Path) -> None:
    example = {
        "tokens": torch.randn(len(LAYERS), 1 + PATCHES**2, WIDTH),
        "rgb": torch.zeros(DETAIL, DETAIL, 3, dtype=torch.uint8),
        "hints": torch.zeros(3, HINTS, HINTS),
        "flags": torch.zeros(3),
    }
    with warnings.catch_warnings(action="ignore"):  # of constant shapes, which are meant
        torch.onnx.export(
            Shipped(reducer, head).eval(),
            tuple(example.values()),
            path,
            input_names=list(example),
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load(path)
    model.model_version = FORMAT
    _halve_weights(model.graph)
    path.write_bytes(model.SerializeToString())


def _halve_weights(graph: onnx.GraphProto) -> None:
    """Store the large arrays in 16 bits. ONNX Runtime widens them again as it loads them."""
    for weights in graph.initializer:
        array, name = numpy_helper.to_array(weights), weights.name
        if array.dtype == np.float32 and array.size > 2000:
            weights.CopyFrom(numpy_helper.from_array(array.astype(np.float16), f"{name}.half"))
            graph.node.insert(
                0, helper.make_node("Cast", [weights.name], [name], to=TensorProto.FLOAT)
            )
