"""Keeps a trial that exits, hangs or changes its process from reaching any other."""

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from numba.core.compiler_lock import global_compiler_lock

from sweep.core.trial import Cell
from sweep.execution.processes import ending_children
from sweep.support.errors import time_limit_error
from sweep.tasks.launch import adopting_orphans
from sweep.usercode import modules
from sweep.usercode.sources import is_library

# A trial that works in short steps stops by itself, between two of them, before this has passed.
_GRACE_SECONDS = 1.0
_TICK_SECONDS = 0.2
# The most that every system's timer takes.
_LONGEST_WAIT_SECONDS = 1e8
_SIGNALS = sorted(signal.valid_signals())


class _Aftermath(threading.local):
    """What became of this thread's turns, since its executor last looked."""

    # One left processes, threads or closed streams, on which its modules may still count.
    is_spoiled = False
    # The last was cut short by Ctrl-C, so its failure is not its own.
    is_abandoned = False


aftermath = _Aftermath()


class _Alarm(BaseException):
    """No Exception, so that a retry loop in the user's code does not swallow it."""


class _Stop(KeyboardInterrupt):
    """The user's own second Ctrl-C, and not one that a trial raised."""


@contextmanager
def guarded(limit: float | None, elapsed: Callable[[], float], cell: Cell) -> Iterator[None]:
    """One turn of a trial. Whatever goes wrong in it leaves the block as an Exception."""
    if not cell.has_users_code:
        with interrupted_after(limit, elapsed):
            yield
    elif threading.current_thread() is not threading.main_thread():
        # The rest of the process is the calling program's, which is running meanwhile.
        with modules.kept_folder(), as_exception():
            yield
    else:
        with (
            _restored(),
            as_exception(),
            _abandoned_on_request(),
            interrupted_after(limit, elapsed),
        ):
            yield


@contextmanager
def as_exception() -> Iterator[None]:
    """Only an Exception that can be put into words leaves the block."""
    process = os.getpid()
    try:
        yield
    except _Stop:
        raise KeyboardInterrupt from None
    except SystemExit as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        # This is how Ray ends a worker whose node shuts down, and that is no fault of the trial's.
        if frame.f_globals.get("__name__", "").partition(".")[0] == "ray":
            raise
        raise RuntimeError(f"the code called sys.exit({error.code!r})") from error
    except BaseException as error:
        if isinstance(error, Exception) and _has_text(error):
            raise
        raise RuntimeError(f"the code raised {type(error).__name__}") from error
    finally:
        # A fork of the trial's must not go on as a second worker.
        if os.getpid() != process:
            os._exit(0)


def _has_text(error: Exception) -> bool:
    with suppress(Exception):
        return isinstance(str(error), str)
    return False


@contextmanager
def _restored() -> Iterator[None]:
    """Undoes what can be undone, and notes what cannot."""
    threads, outputs = set(threading.enumerate()), _outputs()
    with modules.kept_folder(), _kept_settings():
        try:
            with adopting_orphans(), ending_children() as ended:
                yield
        finally:
            left = [each for each in set(threading.enumerate()) - threads if not _is_service(each)]
            # A pool's threads end once they see that its processes have.
            deadline = time.monotonic() + (_GRACE_SECONDS if ended else 0)
            for thread in left:
                thread.join(max(deadline - time.monotonic(), 0))
            aftermath.is_spoiled |= bool(ended or left) or _outputs() != outputs


def _is_service(thread: threading.Thread) -> bool:
    """Such as tqdm's monitor, which is not worth a new worker for every trial."""
    code = getattr(thread, "_target", None) or type(thread)
    is_foreign = isinstance(thread, threading._DummyThread)
    return is_foreign or (thread.daemon and is_library(getattr(code, "__module__", "")))


def _outputs() -> list[int]:
    with suppress(OSError, ValueError):
        streams = (sys.__stdout__, sys.__stderr__)
        return [os.fstat(stream.fileno()).st_ino for stream in streams if stream]
    return []


@contextmanager
def _kept_settings() -> Iterator[None]:
    environment, path, arguments = dict(os.environ), list(sys.path), list(sys.argv)
    streams = sys.stdin, sys.stdout, sys.stderr
    handlers = {number: signal.getsignal(number) for number in _SIGNALS}
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    has_timer = any(signal.getitimer(signal.ITIMER_REAL))
    os.umask(mask := os.umask(0o077))
    try:
        yield
    finally:
        os.umask(mask)
        if not has_timer:
            signal.setitimer(signal.ITIMER_REAL, 0)
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) != handler:
                signal.signal(number, handler)
        sys.stdin, sys.stdout, sys.stderr = streams
        sys.path[:], sys.argv[:] = path, arguments
        for name in os.environ.keys() - environment.keys():
            del os.environ[name]
        os.environ.update(environment.items() - os.environ.items())


@contextmanager
def _abandoned_on_request() -> Iterator[None]:
    """After Ctrl-C, a trial has a moment to pause or to finish. Then it is cut short."""
    process = os.getpid()

    def abandon(number: int, frame: object) -> None:
        raise _Alarm

    def handle(number: int, frame: Any) -> None:
        if os.getpid() != process:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        try:
            theirs[number](number, frame)
        except KeyboardInterrupt:
            raise _Stop from None
        asked.set()
        signal.signal(signal.SIGALRM, abandon)
        signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS, _TICK_SECONDS)

    asked = threading.Event()
    theirs: dict[int, Any] = {}
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)):
                theirs[number] = handler
                stack.callback(signal.signal, number, signal.signal(number, handle))
        try:
            yield
        except BaseException:
            # A terminal's Ctrl-C also reaches the trial's children, and so may make it fail.
            aftermath.is_abandoned = asked.is_set()
            raise
        finally:
            if asked.is_set():
                signal.setitimer(signal.ITIMER_REAL, 0)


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
