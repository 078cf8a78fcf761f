"""The limits on memory and processors that Linux's control groups set, as in Docker or Slurm.

A process is bound by its own group and by each group above it. Both versions of the interface
are read. Where there is neither, as on other systems, there is no limit.
"""

import contextlib
import functools
import math
import re
from pathlib import Path

_MOUNT, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# The file of the limit, that of the use, and the entry in memory.stat for idle file cache.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def memory_left() -> float:
    """The bytes that may still be taken. File cache counts as free, as the kernel will drop it."""
    left = [math.inf]
    for group in _groups("memory"):
        for limit_file, usage_file, idle_name in _MEMORY_FILES:
            if limit := _numbers(group / limit_file):
                names = f"{idle_name}|{idle_name.replace('inactive', 'active')}"
                cached = sum(_numbers(group / "memory.stat", rf"^(?:{names}) (\d+)"))
                used = sum(_numbers(group / usage_file))
                left.append(max(limit[0] - max(used - cached, 0), 0))
    return min(left)


@functools.cache
def cpu_quota() -> float:
    """The processors' worth of time that may be used, which need not be a whole number."""
    quotas = [math.inf]
    for group in _groups("cpu"):
        version_1 = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for numbers in (_numbers(group / "cpu.max"), version_1):
            if len(numbers) == 2 and min(numbers) > 0:  # no quota is written as "max", or as -1
                quotas.append(numbers[0] / numbers[1])
    return min(quotas)


def _groups(controller: str) -> list[Path]:
    """The folders of the groups that may limit one resource. Some of them may not exist."""
    groups = [_MOUNT, _MOUNT / controller]
    with contextlib.suppress(OSError):
        for controllers, path in re.findall(r"^\d+:(.*?):/(.*)", _MEMBERSHIP.read_text(), re.M):
            if not controllers or controller in controllers.split(","):
                root = _MOUNT / controller if controllers else _MOUNT
                groups += [root / folder for folder in (Path(path), *Path(path).parents)]
    return list(dict.fromkeys(groups))


def _numbers(file: Path, pattern: str = r"-?\d+") -> list[int]:
    try:
        return [int(number) for number in re.findall(pattern, file.read_text(), re.M)]
    except OSError:
        return []
