"""Threads, forks, interruptions and the kernel cache."""

import _thread
import importlib.util
import logging
import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.runtime import kernel_cache, run
from maxflow_core.runtime.jit import kernel


def value_of(seed):
    balance = np.random.default_rng(seed).integers(-9, 10, (300, 300))
    return mc.min_cut(mc.GridGraph(balance, 0, {(0, 1): 4, (1, 0): 4}), threads=2).value


def test_threads_and_forks_get_the_serial_answers():
    serial = [value_of(0), value_of(1)]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(value_of, [0, 1])) == serial
    if "fork" in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.map_async(value_of, [0, 1]).get(timeout=120) == serial


def test_ctrl_c_lands_between_two_budgets(monkeypatch):
    value_of(0)
    calls = []

    def check(self):
        calls.append(1)
        if len(calls) == 5:
            _thread.interrupt_main()

    monkeypatch.setattr(run, "BUDGET", 10)
    monkeypatch.setattr(run.Run, "check", check)
    with pytest.raises(KeyboardInterrupt):
        value_of(0)


def test_listing_solvers_does_not_import_numba():
    code = "import sys, maxflow_core as mc; mc.solvers(); sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(mc.__file__).parents[1])


def test_kernels_have_no_runtime_to_allocate_with():
    with pytest.raises((numba.NumbaError, RuntimeError), match="NRT"):
        kernel(lambda: np.zeros(3).sum())()


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch, caplog):
    """Load a kernel as a new process would. Return its result, and whether it was compiled."""
    monkeypatch.setattr(kernel_cache, "_ROOT", tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "segcut").mkdir()
    (tmp_path / "segcut/helper.py").write_text("")
    source = tmp_path / "probe.py"
    source.write_text(
        "from maxflow_core.runtime.jit import kernel\n"
        "if False:\n    from segcut import (\n helper)\n"
        "@kernel\ndef seven():\n    return 7\n"
    )

    def load():
        kernel_cache._source_digest.cache_clear()
        spec = importlib.util.spec_from_file_location("probe", source)
        monkeypatch.setitem(sys.modules, "probe", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        caplog.clear()
        with caplog.at_level(logging.INFO, "maxflow_core"):
            return module.seven(), bool(caplog.records)

    yield load
    kernel_cache._source_digest.cache_clear()
    kernel_cache._imported_files.cache_clear()


def test_the_cache_is_used_until_an_imported_file_changes(fresh_kernel, tmp_path):
    assert [fresh_kernel(), fresh_kernel()] == [(7, True), (7, False)]
    (tmp_path / "segcut/helper.py").write_text("edited = True")
    assert [fresh_kernel(), fresh_kernel()] == [(7, True), (7, False)]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_a_damaged_cache_file_is_replaced(fresh_kernel, tmp_path):
    fresh_kernel()
    (file,) = tmp_path.rglob("*.nbc")
    whole = file.read_bytes()
    for damaged in (b"", whole[:100], whole[:-50] + bytes(50)):
        file.write_bytes(damaged)
        assert [fresh_kernel(), fresh_kernel()] == [(7, True), (7, False)]


def test_it_runs_with_nowhere_to_cache(fresh_kernel, tmp_path, monkeypatch):
    (blocked := tmp_path / "__pycache__").write_text("a file, where a folder should be")
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(blocked))
    assert [fresh_kernel(), fresh_kernel()] == [(7, True), (7, True)]
