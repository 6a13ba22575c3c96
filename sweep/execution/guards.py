"""Keeps a trial that exits or hangs from taking its process with it."""

import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core.compiler_lock import global_compiler_lock

from sweep.support.errors import time_limit_error

# A trial that works in short steps stops by itself, between two of them, before this has passed.
_GRACE_SECONDS = 1.0
_TICK_SECONDS = 0.2
# The most that every system's timer takes.
_LONGEST_WAIT_SECONDS = 1e8


class _Alarm(BaseException):
    """No Exception, so that a retry loop in the user's code does not swallow it."""


@contextmanager
def guarded(limit: float | None, elapsed: Callable[[], float]) -> Iterator[None]:
    """One turn of a trial. Whatever goes wrong in it leaves the block as an Exception."""
    with exit_as_error(), interrupted_after(limit, elapsed):
        yield


@contextmanager
def exit_as_error() -> Iterator[None]:
    try:
        yield
    except SystemExit as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        # This is how Ray ends a worker whose node shuts down, and that is no fault of the trial's.
        if frame.f_globals.get("__name__", "").partition(".")[0] == "ray":
            raise
        raise RuntimeError(f"the code called sys.exit({error.code!r})") from error


@contextmanager
def interrupted_after(limit: float | None, elapsed: Callable[[], float]) -> Iterator[None]:
    """Raises TimeoutError in a block that overruns. Only the main thread can be interrupted."""
    if limit is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def check(number: int, frame: object) -> None:
        if elapsed() > limit + _GRACE_SECONDS and not global_compiler_lock.is_locked():
            raise _Alarm

    # The first tick waits for the limit, so that a trial within it sees no signal at all.
    first_tick = min(max(limit - elapsed(), 0) + _GRACE_SECONDS, _LONGEST_WAIT_SECONDS)
    their_handler = signal.signal(signal.SIGALRM, check)
    their_timer = signal.setitimer(signal.ITIMER_REAL, first_tick, _TICK_SECONDS)
    try:
        yield
    except _Alarm as alarm:
        raise time_limit_error(limit) from alarm
    finally:
        signal.setitimer(signal.ITIMER_REAL, *their_timer)
        signal.signal(signal.SIGALRM, their_handler or signal.SIG_DFL)
