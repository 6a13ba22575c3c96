"""How far a command has come: on the terminal, in a log, and in a file for `sweep status`."""

import json
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from sweep.core.job import Job
from sweep.execution.backlog import Backlog, BatchReport
from sweep.support.files import replacing

_LOG_SECONDS = 10.0
# Without markup, so that users' brackets and colons stay text.
error_console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


class Pace(NamedTuple):
    """Of the trials that this command runs."""

    ended: int
    total: int
    trials_a_second: float
    seconds_left: int | None


class ProgressDisplay:
    """Trials are weighted by their expected cost, since the long ones run first."""

    def __init__(self, jobs: Sequence[Job], enabled: bool) -> None:
        self._left: dict[str, float] = {}
        self._count, self._total = 0, 0.0
        self._done, self._failed = 0.0, 0
        self._begun, self.to_come = time.monotonic(), 0
        self.extend(jobs)
        # When work was first reported, and how much: start-up says nothing of the pace.
        self._first: tuple[float, float] | None = None
        self._logged = time.monotonic()
        self._logs = enabled and not error_console.is_terminal
        self._bar = Progress(
            BarColumn(),
            TextColumn("{task.description}", markup=False),
            console=error_console,
            transient=True,
            redirect_stdout=False,
            disable=not (enabled and error_console.is_terminal),
        )
        self._task = self._bar.add_task("Starting", total=1)
        self._bar.start()

    def extend(self, jobs: Iterable[Job]) -> None:
        added = {job.trial.id: job.trial.expected_seconds() for job in jobs}
        self._left |= added
        self._count, self._total = self._count + len(added), self._total + sum(added.values())

    def pace(self) -> Pace:
        ended, seconds_left = self._count - len(self._left), None
        if self._first and self._done > self._first[1] and (self._left or self.to_come):
            each = (time.monotonic() - self._first[0]) / (self._done - self._first[1])
            seconds_left = min(round(each * (self._whole() - self._done)), 10**9)
        rate = ended / max(time.monotonic() - self._begun, 1e-9)
        return Pace(ended, self._count + self.to_come, rate, seconds_left)

    def _whole(self) -> float:
        return self._total * (1 + self.to_come / max(self._count, 1)) or 1.0

    def count(self, report: BatchReport) -> None:
        for result in report.results:
            self._done += self._left.pop(result.trial)
            self._failed += not result.finished
        if job := report.paused:
            share = job.progress.evaluations / job.trial.cell.task.expected_evaluations()
            left = job.trial.expected_seconds() * max(1 - share, 0.05)
            self._done += self._left[job.trial.id] - left
            self._left[job.trial.id] = left
        if self._done and not self._first:
            self._first = time.monotonic(), self._done

    def refresh(self, tracking: str = "") -> None:
        ended, total, _, seconds_left = self.pace()
        parts = [f"{ended:,}/{total:,} trials"] if total else []
        if self._failed:
            parts.append(f"{self._failed:,} failed")
        if seconds_left is not None:
            parts.append(f"about {timedelta(seconds=seconds_left)} left")
        text = ", ".join(filter(None, [*parts, tracking]))
        self._bar.update(self._task, completed=self._done / self._whole(), description=text)
        if self._logs and time.monotonic() - self._logged > _LOG_SECONDS:
            error_console.print(text)
            self._logged = time.monotonic()

    def close(self) -> None:
        if not self._bar.disable:
            self._bar.stop()


# Each shard has its own.
ACTIVITY_FILES = ".activity*.json"
_WRITE_SECONDS = 1.0
# An older file was left by a command that was killed.
_STALE_SECONDS = 10.0


@contextmanager
def published(
    folders: Sequence[Path], display: ProgressDisplay, backlog: Backlog, shard: str | None = None
) -> Iterator[None]:
    """From a thread, because a serial run does not come up for air during a trial."""
    ended = threading.Event()
    name = ACTIVITY_FILES.replace("*", f".{shard.replace('/', '-')}" if shard else "")

    def publish() -> None:
        while not ended.wait(_WRITE_SECONDS):
            jobs = list(backlog.running.values())
            running = [job.trial.name for job in jobs]
            text = json.dumps(display.pace()._asdict() | {"running": running})
            for folder in folders:
                with suppress(OSError), replacing(folder / name) as draft:
                    draft.write_text(text)

    thread = threading.Thread(target=publish, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
        for folder in folders:
            with suppress(OSError):
                (folder / name).unlink()


def read_activity(folder: Path) -> dict[str, Any] | None:
    """None unless a command is running trials. Shards are added up."""
    paces, running = [], []
    for path in sorted(folder.glob(ACTIVITY_FILES)):
        with suppress(OSError, ValueError, KeyError, TypeError):
            if path.is_file() and time.time() - path.stat().st_mtime < _STALE_SECONDS:
                activity = json.loads(path.read_text())
                paces.append(Pace._make(activity[name] for name in Pace._fields))
                running += activity["running"]
    if not paces:
        return None
    ended, total, rates, waits = zip(*paces, strict=True)
    longest = max((wait for wait in waits if wait is not None), default=None)
    return Pace(sum(ended), sum(total), sum(rates), longest)._asdict() | {"running": running}
