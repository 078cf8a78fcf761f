"""Threads, forks, interruptions, and the limits of a container."""

import _thread
import math
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import maxflow_core as mc
from maxflow_core.runtime import container, memory, run, workers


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


def test_workers_end_soon_and_leave_the_caller_s_processors_alone():
    processors = getattr(os, "sched_getaffinity", lambda _: None)
    before, seen, all_begun = processors(0), {}, threading.Barrier(3, timeout=60)

    def work(part):
        seen[part] = threading.current_thread()
        all_begun.wait()

    run.Run().together(work, range(3))
    assert sorted(seen) == [0, 1, 2] and processors(0) == before
    for worker in (seen[1], seen[2]):
        worker.join(timeout=60)
        assert not worker.is_alive()


def test_the_caller_does_the_parts_of_workers_that_wake_late(monkeypatch):
    awake, done, attempt = threading.Event(), [], workers._Worker._attempt
    monkeypatch.setattr(workers, "_idle", [])
    monkeypatch.setattr(workers._Worker, "_attempt", lambda *all: awake.wait(60) and attempt(*all))
    run.Run().together(lambda part: done.append((part, threading.current_thread())), range(3))
    late = list(workers._idle)
    awake.set()
    for worker in late:
        worker.join(timeout=60)
        assert not worker.is_alive()
    assert len(late) == 2
    assert done == [(part, threading.current_thread()) for part in range(3)]


def test_an_error_in_one_part_stops_the_others():
    def work(part):
        if part == "fails":
            raise KeyError(part)
        solve.drive(lambda budget: part == "ends")

    for parts in (["ends", "fails"], ["fails", "never ends"]):
        solve = run.Run()
        with pytest.raises(KeyError):
            solve.together(work, parts)


def test_listing_solvers_or_naming_the_graphs_does_not_import_numba():
    code = "import sys, maxflow_core as mc; mc.solvers(), mc.Graph, mc.GridGraph\n"
    code += "sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(mc.__file__).parents[1])


def test_help_works_without_dask():
    code = "import sys; sys.modules['dask'] = None; import maxflow_core; help(maxflow_core)"
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=Path(mc.__file__).parents[1])
    assert b"min_cut" in shown


@pytest.fixture
def in_container(tmp_path, monkeypatch):
    """Make the process seem to be in the control groups that some files describe."""
    monkeypatch.setattr(container, "_MOUNT", tmp_path)
    monkeypatch.setattr(container, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)

    def enter(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        container.cpu_quota.cache_clear()

    yield enter
    container.cpu_quota.cache_clear()


MB = 10**6
VERSION_2 = {
    "membership": "0::/jobs/ours",
    "jobs/ours/memory.max": "max",
    "jobs/ours/cpu.max": "max 100000",
    "jobs/memory.max": 300 * MB,
    "jobs/memory.current": 250 * MB,
    "jobs/memory.stat": f"anon {200 * MB}\ninactive_file {30 * MB}\nactive_file {20 * MB}",
    "jobs/cpu.max": "250000 100000",
}
VERSION_1 = {
    "membership": "4:memory:/ours\n2:cpu,cpuacct:/ours\n0::/",
    "memory/memory.limit_in_bytes": 2**63 - 4096,
    "memory/ours/memory.limit_in_bytes": 300 * MB,
    "memory/ours/memory.usage_in_bytes": 250 * MB,
    "memory/ours/memory.stat": f"inactive_file 1\ntotal_inactive_file {50 * MB}",
    "cpu/cpu.cfs_quota_us": -1,
    "cpu/cpu.cfs_period_us": 100000,
    "cpu/ours/cpu.cfs_quota_us": 250000,
    "cpu/ours/cpu.cfs_period_us": 100000,
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_a_container_s_limits_are_respected(in_container, files):
    in_container(files)
    assert (run.Run().threads, memory.available_memory()) == (3, 100 * MB)
    with pytest.raises(MemoryError, match=r"only 0\.1 GiB"):
        mc.min_cut(mc.GridGraph(np.broadcast_to(1, (2000, 2000)), 0, {(0, 1): 1}))


def test_outside_a_container_the_affinity_sets_the_threads(in_container):
    in_container({})
    assert (run.Run().threads, container.memory_left()) == (16, math.inf)
