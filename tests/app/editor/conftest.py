import os
import sys
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE, Popen

import numpy as np
import pytest

import segcut
from segcut.editor.folder import Folder
from segcut.editor.places import Options
from segcut.editor.server import Server
from segcut.io import write_image


@pytest.fixture
def discs():
    """Two discs, far apart, at (50, 60) and (190, 60)."""
    rows, columns = np.indices((120, 240))
    return [np.hypot(rows - 60, columns - x) < 22 for x in (50, 190)]


@pytest.fixture
def photo(discs):
    """Both discs red, on blue."""
    clean = np.where((discs[0] | discs[1])[..., None], (210, 50, 40), (40, 70, 160))
    return (clean + np.random.default_rng(0).normal(0, 4, clean.shape)).astype(np.uint8)


@pytest.fixture
def reopen(photo, tmp_path, monkeypatch):
    """Open two.png, or something else in the test's folder, as a new `segcut edit` would."""
    monkeypatch.chdir(tmp_path)
    write_image("two.png", photo)
    folders = []

    def start(source="two.png", **options):
        folders.append(Folder(Path(source), Options(**options)))
        return folders[-1]

    yield start
    for each in folders:
        each.close()


@pytest.fixture
def folder(reopen):
    return reopen()


@pytest.fixture
def session(folder):
    return folder.session(0)


@pytest.fixture
def address(folder):
    with Server(folder).in_background() as address:
        yield address


@pytest.fixture
def command(tmp_path):
    """Start `segcut edit` in the test's folder, and return the process and its address."""

    def start(*arguments):
        words = [sys.executable, "-m", "segcut", "edit", *arguments, "--no-browser"]
        environment = os.environ | {"PYTHONPATH": str(Path(segcut.__file__).parents[1])}
        process = Popen(words, env=environment, cwd=tmp_path, stdout=PIPE, stderr=PIPE, text=True)
        stack.enter_context(process)
        stack.callback(process.kill)
        return process, process.stdout.readline().strip()

    with ExitStack() as stack:
        yield start
