"""Whole commands in new processes: first with no compiled kernels, and then again."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from segcut import samples
from segcut.bench.measure import timed
from segcut.bench.studies import Row


def run(inputs: list[Path]) -> Iterator[Row]:
    """The photo to segment is the one given, with no hints, or else a sample with its box."""
    if len(inputs) > 1:
        raise ValueError("this study takes one photo at most")
    sample = [str(samples.photo("coffee")), "--box", ",".join(map(str, samples.BOXES["coffee"]))]
    photo = list(map(str, inputs)) or sample
    with tempfile.TemporaryDirectory(prefix="segcut-") as folder:
        for arguments in (["--help"], ["segment", *photo, "-o", f"{folder}/mask.png"]):
            first, first_kernels = timed(partial(segcut, arguments, folder))
            second, second_kernels = timed(partial(segcut, arguments, folder))
            yield {
                "command": f"segcut {arguments[0]}",
                "first s": first,
                "kernels compiled": first_kernels,
                "second s": second,
                "compiled again": second_kernels - first_kernels,
            }


def segcut(arguments: list[str], cache: str) -> int:
    """Run a command, and count the kernels that the cache then holds."""
    done = subprocess.run(
        [sys.executable, "-m", "segcut", *arguments],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise ValueError(done.stderr.strip().rpartition("\n")[2].removeprefix("segcut: "))
    return len(list(Path(cache).rglob("*.nbc")))
