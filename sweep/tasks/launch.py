"""Runs a program to its end, and measures it with all that it starts."""

import ctypes
import math
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

OUTPUTS = ("stdout.txt", "stderr.txt")
MOST_OUTPUT = 10**9
_IS_LINUX = sys.platform == "linux"
_SET_CHILD_SUBREAPER, _GET_CHILD_SUBREAPER = 36, 37
_LIBC = ctypes.CDLL(None)
# The words reach these fixed scripts as arguments, and are never read as code.
_START = f'exec "$@" <"$0" >{OUTPUTS[0]} 2>{OUTPUTS[1]} 3<&-'
# Linux counts the memory of the process that starts a program as that program's. So a small one
# starts it and ends, and the program waits until it has become our child.
_HAND_OVER = f"exec 3<&0; {{ read -r _ <&3; {_START}; }} & echo $!"
_FIRST_LOOK_SECONDS, _LOOK_SECONDS = 0.05, 0.5


class Ended(NamedTuple):
    # Below 0 for a signal. None if it was stopped for its time or for its output.
    status: int | None
    seconds: float
    cpu_seconds: float
    peak_bytes: int

    def measured(self) -> dict[str, float]:
        return {"cpu_seconds": self.cpu_seconds, "peak_memory_mb": self.peak_bytes / 1e6}


def launch(words: list[str], source: str, folder: Path, limit: float | None) -> Ended:
    """`source` is the file that it gets as its input. Its output goes to `OUTPUTS`."""
    with adopting_orphans():
        shell = subprocess.Popen(
            ["/bin/sh", "-c", _HAND_OVER if _IS_LINUX else _START, source, *words],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        assert shell.stdin and shell.stdout
        pid = shell.pid
        try:
            with shell.stdin, shell.stdout:
                if _IS_LINUX:
                    pid = int(shell.stdout.readline())
                    shell.wait()
                begun = time.perf_counter()
            has_ended, together = _wait(pid, folder, begun + (limit or math.inf))
            seconds = time.perf_counter() - begun
        finally:
            status, cpu_seconds, largest = _end(pid, shell.pid)
            shell.poll()
    return Ended(status if has_ended else None, seconds, cpu_seconds, max(largest, together))


def _wait(pid: int, folder: Path, deadline: float) -> tuple[bool, int]:
    """Whether it ended by itself, and the most memory that its processes were seen to hold."""
    peak, pause = 0, _FIRST_LOOK_SECONDS
    while not _ends_by(pid, min(deadline, time.perf_counter() + pause)):
        with suppress(psutil.Error):
            root = psutil.Process(pid)
            peak = max(peak, sum(map(_memory, [root, *root.children(recursive=True)])))
        if time.perf_counter() >= deadline or _output_size(folder) > MOST_OUTPUT:
            return False, peak
        pause = min(1.5 * pause, _LOOK_SECONDS)
    return True, peak


def _ends_by(pid: int, moment: float) -> bool:
    """It is not collected, so its id cannot pass to another process meanwhile."""
    with ExitStack() as stack, suppress(AttributeError, OSError):
        stack.callback(os.close, handle := os.pidfd_open(pid))
        poll = select.poll()
        poll.register(handle, select.POLLIN)
        return bool(poll.poll(1000 * max(moment - time.perf_counter(), 0)))
    process, pause = psutil.Process(pid), 0.0002
    while not (has_ended := process.status() == psutil.STATUS_ZOMBIE):
        if time.perf_counter() >= moment:
            break
        time.sleep(pause := min(1.3 * pause, 0.005))
    return bool(has_ended)


def _end(pid: int, group: int) -> tuple[int, float, int]:
    """Kills what is left. Gives its status, all processor time, and the largest one's memory."""
    # A program such as `timeout` makes a group of its own.
    groups = {pid, group}
    for each in (pid, *(-each for each in groups)):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(each, signal.SIGKILL)
    _, status, usage = os.wait4(pid, 0)
    usages = [usage]
    for each in groups:
        with suppress(ChildProcessError):
            while True:
                usages.append(os.wait4(-each, 0)[2])
    return (
        os.waitstatus_to_exitcode(status),
        sum(each.ru_utime + each.ru_stime for each in usages),
        max(each.ru_maxrss for each in usages) * (1024 if _IS_LINUX else 1),
    )


def _memory(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return int(process.memory_info().rss)
    return 0


def _output_size(folder: Path) -> int:
    with suppress(OSError):
        return sum((folder / name).stat().st_size for name in OUTPUTS)
    return 0


@contextmanager
def adopting_orphans() -> Iterator[None]:
    """On Linux, a daemon whose parent has gone becomes our child, and so can still be found."""
    if not _IS_LINUX:
        yield
        return
    before = ctypes.c_int()
    _LIBC.prctl(_GET_CHILD_SUBREAPER, ctypes.byref(before), 0, 0, 0)
    _LIBC.prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        yield
    finally:
        _LIBC.prctl(_SET_CHILD_SUBREAPER, before.value, 0, 0, 0)
