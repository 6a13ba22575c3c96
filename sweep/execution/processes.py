"""Ends the processes that a trial started: after its turn, or once its worker has died.

The watchdog runs this file as a script, so it imports nothing of ours.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_MARK = "STOCKSWEEP_WORKER"
_POLL_SECONDS, _KILL_SECONDS = 0.2, 2.0
# Python starts these once, for all pools, and they end with the process that they serve.
_SERVICES = ("resource_tracker", "multiprocessing.forkserver import main")


@contextmanager
def ending_children() -> Iterator[set[psutil.Process]]:
    """Once the block has ended, so have the processes that began in it. Gives those it killed."""
    earlier = {child for child in _children() if not _is_service(child)}

    def started() -> list[psutil.Process]:
        roots = set(_children()) - earlier
        return [each for each in _families(roots) if not (each in roots and _is_service(each))]

    killed: set[psutil.Process] = set()
    try:
        yield killed
    finally:
        killed |= _kill(started)
        # It must collect its own, or it would take them to be running still.
        if multiprocessing := sys.modules.get("multiprocessing"):
            multiprocessing.active_children()
        for child in set(_children()) - earlier:
            with suppress(ChildProcessError):
                if not _is_alive(child):
                    os.waitpid(child.pid, os.WNOHANG)


def kill_tree(pid: int) -> None:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        _kill(lambda: _families([root]))


@contextmanager
def watched(driver: int | None) -> Iterator[Path]:
    """If this process or the driver dies in the block, a watchdog kills this one's offspring.

    It knows a program by a variable in its environment, and a fork by a file that it has open.
    Gives a scratch folder, which is removed in either case.
    """
    with tempfile.TemporaryDirectory(prefix="sweep-", ignore_cleanup_errors=True) as name:
        mark = Path(name).resolve() / "mark"
        owners = map(str, {os.getpid(), driver or os.getpid()})
        with mark.open("w"):
            subprocess.run(
                [sys.executable, "-P", __file__, str(mark), *owners],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": str(Path(psutil.__file__).parent.parent)},
                start_new_session=True,
            )
            # A trial may run a campaign of its own, and so marks add up.
            os.environ[_MARK] = os.environ.get(_MARK, "") + f"{mark};"
            try:
                yield mark.parent
            finally:
                if others := os.environ.pop(_MARK, "").replace(f"{mark};", ""):
                    os.environ[_MARK] = others


def _watch(mark: str, owners: list[str]) -> None:
    with suppress(psutil.NoSuchProcess):
        processes = [psutil.Process(int(owner)) for owner in owners]
        while Path(mark).exists() and all(map(_is_alive, processes)):
            time.sleep(_POLL_SECONDS)
    if Path(mark).exists():
        _kill(lambda: _families(each for each in psutil.process_iter() if _bears(each, mark)))
        shutil.rmtree(Path(mark).parent, ignore_errors=True)


def _bears(process: psutil.Process, mark: str) -> bool:
    with suppress(psutil.Error, OSError):
        is_heir = mark in process.environ().get(_MARK, "")
        return is_heir or any(file.path == mark for file in process.open_files())
    return False


def _children() -> list[psutil.Process]:
    # Listing them reads the whole process table, and most trials have none.
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return []
    return list(psutil.Process().children())


def _families(roots: Iterable[psutil.Process]) -> list[psutil.Process]:
    found = []
    for root in roots:
        with suppress(psutil.Error):
            found += [root, *root.children(recursive=True)]
    return found


def _kill(find: Callable[[], list[psutil.Process]]) -> set[psutil.Process]:
    """Again and again, since one may start another meanwhile."""
    killed: set[psutil.Process] = set()
    deadline = time.monotonic() + _KILL_SECONDS
    while (living := list(filter(_is_alive, find()))) and time.monotonic() < deadline:
        for process in living:
            with suppress(psutil.Error):
                process.kill()
        killed.update(living)
        time.sleep(0.005)
    return killed


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _is_service(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return any(service in word for word in process.cmdline() for service in _SERVICES)
    return False


# The fork leaves the watchdog no child of the process that it watches.
if __name__ == "__main__" and not os.fork():
    _watch(sys.argv[1], sys.argv[2:])
