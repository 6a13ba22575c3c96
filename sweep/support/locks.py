"""Locks that spare commands from repeating each other's work. No result's safety rests on one."""

import fcntl
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_POLL_SECONDS = 0.05


@contextmanager
def holding(
    path: Path,
    if_busy: Callable[[], object] = lambda: None,
    shared: bool = False,
    patience: float = 0.0,
) -> Iterator[None]:
    """After `patience` seconds it calls `if_busy`, and then waits on.

    Where the file system has no locks, it goes on without.
    """
    deadline = time.monotonic() + patience
    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    try:
        while not _take(file, kind | fcntl.LOCK_NB):
            if time.monotonic() >= deadline:
                if_busy()
                _take(file, kind)
                break
            time.sleep(_POLL_SECONDS)
        yield
    finally:
        # Closing is not enough if a forked process has the file too.
        _take(file, fcntl.LOCK_UN)
        os.close(file)


def _take(file: int, operation: int) -> bool:
    """False only if another holds the lock."""
    with suppress(OSError, NotImplementedError):
        try:
            fcntl.flock(file, operation)
        except BlockingIOError:
            return False
    return True
