"""Our forward pass, against the publisher's."""

import numpy as np
import onnxruntime
import pytest
from safetensors.numpy import load

from segcut import read_image
from segcut.samples import photo
from segcut.segmentation.evidence.learned.networks import tokens_of
from segcut.segmentation.evidence.learned.transformer import build_model
from segcut.segmentation.evidence.learned.views import LAYERS, SIDE, stretched
from segcut.segmentation.evidence.learned.weights import REPOSITORY, REVISION


@pytest.fixture(scope="module")
def view():
    return stretched(read_image(photo("coffee")), SIDE)


@pytest.fixture(scope="module")
def expected(view, published):
    torch, transformers = map(pytest.importorskip, ["torch", "transformers"])
    model = transformers.Dinov2Model.from_pretrained(REPOSITORY, revision=REVISION)
    levels = (view / 255 - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225]
    with torch.no_grad():
        given = torch.from_numpy(levels).float().permute(2, 0, 1)[None]
        states = model(given, output_hidden_states=True).hidden_states
        return torch.cat([model.layernorm(states[layer]) for layer in LAYERS]).numpy()


def test_in_floats_the_tokens_are_the_publisher_s(view, expected, published):
    session = onnxruntime.InferenceSession(build_model(load(published), quantised=False))
    np.testing.assert_allclose(session.run(None, {"pixels": view})[0], expected, atol=5e-3)


def test_in_eight_bits_they_point_the_same_way(view, expected):
    ours, theirs = (x / np.linalg.norm(x, axis=-1)[..., None] for x in (tokens_of(view), expected))
    assert (ours * theirs).sum(axis=-1).mean(axis=1).min() > 0.99
