"""Telling a death for want of memory from any other."""

import re
from contextlib import suppress
from enum import IntEnum
from pathlib import Path

from sweep.execution.processors import group_folders


class Shortage(IntEnum):
    """Whether memory ran out."""

    NONE = 0
    # A SIGKILL of which the kernel has no record.
    POSSIBLE = 1
    CERTAIN = 2


def out_of_memory(detail: str) -> str:
    """The error of a trial that had all the room there is."""
    return (
        "OutOfMemory: the trial ran out of memory, with no other beside it. Make it need less, or "
        f"run it on a larger node, which executor.memory asks a cluster for.\n\n{detail}"
    )


def kill_counter() -> Path | None:
    """The file in which Linux counts its kills for memory: our control group's, if it has one."""
    names = ("memory.events", "memory.oom_control")
    files = [folder / name for folder in group_folders("memory") for name in names]
    return next((file for file in (*files, Path("/proc/vmstat")) if _count(file) is not None), None)


def kills(counter: Path | None) -> int:
    return (_count(counter) or 0) if counter else 0


def kills_here() -> int:
    return kills(kill_counter())


def _count(file: Path) -> int | None:
    with suppress(OSError):
        if found := re.search(r"^oom_kill (\d+)", file.read_text(), re.MULTILINE):
            return int(found[1])
    return None
