"""Compiled kernels on disk. A missing, unwritable or damaged cache only costs a compile.

numba's own cache misses edits to a kernel's helpers in other files, trusts whatever bytes it
finds, and shares one index between processes that may be writing at once.
"""

import contextlib
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from maxflow_core.runtime.fingerprint import fingerprint

_DIGEST_BYTES = hashlib.sha256().digest_size


class KernelFiles:
    """One kernel's compiled forms: a file for each, which starts with its own checksum."""

    def __init__(self, folder: Path, kernel: Any, serialise: Callable[[Any], bytes]) -> None:
        self.folder, self.kernel, self.serialise = folder, kernel, serialise
        self.name = f"{Path(kernel.__code__.co_filename).stem}.{kernel.__name__}"

    def load(self, key: tuple) -> Any:
        """The compiled form for numba's key, or None."""
        with contextlib.suppress(OSError):
            stored = self._path(key, fingerprint(self.kernel)).read_bytes()
            checksum, body = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(body).digest() == checksum:
                return pickle.loads(body)
        return None

    def save(self, key: tuple, compiled: Any) -> None:
        """Store a compiled form atomically, and delete those of other versions of the code."""
        body, version = self.serialise(compiled), fingerprint(self.kernel)
        temporary = self.folder / f"{uuid.uuid4().hex}.tmp"
        try:
            temporary.write_bytes(hashlib.sha256(body).digest() + body)
            temporary.replace(self._path(key, version))
        finally:
            temporary.unlink(missing_ok=True)
        for path in self.folder.glob(f"{self.name}.*.nbc"):
            if version not in path.name:
                path.unlink(missing_ok=True)

    def _path(self, key: tuple, version: str) -> Path:
        # numba's key is the argument types, the processor, and a hash of the kernel's own code.
        build = sys.version, numba.__version__, np.__version__, vars(numba.config)["BOUNDSCHECK"]
        return self.folder / f"{self.name}.{version}.{fingerprint((key, build))}.nbc"
