"""The progress display: a bar on a terminal, and a line now and then in a log."""

import time
from collections.abc import Sequence
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from sweep.core.job import Job
from sweep.execution.backlog import BatchReport

_LOG_SECONDS = 10.0
# Without markup, so that users' brackets and colons stay text.
error_console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


class ProgressDisplay:
    """Trials are weighted by their expected cost, since the long ones run first."""

    def __init__(self, jobs: Sequence[Job], enabled: bool) -> None:
        self._left = {job.trial.id: job.trial.expected_seconds() for job in jobs}
        self._count, self._total = len(jobs), sum(self._left.values())
        self._done, self._failed = 0.0, 0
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
        self._task = self._bar.add_task("Starting", total=self._total or 1)
        self._bar.start()

    def count(self, report: BatchReport) -> None:
        for result in report.results:
            self._done += self._left.pop(result.trial)
            self._failed += not result.finished
        if job := report.paused:
            share = job.progress.evaluations / job.trial.cell.algorithm.expected_evaluations()
            left = job.trial.expected_seconds() * max(1 - share, 0.05)
            self._done += self._left[job.trial.id] - left
            self._left[job.trial.id] = left
        if self._done and not self._first:
            self._first = time.monotonic(), self._done

    def refresh(self, tracking: str = "") -> None:
        parts = [f"{self._count - len(self._left):,}/{self._count:,} trials"] if self._count else []
        if self._failed:
            parts.append(f"{self._failed:,} failed")
        if self._left and self._first and self._done > self._first[1]:
            pace = (time.monotonic() - self._first[0]) / (self._done - self._first[1])
            seconds = min(round(pace * (self._total - self._done)), 10**9)
            parts.append(f"about {timedelta(seconds=seconds)} left")
        text = ", ".join(filter(None, [*parts, tracking]))
        self._bar.update(self._task, completed=self._done, description=text)
        if self._logs and time.monotonic() - self._logged > _LOG_SECONDS:
            error_console.print(text)
            self._logged = time.monotonic()

    def close(self) -> None:
        if not self._bar.disable:
            self._bar.stop()
