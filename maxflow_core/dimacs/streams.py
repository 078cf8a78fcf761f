"""Compression and encoding, undone on the way in and applied on the way out."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import shutil
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from maxflow_core.runtime.run import usable_cores

FileName = str | os.PathLike[str]

_BLOCK = 1 << 20  # characters
_LONGEST_LINE = 1 << 24

_READERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# The fastest levels: on digits, the others take several times as long to save little.
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=1, mtime=0),
    ".bz2": partial(bz2.compress, compresslevel=1),
    ".xz": partial(lzma.compress, preset=0),
}
_MOST_THREADS = 8


def read_blocks(path: FileName) -> Iterator[bytes]:
    """A text file in blocks of whole lines, in UTF-8, each line ending in a line feed."""
    with Path(path).open("rb") as file:
        start = file.peek(8)
        unpack = next((read for magic, read in _READERS.items() if start.startswith(magic)), None)
        try:
            stream: Any = unpack(file) if unpack else file
            with io.TextIOWrapper(stream, _encoding(stream.peek(4)), errors="replace") as text:
                yield from _whole_lines(text, path)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            if not unpack:
                raise
            raise ValueError(f"{path} is a damaged or truncated archive: {error}") from None


def write_blocks(name: FileName, blocks: Iterable[bytes]) -> None:
    """Write a file, compressed as its suffix says, that appears whole or not at all."""
    path = Path(name)
    if compress := _COMPRESSORS.get(path.suffix.lower()):
        blocks = _compressed(blocks, compress)
    with _staged(path) as staged, staged.open("wb") as file:
        file.writelines(blocks)


@contextmanager
def _staged(path: Path) -> Iterator[Path]:
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        yield path
        return
    if not path.resolve().parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: there is no folder {path.parent}")
    with TemporaryDirectory(prefix=".dimacs-", dir=path.resolve().parent) as folder:
        staged = Path(folder, path.name)
        yield staged
        if path.exists():
            shutil.copymode(path, staged)
        staged.replace(path.resolve())


def _compressed(blocks: Iterable[bytes], compress: Callable[[bytes], bytes]) -> Iterator[bytes]:
    """Blocks compressed side by side. All three formats allow streams end to end."""
    threads = min(usable_cores(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[bytes]] = deque()
        for block in blocks:
            pending.append(pool.submit(compress, block))
            if len(pending) > threads:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def _whole_lines(text: io.TextIOWrapper, path: FileName) -> Iterator[bytes]:
    while block := text.read(_BLOCK):
        rest = text.readline(_LONGEST_LINE)
        if len(rest) == _LONGEST_LINE:
            raise ValueError(f"{path} is not a DIMACS file: it has a line of many megabytes")
        block += rest
        if not block.isascii():  # byte-order marks, and the spaces of word processors
            block = block.replace("\ufeff", "").replace("\xa0", " ")
        yield (block if block.endswith("\n") else block + "\n").encode()


def _encoding(start: bytes) -> str:
    """A DIMACS file opens in ASCII, so zero bytes show UTF-16 or UTF-32 even with no mark."""
    for wide in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        first = codecs.decode(start[:4], wide, "replace")[:1]
        if first == "\ufeff" or "\0" < first < "\x80":
            return wide
    return "utf-8"
