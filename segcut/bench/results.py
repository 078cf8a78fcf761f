"""What was measured, and the files that keep it."""

import contextlib
import csv
import json
import math
import os
import platform
import re
import statistics
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from segcut.bench.peers import PEERS
from segcut.io import atomic_path

OK, WRONG, TIMEOUT = "ok", "wrong", "timeout"
REFUSED, CRASHED, UNCERTIFIED, UNREADABLE = "refused", "crashed", "uncertified", "unreadable"
FAILURES = (WRONG, UNCERTIFIED, UNREADABLE)  # those that fail the command


@dataclass
class Result:
    """All that one solver did on one instance. The lists have an entry for each repeat."""

    instance: str
    family: str
    solver: str
    time_limit: float
    fingerprint: str = ""  # of the graph
    nodes: int = 0
    edges: int = 0
    status: str = ""
    note: str = ""
    value: float | None = None
    compile_seconds: float = 0
    build_seconds: list[float] = field(default_factory=list)
    solve_seconds: list[float] = field(default_factory=list)
    peak_bytes: list[float] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)

    @property
    def totals(self) -> list[float]:
        return [sum(pair) for pair in zip(self.build_seconds, self.solve_seconds, strict=True)]

    @property
    def seconds(self) -> float:
        """The median time from arrays in to labels out."""
        return median(self.totals)

    def as_row(self) -> dict[str, Any]:
        peak = median(self.peak_bytes)
        return {
            "instance": self.instance,
            "solver": self.solver,
            "status": self.status,
            "value": self.value,
            "seconds": self.seconds,
            "min_seconds": min(self.totals, default=None),
            "max_seconds": max(self.totals, default=None),
            "build_seconds": median(self.build_seconds),
            "solve_seconds": median(self.solve_seconds),
            "compile_seconds": self.compile_seconds,
            "repeats": len(self.totals),
            "time_limit": self.time_limit,
            "peak_bytes": None if math.isnan(peak) else int(peak),
            "family": self.family,
            "nodes": self.nodes,
            "edges": self.edges,
            "note": self.note,
            "ran": self.stats.get("solver"),
            **{name: count for name, count in self.stats.items() if isinstance(count, int)},
        }


class Journal:
    """A line for each step of each result, from which an interrupted run resumes."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "journal.jsonl"
        self.reused = 0
        self._earlier: dict[tuple[str, str, str], Result] = {}
        _check_machine(folder / "machine.json", resuming=self.path.exists())
        for line in self.path.read_bytes().splitlines() if self.path.exists() else ():
            with contextlib.suppress(ValueError, TypeError):  # a line that was cut short
                result = Result(**json.loads(line))
                self._earlier[result.instance, result.fingerprint, result.solver] = result

    def resume(self, blank: Result) -> Result:
        """The earlier result for the same graph and solver, if it still stands."""
        earlier = self._earlier.get((blank.instance, blank.fingerprint, blank.solver))
        if earlier is None:
            return blank
        still_late = earlier.status == TIMEOUT and earlier.time_limit >= blank.time_limit
        if earlier.status not in (OK, WRONG) and not still_late:
            return blank
        self.reused += 1
        return earlier

    def record(self, result: Result) -> None:
        with self.path.open("a") as file:
            file.write("\n" + json.dumps(asdict(result), default=str))


def median(values: list[float]) -> float:
    return statistics.median(values) if values else math.nan


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    cells = [{name: _cell(value) for name, value in row.items()} for row in rows]
    columns = list(dict.fromkeys(name for row in cells for name in row))
    with atomic_path(path) as staged, staged.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(cells)


def describe_machine() -> dict[str, Any]:
    processors = [platform.processor() or platform.machine()]
    with contextlib.suppress(OSError):
        processors += re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = {
        "processor": processors[-1],
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }
    for package in ("segcut", "numpy", "numba", *(peer.distribution for peer in PEERS.values())):
        with contextlib.suppress(metadata.PackageNotFoundError):
            machine[package] = metadata.version(package)
    return machine


def record_machine(path: Path) -> None:
    with atomic_path(path) as staged:
        staged.write_text(json.dumps(describe_machine(), indent=2) + "\n")


def _check_machine(path: Path, resuming: bool) -> None:
    """Record the machine, and refuse to mix its figures with another's."""
    if resuming and path.exists():
        earlier, now = json.loads(path.read_text()), describe_machine()
        for key in earlier.keys() & now.keys():
            if earlier[key] != now[key]:
                raise ValueError(
                    f"{path.parent} holds results for {key} {earlier[key]}, not {now[key]}: "
                    "name another folder with -o"
                )
    record_machine(path)


def _cell(value: Any) -> Any:
    """No NaN, and no text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return None if isinstance(value, float) and math.isnan(value) else value
