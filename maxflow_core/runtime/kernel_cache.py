"""Compiled kernels on disk. A missing, unwritable or damaged cache only costs a compile.

numba's own cache misses edits to a kernel's helpers in other files, trusts whatever bytes it
finds, and shares one index between processes that may be writing at once.
"""

import contextlib
import functools
import hashlib
import logging
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, config, serialize

_log = logging.getLogger("maxflow_core")
_IMPORT = re.compile(rb"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.M)
_ROOT = Path(__file__).parents[2]
_PACKAGES = ("maxflow_core", "segcut")
_DIGEST_BYTES = hashlib.sha256().digest_size


@functools.cache
def _imported_files(file: Path) -> list[Path]:
    """The project's source files that a file imports."""
    modules = []
    for base, names, plain in _IMPORT.findall(file.read_bytes()):
        modules += [base or plain, *(base + b"." + name for name in re.findall(rb"\w+", names))]
    stems = [_ROOT.joinpath(*name.split(".")) for name in map(bytes.decode, modules)]
    stems = [stem for stem in stems if stem.relative_to(_ROOT).parts[0] in _PACKAGES]
    files = [path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py")]
    return [path for path in files if path.is_file()]


@functools.cache
def _source_digest(file: Path) -> str:
    """A digest of a file and of all of the project's source that it can reach."""
    reached = [file]
    for source in reached:
        reached += [path for path in dict.fromkeys(_imported_files(source)) if path not in reached]
    return hashlib.sha256(b"".join(path.read_bytes() for path in reached)).hexdigest()[:16]


class _Shelf:
    """One kernel's compiled forms: a file for each, which starts with its own checksum."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self.folder = folder
        self.source = Path(function.__code__.co_filename)
        self.name = f"{self.source.stem}.{function.__name__}"

    def path(self, key: Any) -> Path:
        build = repr((key, sys.version, numba.__version__, vars(config)["BOUNDSCHECK"]))
        variant = hashlib.sha256(build.encode()).hexdigest()[:16]
        return self.folder / f"{self.name}.{_source_digest(self.source)}.{variant}.nbc"

    def load(self, key: Any) -> Any:
        with contextlib.suppress(OSError):
            stored = self.path(key).read_bytes()
            checksum, body = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
            if hashlib.sha256(body).digest() == checksum:
                return pickle.loads(body)
        return None

    def save(self, key: Any, compiled: Any) -> None:
        body = serialize.dumps(compiled)
        draft = self.folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(body).digest() + body)
            draft.replace(self.path(key))
        finally:
            draft.unlink(missing_ok=True)
        for path in self.folder.glob(f"{self.name}.*.nbc"):
            if _source_digest(self.source) not in path.name:
                path.unlink(missing_ok=True)


class _Announced(caching.NullCache):
    """Logs each compile, so that a program can say why it has paused."""

    def __init__(self, name: str, cache: Any) -> None:
        self.name, self.cache = name, cache

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        compiled = self.cache.load_overload(sig, target_context)
        if compiled is None:
            _log.info("compiling %s", self.name)
        return compiled

    def save_overload(self, sig: Any, cres: Any) -> None:
        with contextlib.suppress(OSError):
            self.cache.save_overload(sig, cres)


def cache_for(function: Callable[..., Any]) -> caching.NullCache:
    """The cache of a kernel, in the first folder that numba finds writable, if there is one."""
    try:
        cache: Any = caching.FunctionCache(function)
        cache._cache_file = _Shelf(Path(cache.cache_path), function)
    except RuntimeError:
        cache = caching.NullCache()
    return _Announced(function.__name__, cache)
