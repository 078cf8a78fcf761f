"""The backbone and the head, run by ONNX Runtime."""

import functools
import os
import threading
import warnings
from pathlib import Path

import numpy as np
import onnxruntime

from maxflow_core.runtime.run import usable_cores
from segcut.geometry import Floats
from segcut.segmentation.evidence.learned.views import Bytes
from segcut.segmentation.evidence.learned.weights import backbone_model

HEAD = Path(__file__).with_name("head.onnx")

_loading = threading.RLock()


def is_available(required: bool) -> bool:
    """Whether the backbone can be had. If not, raise OSError or, the first time, warn."""
    with _loading:
        if required:
            _model("backbone")
        return required or _found_or_reported()


@functools.cache
def _found_or_reported() -> bool:
    try:
        _model("backbone")
    except OSError as error:
        warnings.warn(f"using colour features, as {error}", stacklevel=2)
        return False
    return True


def tokens_of(view: Bytes, threads: int | None = None) -> Floats:
    """For each of LAYERS, the class token and then each patch's, of a view SIDE pixels square."""
    return _run("backbone", threads, pixels=view)


def odds_of(tokens: Floats, rgb: Bytes, prompt: dict[str, Floats], threads: int | None) -> Floats:
    """The log odds that each pixel of a view DETAIL pixels square is the object."""
    return _run("head", threads, tokens=tokens, rgb=rgb, **prompt)


def _run(network: str, threads: int | None, **inputs: np.ndarray) -> Floats:
    with _loading:
        session = _session(network, min(threads or usable_cores(), usable_cores()), os.getpid())
    return session.run(None, inputs)[0]


@functools.cache
def _model(network: str) -> bytes:
    return HEAD.read_bytes() if network == "head" else backbone_model()


@functools.cache
def _session(network: str, threads: int, process: int) -> onnxruntime.InferenceSession:
    """One for each process, as a forked child has none of its parent's threads."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 3  # errors only
    # Threads that spin while they wait would take the cores from the cut that follows.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    return onnxruntime.InferenceSession(_model(network), options, ["CPUExecutionProvider"])
