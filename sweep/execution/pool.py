"""The executor on long-lived workers, local ones or Ray's, each with one batch in flight.

Retries happen here and not in Ray, which gives up during a node's loss, and lets one crashing call
use up the retries of those behind it.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from sweep.core.job import Job
from sweep.core.options import RayExecution
from sweep.execution.backlog import Backlog, BatchOutcome, BatchReport
from sweep.execution.crew import Crew, Lost, Member, Workload
from sweep.execution.crowding import Crowding
from sweep.execution.runner import SLICE_SECONDS
from sweep.execution.shortage import Shortage, out_of_memory

# Compiling does not count against a time limit, and only the worker can tell the two apart.
_GRACE_SECONDS = 10.0
# Once the command is to stop, a trial that cannot pause has this long to finish.
_LAST_SECONDS = 0.5
# A batch is recalled this long after its expected time, or after twice that if no worker is idle.
_LATE_SECONDS = 0.2


@dataclass(eq=False)
class _Call:
    team: list[Member]
    batch: list[Job]
    begun: float
    expected_seconds: float
    # The most trials that its node has had meanwhile, and the most that it was allowed.
    crowd: int
    limit: float
    # The results that were reported when it was recalled. `batch` no longer has their jobs.
    reported: int = 0
    next_recall: float = 0.0


class Pool:
    """Hands batches to idle workers, and takes back the work of those that are late or lost."""

    def __init__(self, options: RayExecution, crew: Crew) -> None:
        self._options, self._crew = options, crew
        self._calls: dict[Any, _Call] = {}
        self._recalls: dict[Any, _Call] = {}
        self._crowding = Crowding()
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
                self._crew.scale(self._workload(backlog))
                self._dispatch(backlog)
            self._recall(is_wanted=stopping() or (bool(self._crew.idle) and not backlog))
            reports = self._collect(backlog)
            # Workers get their next batch before the driver turns to storing the last.
            if not stopping() and not leaving():
                self._dispatch(backlog)
            yield from reports or [BatchReport()]

    def _workload(self, backlog: Backlog) -> Workload:
        now, calls = time.monotonic(), self._calls.values()
        under_way = sum(max(now - call.begun, call.expected_seconds) for call in calls)
        return Workload(
            jobs=chain((job for call in calls for job in call.batch), backlog),
            seconds_done=self._worked_seconds,
            seconds_left=under_way + backlog.seconds_left(),
            is_timed=bool(backlog.lengths) or not backlog.has_users_code,
        )

    def _dispatch(self, backlog: Backlog) -> None:
        while backlog and self._crew.idle:
            take = self._take_with_room if self._crowding else self._take
            if not (taken := take(backlog)):
                return
            team, batch = taken
            expected = sum(map(backlog.lengths.seconds, batch))
            limit = self._crowding.limit(batch[0])
            call = _Call(team, batch, time.monotonic(), expected, 1, limit)
            self._calls[self._crew.begin(team, batch)] = call
            if not backlog or not self._crew.idle or self._crowding:
                self._count_crowds()

    def _take(self, backlog: Backlog) -> tuple[list[Member], list[Job]]:
        batch = backlog.take(self._crew.size, is_recallable=bool(self._crew.idle[-1].folder))
        team = [self._crew.idle.pop()] if batch[1:] else self._team(batch[0], len(backlog))
        return team, batch

    def _take_with_room(self, backlog: Backlog) -> tuple[list[Member], list[Job]] | None:
        """Once memory has run out, a job waits for a node with room, and gets no helpers."""
        crew, crowding = self._crew, self._crowding
        busy = ((member, call.batch[0]) for call in self._calls.values() for member in call.team)
        places, most_memory = crowding.places(crew.idle, busy), crew.most_memory()
        for member in {each.node: each for each in places}.values():
            crowd = places[member]
            admits = partial(crowding.admits, member=member, crowd=crowd, most_memory=most_memory)
            if backlog.bring_forward(admits):
                batch = backlog.take(
                    crew.size, bool(member.folder), lambda job: crowding.limit(job) < math.inf
                )
                crew.idle.remove(member)
                if crowding.limit(batch[0]) == 1:
                    crew.clear_node(member.node)
                return [member], batch
        return None

    def _count_crowds(self) -> None:
        counts = Counter(member.node for call in self._calls.values() for member in call.team)
        for call in self._calls.values():
            call.crowd = max(call.crowd, counts[call.team[0].node])

    def _team(self, job: Job, others_waiting: int) -> list[Member]:
        """Workers that no waiting job needs help this one. Teams form anew for every slice."""
        idle, trial = self._crew.idle, job.trial.id
        spare = max(len(idle) // (others_waiting + 1), 1)
        size = min(self._crew.team_size(job), spare)
        idle.sort(key=lambda member: member.holds == trial)
        return [idle.pop() for _ in range(size)]

    def _recall(self, is_wanted: bool) -> None:
        """Asks for what a late batch has finished, and for what it has not begun."""
        now = time.monotonic()
        for call in self._calls.values():
            allowed = call.expected_seconds * (1 if is_wanted else 2)
            is_late = now > max(call.begun + allowed + _LATE_SECONDS, call.next_recall)
            if is_late and len(call.batch) > 1 and call.batch[0].trial.cell.has_users_code:
                call.next_recall = math.inf
                self._recalls[self._crew.recall(call.team[0], call.batch)] = call

    def _is_stuck(self, call: _Call) -> bool:
        """Whether a worker that has not come back must be stuck in one step."""
        left = (self._options.time_limit or math.inf) - call.batch[0].progress.seconds
        return time.monotonic() > call.begun + max(left, 0) + SLICE_SECONDS + _GRACE_SECONDS

    def _collect(self, backlog: Backlog) -> list[BatchReport]:
        reports = []
        for ready in self._crew.wait([*self._calls, *self._recalls]):
            if ready in self._recalls:
                reports.append(self._take_back(ready, backlog))
            else:
                reports.append(self._end(ready, backlog))
        for stuck in [key for key, call in self._calls.items() if self._is_stuck(call)]:
            cause = f"TimeoutError: passed executor.time_limit={self._options.time_limit:g} s"
            reports.append(self._lose(self._calls.pop(stuck), backlog, cause))
        self._worked_seconds += sum(
            result.metrics["seconds"] for report in reports for result in report.results
        )
        return reports

    def _take_back(self, recall: Any, backlog: Backlog) -> BatchReport:
        call = self._recalls.pop(recall)
        if call not in self._calls.values():
            return BatchReport()
        if (done := self._crew.recalled(recall)) is None:
            call.next_recall = time.monotonic() + SLICE_SECONDS
            return BatchReport()
        report = backlog.settle(call.batch, done, is_going_on=True)
        call.reported = len(done.results)
        call.batch = [call.batch[call.reported]]
        return report

    def _end(self, ready: Any, backlog: Backlog) -> BatchReport:
        call = self._calls.pop(ready)
        try:
            done = self._crew.outcome(call.team[0], ready)
        except Lost as error:
            return self._lose(call, backlog, f"WorkerCrashed: {error}", error.shortage)
        if done.is_spoiled:
            self._crew.discard(call.team)
        else:
            self._crew.idle += reversed(call.team)
        done = self._crew.show(_unreported(done, call.reported))
        if done.shortage and done.results and call.limit > 1:
            self._crowding.make_room(call.batch[len(done.results) - 1], call.crowd)
            done = done._replace(results=done.results[:-1])
        return backlog.settle(call.batch, done)

    def _abandon(self, backlog: Backlog, stopped: float) -> None:
        """End the trials that have not paused with their slice. The next command runs them."""
        for key, call in list(self._calls.items()):
            if time.monotonic() > max(call.begun + SLICE_SECONDS, stopped) + _LAST_SECONDS:
                self._crew.discard(self._calls.pop(key).team)
                backlog.put_back(call.batch)

    def _lose(
        self, call: _Call, backlog: Backlog, cause: str, shortage: Shortage = Shortage.NONE
    ) -> BatchReport:
        """Only a job that ran alone is blamed, so that no trial fails for another's crash."""
        self._crew.discard(call.team)
        self._crew.recheck()
        for job in call.batch:
            job.suspect = True
        error = None if call.batch[1:] else self._blame(call, cause, shortage)
        backlog.put_back(call.batch, ended=int(bool(error)))
        return BatchReport([call.batch[0].result("failed", error)] if error else [])

    def _blame(self, call: _Call, cause: str, shortage: Shortage) -> str | None:
        """The job's error, if it gets no further try. One with more room is not counted."""
        (job,) = call.batch
        if shortage and call.limit > 1:
            self._crowding.make_room(job, call.crowd)
            return None
        if shortage is Shortage.CERTAIN:
            return out_of_memory(cause.partition(": ")[2])
        job.crashes += 1
        return cause if job.crashes > self._options.retries else None


def _unreported(done: BatchOutcome, reported: int) -> BatchOutcome:
    earlier = {result.trial for result in done.results[:reported]}
    outputs = {trial: text for trial, text in done.outputs.items() if trial not in earlier}
    return done._replace(results=done.results[reported:], outputs=outputs)
