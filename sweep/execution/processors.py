"""How many processors, and how much memory, this process may really use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIPS = Path("/proc/self/cgroup")


def usable_cpus() -> int:
    """Within what taskset, Slurm or a container allows, and at least one."""
    has_affinity = hasattr(os, "sched_getaffinity")
    allowed = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return max(min([allowed, *map(int, _quotas())]), 1)


def usable_memory() -> int:
    """In bytes, within what Slurm or a container allows."""
    limits = [psutil.virtual_memory().total]
    for folder in group_folders("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                limits.append(int((folder / name).read_text()))
    return int(min(limits))


def _quotas() -> Iterator[float]:
    """In CPUs, for our control groups and all those above them."""
    for folder in group_folders("cpu"):
        with suppress(OSError, ValueError):
            quota, period = (folder / "cpu.max").read_text().split()
            yield int(quota) / int(period)
        with suppress(OSError, ValueError):
            quota = (folder / "cpu.cfs_quota_us").read_text()
            if int(quota) > 0:
                yield int(quota) / int((folder / "cpu.cfs_period_us").read_text())


def group_folders(controller: str) -> Iterator[Path]:
    with suppress(OSError):
        for line in _MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            # Version 2 has one tree, which names no controllers.
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                for each in (group, *group.parents):
                    yield _CONTROL_GROUPS / controllers / each
