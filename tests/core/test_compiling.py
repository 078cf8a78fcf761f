"""The kernel cache, the fallback to numba's public parts, and other numba code in the process."""

import importlib
import logging
import os
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numba
import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.runtime.jit import kernel

HELPER = """
from typing import NamedTuple
from maxflow_core.runtime.jit import by_class, inline

STEP = 1

class Pair(NamedTuple):
    low: int
    high: int

    def spread(self):
        return self.high - self.low

@by_class
def spread(pair):
    return pair.spread()

@inline
def stepped(number):
    "Add a step."
    return number + STEP
"""
PROBE = """
import probe_helper
from maxflow_core.runtime.jit import kernel
from probe_helper import spread

@kernel
def seven(pair):
    return probe_helper.stepped(spread(pair))
"""


class Package:
    """A kernel in one file and its helpers in another."""

    def __init__(self, folder, caplog):
        self.helper, self.caplog = folder / "probe_helper.py", caplog
        self.helper.write_text(HELPER)
        (folder / "probe.py").write_text(PROBE)

    def edit(self, old, new):
        assert old in HELPER
        self.helper.write_text(HELPER.replace(old, new))

    def forget(self):
        for name in ("probe", "probe_helper"):
            sys.modules.pop(name, None)

    def call(self):
        """The kernel's result, and whether it was compiled."""
        probe = importlib.import_module("probe")
        self.caplog.clear()
        with self.caplog.at_level(logging.INFO, "maxflow_core"):
            return probe.seven(probe.probe_helper.Pair(2, 8)), bool(self.caplog.records)

    def call_anew(self):
        """The same, as a new process would see it."""
        self.forget()
        return self.call()


@pytest.fixture
def package(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    package = Package(tmp_path, caplog)
    monkeypatch.syspath_prepend(tmp_path)
    yield package
    package.forget()


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("STEP = 1", "STEP = 2", 8),
        ("number + STEP", "number - STEP", 5),
        ("self.high - self.low", "self.high + self.low", 11),
        ("low: int\n    high: int", "high: int\n    low: int", -5),
    ],
)
def test_the_cache_is_used_until_the_code_changes(package, old, new, result):
    assert [package.call_anew(), package.call_anew()] == [(7, True), (7, False)]
    package.edit(old, new)
    assert [package.call_anew(), package.call_anew()] == [(result, True), (result, False)]


def test_a_new_docstring_costs_no_compile_and_old_files_are_deleted(package, tmp_path):
    package.call_anew()
    package.edit("Add a step.", "Go one step further.")
    assert package.call_anew() == (7, False)
    package.edit("STEP = 1", "STEP = 2")
    package.call_anew()
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


@pytest.mark.parametrize("loaded", ["probe", "probe_helper"])
def test_an_upgrade_under_a_running_process_leaves_no_stale_kernel(package, loaded):
    importlib.import_module(loaded)
    package.edit("STEP = 1", "STEP = 2")
    assert [package.call(), package.call_anew()] == [(7, True), (8, True)]


def test_a_damaged_cache_file_is_replaced(package, tmp_path):
    package.call_anew()
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    for damaged in (b"", whole[:100], whole[:-50] + bytes(50)):
        file.write_bytes(damaged)
        assert [package.call_anew(), package.call_anew()] == [(7, True), (7, False)]


def test_it_runs_with_nowhere_to_cache(package, tmp_path, monkeypatch):
    (blocked := tmp_path / "__pycache__").write_text("a file, where a folder should be")
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(blocked))
    assert [package.call_anew(), package.call_anew()] == [(7, True), (7, True)]


def test_kernels_have_no_runtime_to_allocate_with():
    with pytest.raises((numba.NumbaError, RuntimeError), match="NRT"):
        kernel(lambda: np.zeros(3).sum())()


Theirs = namedtuple("Theirs", "length neighbour arc_at back_slot first_slot end_slot push pop")


def test_the_host_s_own_numba_code_is_unchanged():
    mc.min_cut(mc.GridGraph(np.eye(9) - 0.5, 0, {(0, 1): 1}))

    @numba.njit
    def share(t, parts):
        fields = t.length, t.neighbour, t.arc_at, t.back_slot, t.first_slot, t.end_slot, t.pop
        return np.array(fields), t.push // parts

    fields, each = share(Theirs(*range(8)), 2)
    assert (fields.tolist(), each) == ([0, 1, 2, 3, 4, 5, 7], 3)
    with pytest.raises(ZeroDivisionError):
        share(Theirs(*range(8)), 0)


def printed_by(code, cache):
    """What a new process prints, with this folder as its kernel cache."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache)}
    root = Path(mc.__file__).parents[1]
    return subprocess.check_output([sys.executable, "-c", code], cwd=root, env=environment).decode()


def test_a_cached_kernel_loads_without_the_compiler_and_the_host_still_compiles(tmp_path):
    start = "import sys, numba, numpy as np\n"
    host = "print(numba.njit(lambda a: np.cumsum(a)[-1] + max(a[0], 0))(np.arange(4)))\n"
    ours = """
from maxflow_core.residual.closure import total_excess
print(total_excess(np.array([3, -1, 4])))
"""
    assert printed_by(start + host + ours, tmp_path).split() == ["6", "7"]
    imported = "print('numba.np.linalg' in sys.modules)\n"
    later = printed_by(start + ours + imported + host, tmp_path).split()
    assert later == ["7", str(numba.version_info.short > (0, 68)), "6"]


def in_a_later_numba(change, then, cache):
    """What a new process prints, if it runs `then` on a numba that has seen this change."""
    code = f"""
import logging, numba, numba.core.codegen, sys
numba.version_info = numba.version_info._replace(short=(9, 0))
logging.basicConfig(level="WARNING", stream=sys.stdout)
{change}
import maxflow_core as mc
{then}
"""
    return printed_by(code, cache)


def test_a_later_numba_s_private_parts_are_used_if_they_work(tmp_path):
    assert in_a_later_numba("", "import maxflow_core.runtime.jit", tmp_path) == ""


def test_it_cuts_and_caches_with_only_the_public_parts_of_numba(tmp_path):
    change = "numba.core.codegen.JITCodeLibrary = type('Changed', (), {})"
    cut = "print(mc.min_cut(mc.Graph.from_edges([0, 1], [1, 2], [5, 3], source=0, sink=2)).value)"
    warning, *_, value = in_a_later_numba(change, cut, tmp_path).splitlines()
    assert "only the public parts" in warning
    assert value == "3"
    assert list(tmp_path.rglob("*_solve*.nbi"))
