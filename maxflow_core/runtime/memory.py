"""Getting memory cheaply, and refusing work that cannot fit before the system kills the process."""

import contextlib
import math
import mmap
import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike, NDArray

from maxflow_core.runtime.container import memory_left

NOT_WORTH_ASKING = 1 << 26  # bytes; asking the system what is free would slow smaller solves
_MOST_KEPT = 31 << 20  # glibc always returns blocks of 32 MiB and up to the system
_HUGE_PAGE, _CACHE_LINE = 2 << 20, 64


def available_memory() -> float:
    """The bytes that this process could still use; infinite where the system does not say."""
    limits = [memory_left()]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(OSError):
        free = re.findall(r"(?:MemAvailable|SwapFree): +(\d+)", Path("/proc/meminfo").read_text())
        limits.append(1024 * sum(map(int, free)) or math.inf)
    return min(limits)


def allocate(*parts: tuple[int, DTypeLike]) -> list[NDArray]:
    """An empty array for each length and type, all in one block."""
    sizes = [length * np.dtype(dtype).itemsize for length, dtype in parts]
    if sum(sizes) < _HUGE_PAGE // 4:
        return [np.empty(*part) for part in parts]
    block, start, arrays = _block(sum(sizes) + len(sizes) * _CACHE_LINE), 0, []
    for size, (_, dtype) in zip(sizes, parts, strict=True):
        arrays.append(block[start : start + size].view(dtype))
        start += size + -size % _CACHE_LINE
    return arrays


def _block(n_bytes: int) -> NDArray[np.uint8]:
    """At least this many bytes, in whole huge pages unless there are many.

    numpy asks Linux for huge pages only from 4 MiB up. On small pages, the first touch of each
    array costs ten times as much, which is up to half of a solve. A long block has only its ends on
    small pages, and rounding them would waste more memory than it saves time.
    """
    unit = _HUGE_PAGE if n_bytes < 8 * _HUGE_PAGE else _CACHE_LINE
    block = np.empty(n_bytes + -n_bytes % unit + unit, np.uint8)
    return block[-block.ctypes.data % unit :]


def reserve(length: int, dtype: DTypeLike) -> NDArray:
    """An empty array that takes memory only as far as it is used.

    numpy would put a long one on huge pages, so that its first entry cost megabytes.
    """
    if (n_bytes := length * np.dtype(dtype).itemsize) < _HUGE_PAGE:
        return np.empty(length, dtype)
    return np.frombuffer(mmap.mmap(-1, n_bytes, access=mmap.ACCESS_COPY), dtype)


def keep_pages(n_bytes: int) -> None:
    """Have the allocator keep this much from one solve to the next.

    glibc hands freed memory back to the system unless it has seen a single block of about that
    size. Faulting the pages in again can take a third of an easy solve.
    """
    if n_bytes > 1 << 17:
        np.empty(min(n_bytes, _MOST_KEPT), np.uint8)


def require_memory(n_bytes: int, what: str, advice: str = "") -> None:
    """Raise MemoryError, with the bytes needed and any advice, unless they are available."""
    if n_bytes > NOT_WORTH_ASKING and n_bytes > (available := available_memory()):
        raise MemoryError(
            f"{what} needs about {n_bytes} bytes ({n_bytes / 2**30:.1f} GiB), but only "
            f"{available / 2**30:.1f} GiB is available{advice and '; ' + advice}"
        )
