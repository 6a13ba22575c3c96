"""The executor on long-lived workers, local ones or Ray's, each with one batch in flight.

Retries happen here and not in Ray, which gives up during a node's loss, and lets one crashing call
use up the retries of those behind it.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import Backlog, BatchReport
from sweep.execution.crew import Crew, Lost, Member
from sweep.execution.runner import SLICE_SECONDS

# Compiling does not count against a time limit, and only the worker can tell the two apart.
_GRACE_SECONDS = 10.0
# Once the command is to stop, a trial that cannot pause has this long to finish.
_LAST_SECONDS = 0.5


@dataclass
class _Call:
    team: list[Member]
    batch: list[Job]
    begun: float


class Pool:
    """Hands batches to idle workers, and takes back the work of those that are lost."""

    def __init__(self, options: RayExecution, crew: Crew) -> None:
        self._options, self._crew = options, crew
        self._calls: dict[Any, _Call] = {}
        self._worked_seconds = 0.0

    def execute(
        self,
        backlog: Backlog,
        stopping: Callable[[], bool],
        leaving: Callable[[], bool] = lambda: False,
    ) -> Iterator[BatchReport]:
        """Once `leaving`, it begins nothing more, but waits for all that is under way."""
        stopped = math.inf
        while self._calls or (backlog and not stopping() and not leaving()):
            if stopping():
                stopped = min(stopped, time.monotonic())
                self._abandon(backlog, stopped)
            elif not leaving():
                running = (job for call in self._calls.values() for job in call.batch)
                self._crew.scale_up(chain(running, backlog), self._seconds_of_work(backlog))
                self._dispatch(backlog)
            reports = self._collect(backlog)
            # Workers get their next batch before the driver turns to storing the last.
            if not stopping() and not leaving():
                self._dispatch(backlog)
            yield from reports or [BatchReport()]

    def _seconds_of_work(self, backlog: Backlog) -> float:
        under_way = sum(time.monotonic() - call.begun for call in self._calls.values())
        return self._worked_seconds + under_way + backlog.seconds_left()

    def _dispatch(self, backlog: Backlog) -> None:
        while backlog and self._crew.idle:
            batch = backlog.take(self._crew.size)
            team = [self._crew.idle.pop()] if batch[1:] else self._team(batch[0], len(backlog))
            self._calls[self._crew.begin(team, batch)] = _Call(team, batch, time.monotonic())

    def _team(self, job: Job, others_waiting: int) -> list[Member]:
        """Workers that no waiting job needs help this one. Teams form anew for every slice."""
        idle, trial = self._crew.idle, job.trial.id
        spare = max(len(idle) // (others_waiting + 1), 1)
        size = min(self._crew.team_size(job), spare)
        idle.sort(key=lambda member: member.holds == trial)
        return [idle.pop() for _ in range(size)]

    def _is_stuck(self, call: _Call) -> bool:
        """Whether a worker that has not come back must be stuck in one step."""
        left = (self._options.time_limit or math.inf) - call.batch[0].progress.seconds
        return time.monotonic() > call.begun + max(left, 0) + SLICE_SECONDS + _GRACE_SECONDS

    def _collect(self, backlog: Backlog) -> list[BatchReport]:
        reports = []
        for ready in self._crew.wait(list(self._calls)):
            call = self._calls.pop(ready)
            try:
                done = self._crew.outcome(ready)
            except Lost as error:
                reports.append(self._lose(call, backlog, f"WorkerCrashed: {error}"))
                continue
            self._worked_seconds += sum(result.metrics["seconds"] for result in done.results)
            if done.is_spoiled:
                self._crew.discard(call.team)
            else:
                self._crew.idle += reversed(call.team)
            reports.append(backlog.settle(call.batch, done))
        for stuck in [key for key, call in self._calls.items() if self._is_stuck(call)]:
            cause = f"TimeoutError: passed executor.time_limit={self._options.time_limit:g} s"
            reports.append(self._lose(self._calls.pop(stuck), backlog, cause))
        return reports

    def _abandon(self, backlog: Backlog, stopped: float) -> None:
        """End the trials that have not paused with their slice. The next command runs them."""
        for key, call in list(self._calls.items()):
            if time.monotonic() > max(call.begun + SLICE_SECONDS, stopped) + _LAST_SECONDS:
                self._crew.discard(self._calls.pop(key).team)
                backlog.put_back(call.batch)

    def _lose(self, call: _Call, backlog: Backlog, cause: str) -> BatchReport:
        """Only a job that ran alone is blamed, so that no trial fails for another's crash."""
        self._crew.discard(call.team)
        self._crew.recheck()
        for job in call.batch:
            job.suspect = True
        if len(call.batch) == 1:
            call.batch[0].crashes += 1
        if call.batch[0].crashes > self._options.retries:
            backlog.put_back(call.batch, ended=1)
            return BatchReport([call.batch[0].result("failed", cause)])
        backlog.put_back(call.batch)
        return BatchReport()
