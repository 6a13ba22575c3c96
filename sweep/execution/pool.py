"""The executor on Ray: long-lived actors, each with one batch in flight.

Retries happen here and not in Ray, which gives up during a node's loss, and lets one crashing call
use up the retries of those behind it.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import ray
from ray.exceptions import RayError

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.actors import Actor, ActorSet
from sweep.execution.backlog import Backlog, BatchReport, team_size
from sweep.execution.runner import SLICE_SECONDS
from sweep.execution.transfer import by_value

_TICK_SECONDS = 0.1
# Compiling does not count against a time limit, and only the worker can tell the two apart.
_GRACE_SECONDS = 10.0


@dataclass
class _Call:
    team: list[Actor]
    batch: list[Job]
    deadline: float


class Pool:
    """Hands batches to idle actors, and takes back the work of those that are lost."""

    def __init__(self, options: RayExecution, actors: ActorSet) -> None:
        self._options, self._actors = options, actors
        self._calls: dict[Any, _Call] = {}

    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        while self._calls or (backlog and not stopping()):
            if not stopping():
                running = (job for call in self._calls.values() for job in call.batch)
                split = self._options.split
                self._actors.scale_up(team_size(job, split) for job in chain(running, backlog))
                self._dispatch(backlog)
            reports = self._collect(backlog)
            # Workers get their next batch before the driver turns to storing the last.
            if not stopping():
                self._dispatch(backlog)
            yield from reports or [BatchReport()]

    def _dispatch(self, backlog: Backlog) -> None:
        while backlog and self._actors.idle:
            batch = backlog.take(self._actors.size)
            if len(batch) > 1:
                team = [self._actors.idle.pop()]
                call = team[0].handle.run.remote(by_value(batch))
            else:
                team = self._team(batch[0], len(backlog))
                call = self._lead(team, batch[0])
            self._calls[call] = _Call(team, batch, self._deadline(batch[0]))

    def _team(self, job: Job, others_waiting: int) -> list[Actor]:
        """Workers that no waiting job needs help this one. Teams form anew for every slice."""
        idle, trial = self._actors.idle, job.trial.id
        spare = max(len(idle) // (others_waiting + 1), 1)
        size = min(team_size(job, self._options.split), spare)
        idle.sort(key=lambda actor: actor.holds == trial)
        return [idle.pop() for _ in range(size)]

    @staticmethod
    def _lead(team: list[Actor], job: Job) -> Any:
        newcomers = [actor for actor in team if actor.holds != job.trial.id]
        trial = ray.put(by_value(job.trial)) if newcomers else None
        held = [actor.handle.hold.remote(trial, actor is not team[0]) for actor in newcomers]
        for actor in newcomers:
            actor.holds = job.trial.id
        return team[0].handle.lead.remote(job.progress, [actor.handle for actor in team[1:]], *held)

    def _deadline(self, job: Job) -> float:
        """When a worker that has not come back must be stuck in one step."""
        left = (self._options.time_limit or math.inf) - job.progress.seconds
        return time.monotonic() + max(left, 0) + SLICE_SECONDS + _GRACE_SECONDS

    def _collect(self, backlog: Backlog) -> list[BatchReport]:
        awaited = [*self._calls, *self._actors.starting]
        if not awaited:
            return []
        ray.wait(awaited, timeout=_TICK_SECONDS)
        reports = []
        for ready in ray.wait(awaited, num_returns=len(awaited), timeout=0)[0]:
            if ready not in self._calls:
                self._actors.admit(ready)
                continue
            call = self._calls.pop(ready)
            try:
                done = ray.get(ready)
            except RayError as error:
                cause = f"WorkerCrashed: its worker process died or was lost\n\n{error}"
                reports.append(self._lose(call, backlog, cause))
            else:
                sys.stderr.writelines(done.outputs.values())
                self._actors.idle += reversed(call.team)
                reports.append(backlog.settle(call.batch, done))
        for stuck in [key for key, call in self._calls.items() if time.monotonic() > call.deadline]:
            cause = f"TimeoutError: passed executor.time_limit={self._options.time_limit:g} s"
            reports.append(self._lose(self._calls.pop(stuck), backlog, cause))
        return reports

    def _lose(self, call: _Call, backlog: Backlog, cause: str) -> BatchReport:
        """Only a job that ran alone is blamed, so that no trial fails for another's crash."""
        self._actors.discard(call.team)
        for job in call.batch:
            job.suspect = True
        if len(call.batch) == 1:
            call.batch[0].crashes += 1
        if call.batch[0].crashes > self._options.retries:
            backlog.put_back(call.batch, ended=1)
            return BatchReport([call.batch[0].result("failed", cause)])
        backlog.put_back(call.batch)
        return BatchReport()
