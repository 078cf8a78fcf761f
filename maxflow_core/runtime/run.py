"""One solve in progress: its clock, its threads and its operation counts."""

import functools
import math
import numbers
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any

from maxflow_core.runtime.container import cpu_quota
from maxflow_core.runtime.workers import run_tasks

# Arc scans between two looks at the clock: a few hundredths of a second.
BUDGET = 1 << 21
_WHOLE = int, numbers.Integral  # the first is tested much faster


def usable_cores() -> int:
    """The processors that this process may use, given its CPU affinity and its container."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota()))


class Run:
    """What a solver is handed beside its graph."""

    def __init__(self, threads: int | None = None, time_limit: float | None = None) -> None:
        if threads is not None and not (isinstance(threads, _WHOLE) and threads >= 1):
            raise ValueError(f"threads must be a whole number from 1 up, not {threads!r}")
        if time_limit is not None and not time_limit >= 0:
            raise ValueError(f"time_limit must be zero or more seconds, not {time_limit!r}")
        self._threads = threads
        self._time_limit = math.inf if time_limit is None else time_limit
        self._start = time.perf_counter()
        self._abandoned = False
        self._lock = threading.Lock()
        self.stats: dict[str, Any] = {}

    @property
    def threads(self) -> int:
        """The most threads that the solver may use."""
        return usable_cores() if self._threads is None else int(self._threads)

    @property
    def seconds(self) -> float:
        """The time since the solve began."""
        return time.perf_counter() - self._start

    def check(self) -> None:
        """Raise TimeoutError if the time is up."""
        if self._abandoned:
            raise CancelledError
        if self.seconds > self._time_limit:
            raise TimeoutError(f"the solve passed its time limit of {self._time_limit:g} s")

    def drive(self, kernel: Callable[..., bool], *args: Any) -> None:
        """Call ``kernel(*args, budget)`` until it says that it has finished.

        Python notices Ctrl-C only between calls, so a kernel keeps its state in arrays and
        returns False once it has scanned about `budget` arcs.
        """
        self.check()
        while not kernel(*args, BUDGET):
            self.check()

    def count(self, **operations: Any) -> None:
        """Add to the operation counts."""
        with self._lock:
            for name, number in operations.items():
                self.stats[name] = self.stats.get(name, 0) + int(number)

    def ran(self, solver: str) -> None:
        """Record a solver that `auto` chose. Several are joined with a plus sign."""
        with self._lock:
            names = self.stats.get("solver", "auto").split("+")
            if solver not in names:
                self.stats["solver"] = "+".join([*names, solver]).removeprefix("auto+")

    def together(self, work: Callable[[Any], None], parts: Sequence[Any]) -> None:
        """Work on all parts at once. An error or Ctrl-C stops the others at their next check."""
        if len(parts) == 1:
            work(parts[0])
        else:
            run_tasks([functools.partial(work, part) for part in parts], self._abandon)

    def _abandon(self) -> None:
        self._abandoned = True
