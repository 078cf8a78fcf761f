"""Whole commands in new processes: first with no compiled kernels, and then warm."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from PIL import Image

from segcut import samples
from segcut.bench.measure import race, timed
from segcut.bench.studies import Row

REPEATS = 5
PEER = "a script with cv2.grabCut"
PEER_SCRIPT = """
import sys, cv2, numpy as np
photo = cv2.imread(sys.argv[1])
x0, y0, x1, y1 = map(int, sys.argv[2].split(","))
states = np.zeros(photo.shape[:2], np.uint8)
cv2.grabCut(photo, states, (x0, y0, x1 - x0, y1 - y0), None, None, 5, cv2.GC_INIT_WITH_RECT)
cv2.imwrite(sys.argv[3], 255 * (states & 1))
"""


def run(inputs: list[Path]) -> Iterator[Row]:
    """The photo is the one given, with a box around its middle, or else a sample with its box."""
    if len(inputs) > 1:
        raise ValueError("this study takes one photo at most")
    with tempfile.TemporaryDirectory(prefix="segcut-") as folder:
        commands = _commands(inputs, f"{folder}/mask.png")
        calls = {name: partial(_python, arguments, folder) for name, arguments in commands.items()}
        first = {name: timed(call) for name, call in calls.items()}
        warm = race(calls, REPEATS)
    for name in commands:
        yield {
            "command": name,
            "first s": first[name].seconds,
            "kernels compiled": first[name].result,
            "warm s": warm[name].seconds,
            "compiled again": warm[name].result,
        } | ({"of the peer's": warm[name].seconds / warm[PEER].seconds} if PEER in warm else {})


def _commands(inputs: list[Path], mask: str) -> dict[str, list[str]]:
    photo = str(inputs[0] if inputs else samples.photo("coffee"))
    box = ",".join(map(str, _middle(photo) if inputs else samples.BOXES["coffee"]))
    segment = ["-m", "segcut", "segment", photo, "--box", box, "-o", mask]
    commands = {
        "segcut --help": ["-m", "segcut", "--help"],
        "segcut segment --features colour": [*segment, "--features", "colour"],
        "segcut segment": segment,
    }
    return commands | ({PEER: ["-c", PEER_SCRIPT, photo, box, mask]} if find_spec("cv2") else {})


def _middle(photo: str) -> tuple[int, ...]:
    with Image.open(photo) as picture:
        width, height = picture.size
    return width // 8, height // 8, width - width // 8, height - height // 8


def _python(arguments: list[str], cache: str) -> int:
    """Run Python, and count the kernels that it adds to the cache."""
    before = _kernels(cache)
    done = subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise ValueError(done.stderr.strip().rpartition("\n")[2].removeprefix("segcut: "))
    return len(_kernels(cache) - before)


def _kernels(cache: str) -> set[tuple[Path, int]]:
    return {(path, path.stat().st_mtime_ns) for path in Path(cache).rglob("*.nbc")}
