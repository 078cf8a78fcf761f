"""The backbone's weights: found or downloaded, checked, and kept in the form that we run."""

import contextlib
import hashlib
import logging
import os
from pathlib import Path

from segcut.io.atomic import atomic_path

REPOSITORY = "facebook/dinov2-small"
REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
FILE = "model.safetensors"
SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
FOLDER_VARIABLE = "SEGCUT_WEIGHTS"

_FORMAT = 1  # of the converted model; raise it whenever `transformer` builds another graph
_ANSWER_SECONDS = 5  # A hub that takes longer to answer at all is taken to be out of reach.

_log = logging.getLogger("segcut")


def backbone_model() -> bytes:
    """The backbone as an ONNX model. OSError says why it cannot be had."""
    named = os.environ.get(FOLDER_VARIABLE)
    published = _from_folder(Path(named)) if named else None
    path = _converted_path()
    if (model := _read_converted(path)) is None:
        from safetensors.numpy import load

        from segcut.segmentation.evidence.learned.transformer import build_model

        model = build_model(load(published or published_weights()))
        with contextlib.suppress(OSError):  # With nowhere to keep it, it is converted each time.
            _write_converted(path, model)
    return model


def published_weights() -> bytes:
    """The publisher's file, from the hub's cache or else from the hub."""
    from huggingface_hub import try_to_load_from_cache

    cached = try_to_load_from_cache(REPOSITORY, FILE, revision=REVISION)
    if isinstance(cached, str) and (weights := _intact(Path(cached))) is not None:
        return weights
    if (weights := _intact(_download(again=cached is not None))) is None:
        raise OSError(f"the download of {REPOSITORY} is damaged: its SHA-256 is wrong")
    return weights


def _from_folder(folder: Path) -> bytes:
    if not (folder / FILE).is_file():
        raise FileNotFoundError(f"{FOLDER_VARIABLE} names {folder}, which has no {FILE}")
    if (weights := _intact(folder / FILE)) is None:
        raise OSError(f"{folder / FILE} is damaged, or is not that of {REPOSITORY}")
    return weights


def _intact(path: Path) -> bytes | None:
    weights = path.read_bytes()
    return weights if hashlib.sha256(weights).hexdigest() == SHA256 else None


def _download(again: bool) -> Path:
    """The hub's client shows progress, locks against other processes, and renames when done."""
    import huggingface_hub as hub

    try:
        # The download itself would retry for a minute or more before it gave up.
        small_file = hub.hf_hub_url(REPOSITORY, "config.json", revision=REVISION)
        hub.get_hf_file_metadata(small_file, timeout=_ANSWER_SECONDS)
        _log.info("Downloading %s (88 MB), once.", REPOSITORY)
        return Path(hub.hf_hub_download(REPOSITORY, FILE, revision=REVISION, force_download=again))
    except Exception as error:  # Each version of the client has its own HTTP library's errors.
        cause = "the hub is set to offline" if hub.constants.HF_HUB_OFFLINE else _summary(error)
        raise OSError(
            f"{REPOSITORY} cannot be downloaded ({cause}); "
            f"set {FOLDER_VARIABLE} to a folder that holds its {FILE}"
        ) from error


def _summary(error: Exception) -> str:
    return str(error).strip().split("\n")[0][:120] or type(error).__name__


def _converted_path() -> Path:
    """Beside the hub's cache, in the folder that it keeps for what libraries derive from it."""
    from huggingface_hub.constants import HF_ASSETS_CACHE

    return Path(HF_ASSETS_CACHE, "segcut", f"dinov2-small-{SHA256[:8]}-v{_FORMAT}.bin")


def _read_converted(path: Path) -> bytes | None:
    """The model in a file that starts with its SHA-256, unless that is missing or damaged."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        checksum, model = file.read(hashlib.sha256().digest_size), file.read()
        if hashlib.sha256(model).digest() == checksum:
            return model
    return None


def _write_converted(path: Path, model: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_path(path) as staged:
        staged.write_bytes(hashlib.sha256(model).digest() + model)
