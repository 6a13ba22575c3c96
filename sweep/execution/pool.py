"""The executor on Ray: long-lived actors, each with one batch in flight.

Retries happen here and not in Ray, which gives up during a node's loss, and lets one crashing call
use up the retries of those behind it.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import ray
from ray.exceptions import RayError

from sweep.execution.jobs import Backlog, Job, Report
from sweep.execution.options import RayExecution
from sweep.execution.parcel import parcel
from sweep.execution.roster import Actor, Roster
from sweep.execution.runner import SLICE_SECONDS

_TICK_SECONDS = 0.1
# Compiling does not count against a time limit, and only the worker can tell the two apart.
_GRACE_SECONDS = 10.0


@dataclass
class _Call:
    team: list[Actor]
    batch: list[Job]
    deadline: float


class Pool:
    def __init__(self, options: RayExecution, roster: Roster) -> None:
        self._options, self._roster = options, roster
        self._calls: dict[Any, _Call] = {}

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[Report]:
        while self._calls or (backlog and not stopping()):
            if not stopping():
                running = (job for call in self._calls.values() for job in call.batch)
                self._roster.recruit(map(self._options.team_size, chain(running, backlog)))
                self._dispatch(backlog)
            reports = self._collect(backlog)
            # Workers get their next batch before the driver turns to storing the last.
            if not stopping():
                self._dispatch(backlog)
            yield from reports or [Report()]

    def _dispatch(self, backlog: Backlog) -> None:
        while backlog and self._roster.idle:
            batch = backlog.take(self._roster.size)
            if len(batch) > 1:
                team = [self._roster.idle.pop()]
                call = team[0].handle.run.remote(parcel(batch))
            else:
                team = self._team(batch[0], len(backlog))
                call = self._lead(team, batch[0])
            self._calls[call] = _Call(team, batch, self._deadline(batch[0]))

    def _team(self, job: Job, others_waiting: int) -> list[Actor]:
        """Workers that no waiting job needs help this one. Teams form anew for every slice."""
        idle, trial = self._roster.idle, job.trial.id
        size = min(self._options.team_size(job), max(len(idle) // (others_waiting + 1), 1))
        idle.sort(key=lambda actor: actor.holds == trial)
        return [idle.pop() for _ in range(size)]

    @staticmethod
    def _lead(team: list[Actor], job: Job) -> Any:
        newcomers = [actor for actor in team if actor.holds != job.trial.id]
        trial = ray.put(parcel(job.trial)) if newcomers else None
        held = [actor.handle.hold.remote(trial, actor is not team[0]) for actor in newcomers]
        for actor in newcomers:
            actor.holds = job.trial.id
        return team[0].handle.lead.remote(job.progress, [actor.handle for actor in team[1:]], *held)

    def _deadline(self, job: Job) -> float:
        """When a worker that has not come back must be stuck in one step."""
        left = (self._options.time_limit or math.inf) - job.progress.seconds
        return time.monotonic() + max(left, 0) + SLICE_SECONDS + _GRACE_SECONDS

    def _collect(self, backlog: Backlog) -> list[Report]:
        awaited = [*self._calls, *self._roster.greetings]
        if not awaited:
            return []
        ray.wait(awaited, timeout=_TICK_SECONDS)
        reports = []
        for ready in ray.wait(awaited, num_returns=len(awaited), timeout=0)[0]:
            if ready not in self._calls:
                self._roster.admit(ready)
                continue
            call = self._calls.pop(ready)
            try:
                done = ray.get(ready)
            except RayError as error:
                cause = f"WorkerCrashed: its worker process died or was lost\n\n{error}"
                reports.append(self._lose(call, backlog, cause))
            else:
                self._roster.idle += reversed(call.team)
                reports.append(backlog.settle(call.batch, done))
        for stuck in [key for key, call in self._calls.items() if time.monotonic() > call.deadline]:
            cause = f"TimeoutError: passed executor.time_limit={self._options.time_limit:g} s"
            reports.append(self._lose(self._calls.pop(stuck), backlog, cause))
        return reports

    def _lose(self, call: _Call, backlog: Backlog, cause: str) -> Report:
        """Only a job that ran alone is blamed, so that no trial fails for another's crash."""
        self._roster.dismiss(call.team)
        for job in call.batch:
            job.suspect = True
            job.crashes += len(call.batch) == 1
        if call.batch[0].crashes > self._options.retries:
            return Report([call.batch[0].result("failed", cause)])
        backlog.put_back(call.batch)
        return Report()
