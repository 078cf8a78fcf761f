"""DINOv2's forward pass (Oquab et al. 2023) as an ONNX graph, made from the published weights."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from segcut.segmentation.evidence.learned.views import LAYERS, PATCH, PATCHES, SIDE, WIDTH

_HEADS = 6
_MEAN = np.array([0.485, 0.456, 0.406], np.float32)
_DEVIATION = np.array([0.229, 0.224, 0.225], np.float32)

# Processors without VNNI add pairs of 8-bit products in 16 bits. Larger weights could overflow.
_LARGEST_WEIGHT = 64


def build_model(weights: Mapping[str, NDArray], quantised: bool = True) -> bytes:
    """A model from a view's RGB bytes to the normalised tokens after each of LAYERS.

    The class token comes first. `quantised` multiplies in 8 bits, which is twice as fast.
    """
    graph, outputs = _Graph(weights, quantised), []
    tokens = graph.embed("pixels")
    for layer in range(max(LAYERS)):
        tokens = graph.attend(tokens, f"encoder.layer.{layer}")
        tokens = graph.feed_forward(tokens, f"encoder.layer.{layer}")
        if layer + 1 in LAYERS:
            outputs.append(graph.normalise(tokens, "layernorm"))
    return graph.model(graph.add("Concat", *outputs, axis=0)).SerializeToString()


class _Graph:
    """A graph under construction. Each method adds nodes, and returns the name of their result."""

    def __init__(self, weights: Mapping[str, NDArray], quantised: bool) -> None:
        self.weights, self.quantised = weights, quantised
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[TensorProto] = []

    def embed(self, pixels: str) -> str:
        levels = self.add("Cast", pixels, to=TensorProto.FLOAT)
        levels = self.add("Div", self.add("Sub", levels, 255 * _MEAN), 255 * _DEVIATION)
        blocks = self.add("Reshape", levels, np.array([PATCHES, PATCH, PATCHES, PATCH * 3]))
        blocks = self.add("Transpose", blocks, perm=[0, 2, 1, 3])
        rows = self.add("Reshape", blocks, np.array([1, PATCHES**2, -1]))
        kernel, bias = self.layer("embeddings.patch_embeddings.projection")
        patches = self.add("MatMul", rows, kernel.transpose(2, 3, 1, 0).reshape(-1, WIDTH))
        places = self.weights["embeddings.position_embeddings"]
        patches = self.add("Add", patches, _resampled(places[0, 1:]) + bias)
        first = self.weights["embeddings.cls_token"] + places[:, :1]
        return self.add("Concat", first, patches, axis=1)

    def attend(self, tokens: str, block: str) -> str:
        normal = self.normalise(tokens, f"{block}.norm1")
        roles = [f"{block}.attention.attention.{role}" for role in ("query", "key", "value")]
        projections = [self.linear(normal, role) for role in roles]
        mixed = self.add("com.microsoft.MultiHeadAttention", *projections, num_heads=_HEADS)
        gain = self.weights[f"{block}.layer_scale1.lambda1"]
        return self.add("Add", tokens, self.linear(mixed, f"{block}.attention.output.dense", gain))

    def feed_forward(self, tokens: str, block: str) -> str:
        hidden = self.linear(self.normalise(tokens, f"{block}.norm2"), f"{block}.mlp.fc1")
        hidden = self.add("com.microsoft.Gelu", hidden)
        gain = self.weights[f"{block}.layer_scale2.lambda1"]
        return self.add("Add", tokens, self.linear(hidden, f"{block}.mlp.fc2", gain))

    def normalise(self, tokens: str, name: str) -> str:
        return self.add("LayerNormalization", tokens, *self.layer(name), epsilon=1e-6)

    def linear(self, tokens: str, name: str, gain: NDArray | float = 1.0) -> str:
        matrix, bias = (part.T * gain for part in self.layer(name))
        if not self.quantised:
            return self.add("Add", self.add("MatMul", tokens, matrix), bias)
        steps = np.abs(matrix).max(axis=0) / _LARGEST_WEIGHT + 1e-20
        whole, zeros = np.round(matrix / steps).astype(np.int8), np.zeros(len(steps), np.int8)
        return self.add("com.microsoft.DynamicQuantizeMatMul", tokens, whole, steps, zeros, bias)

    def layer(self, name: str) -> tuple[NDArray, NDArray]:
        return self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]

    def add(self, operator: str, *operands: str | NDArray, **attributes: Any) -> str:
        names = [each if isinstance(each, str) else self.constant(each) for each in operands]
        domain, _, kind = operator.rpartition(".")
        result = f"node{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, names, [result], domain=domain, **attributes))
        return result

    def constant(self, array: NDArray) -> str:
        self.constants.append(numpy_helper.from_array(array, f"constant{len(self.constants)}"))
        return self.constants[-1].name

    def model(self, tokens: str) -> onnx.ModelProto:
        given = helper.make_tensor_value_info("pixels", TensorProto.UINT8, [SIDE, SIDE, 3])
        made = helper.make_tensor_value_info(tokens, TensorProto.FLOAT, None)
        graph = helper.make_graph(self.nodes, "dinov2-small", [given], [made], self.constants)
        operators = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        return helper.make_model(graph, opset_imports=operators, ir_version=8)


def _resampled(places: NDArray) -> NDArray:
    """Position embeddings for our grid of patches, by PyTorch's bicubic interpolation."""
    size = round(len(places) ** 0.5)
    centres = (np.arange(PATCHES) + 0.5) * size / PATCHES - 0.5
    taps = np.arange(-2, size + 2)
    x = np.abs(centres[:, None] - taps)
    cubic = np.where(x < 1, (1.25 * x - 2.25) * x**2 + 1, -0.75 * (x - 1) * (x - 2) ** 2) * (x < 2)
    mix = cubic @ np.eye(size)[taps.clip(0, size - 1)]
    return (np.kron(mix, mix) @ places).astype(np.float32)
