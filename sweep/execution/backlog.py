"""Work that remains, and what executors report of it."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Protocol

from sweep.core.job import Job, Progress
from sweep.core.result import Result
from sweep.execution.lengths import Lengths
from sweep.execution.shortage import Shortage
from sweep.usercode.parcels import Parcel

# Long enough to hide the cost of a call, short enough to keep the workers level.
BATCH_SECONDS = 0.5
# A call to another actor costs a millisecond or two.
_LEAST_SHARE_SECONDS = 0.005
# A cell that was never timed goes before all but those known to be this much longer than usual.
_CURIOSITY = 10
# Sorting the backlog anew may take one part in so many of the driver's time.
_SORTING_PARTS = 50
# How far down the backlog a worker looks for a job that its node has room for.
_LOOK_AHEAD = 1000


def team_size(job: Job, split: str) -> int:
    """The most workers that are worth giving to one trial."""
    if split == "never":
        return 1
    pieces, seconds = job.trial.cell.task.division()
    if split == "always":
        return max(pieces, 2)
    worthwhile = max(int(seconds / _LEAST_SHARE_SECONDS), 1)
    return min(pieces, worthwhile)


class BatchOutcome(NamedTuple):
    """What came of a batch: results for its first jobs, and perhaps progress on the next."""

    results: list[Result]
    progress: Progress | None = None
    # What was printed meanwhile, by trial.
    outputs: Mapping[str, str] = {}
    # Whether its last trial left something in its process that could reach the next.
    is_spoiled: bool = False
    # What the worker's machine lacks, and for want of which nothing was run.
    missing: tuple[Parcel, ...] = ()
    # Whether its last trial failed because a process of its own was killed for memory.
    shortage: Shortage = Shortage.NONE
    # The worker's scratch folder, once it has run users' code, and its node's kills for memory.
    folder: Path | None = None
    kills: int = 0


@dataclass
class BatchReport:
    """What an executor tells the driver: finished trials, and perhaps one that it paused."""

    results: list[Result] = field(default_factory=list)
    paused: Job | None = None
    outputs: Mapping[str, str] = field(default_factory=dict)


class Backlog:
    """Jobs that wait, longest first, so that short ones fill the gaps at the end."""

    def __init__(self, jobs: Iterable[Job], lengths: Lengths | None = None) -> None:
        self._jobs: deque[Job] = deque()
        self.lengths = Lengths() if lengths is None else lengths
        self._expected = 0.0
        # How many more jobs will be added.
        self.to_come = 0
        # The first job of each batch that is out, and when it began, by trial.
        self.running: dict[str, Job] = {}
        self._begun: dict[str, float] = {}
        self.has_users_code = False
        self._next_sorting = 0.0
        # The mean pace of the waiting jobs, as of their last sorting.
        self._sorted_pace: float | None = None
        self.extend(jobs)

    def extend(self, jobs: Iterable[Job]) -> None:
        added = sorted(jobs, key=lambda job: -job.trial.expected_seconds())
        self._jobs += added
        self.has_users_code |= any(job.trial.cell.has_users_code for job in added)
        self._expected += sum(job.trial.expected_seconds() for job in added)

    def __len__(self) -> int:
        return len(self._jobs)

    def __iter__(self) -> Iterator[Job]:
        return iter(self._jobs)

    def seconds_left(self) -> float:
        """On one worker, at the pace so far."""
        return self._waiting_seconds() * (1 + self.to_come / max(len(self), 1))

    def _waiting_seconds(self) -> float:
        return self._expected * (self._sorted_pace or self.lengths.pace)

    def take(
        self,
        workers: int,
        is_recallable: bool = True,
        needs_room: Callable[[Job], bool] | None = None,
    ) -> list[Job]:
        """One worker's next batch. Long jobs go alone, as do those that may crash a worker."""
        # A search that is still being proposed waits for its oldest trials, so they stay first.
        if self.has_users_code and workers > 1 and not (self.to_come or needs_room):
            self._sort()
        budget = min(BATCH_SECONDS, self._waiting_seconds() / (2 * workers))
        batch: list[Job] = []
        while self._jobs:
            job = self._jobs[0]
            cost = self.lengths.seconds(job)
            # Nothing says how long users' code takes, until some of it has run.
            is_risky = job.trial.cell.has_users_code and not (self.lengths and is_recallable)
            alone = (
                job.suspect or job.progress.state or is_risky or (needs_room and needs_room(job))
            )
            if batch and (alone or cost > budget):
                break
            batch.append(self._jobs.popleft())
            budget -= cost
            self._expected -= job.trial.expected_seconds()
            if alone:
                break
        self._note_running(batch[0], time.monotonic())
        return batch

    def bring_forward(self, fits: Callable[[Job], bool]) -> bool:
        """Makes the first job that fits the next. False if none does."""
        for place, job in enumerate(islice(self._jobs, _LOOK_AHEAD)):
            if fits(job):
                del self._jobs[place]
                self._jobs.appendleft(job)
                return True
        return False

    def _sort(self) -> None:
        """By what is known now. A running trial shows the least that its cell takes."""
        if (now := time.monotonic()) < self._next_sorting:
            return
        lengths, usual = self.lengths, self.lengths.usual_pace()
        begun = {
            self.running[trial].trial.cell.id: at for trial, at in reversed(self._begun.items())
        }
        tried, total = set(begun), 0.0

        def urgency(job: Job) -> tuple[bool, float]:
            nonlocal total
            seconds, cell, weight = lengths.seconds(job, usual), job.trial.cell.id, 1
            if not lengths.knows(job):
                seconds = max(seconds, now - begun.get(cell, now))
                weight = 1 if cell in tried else _CURIOSITY
                tried.add(cell)
            total += seconds
            return job.suspect or bool(job.progress.state), seconds * weight

        self._jobs = deque(sorted(self._jobs, key=urgency, reverse=True))
        self._sorted_pace = total / self._expected if self._expected > 0 else None
        self._next_sorting = now + _SORTING_PARTS * (time.monotonic() - now)

    def _note_running(self, job: Job, begun: float) -> None:
        trial = job.trial.id
        self.running[trial], self._begun[trial] = job, begun

    def put_back(self, batch: list[Job], ended: int = 0) -> None:
        """All but its first jobs, which have ended."""
        trial = batch[0].trial.id
        del self.running[trial], self._begun[trial]
        jobs = batch[ended:]
        self._jobs.extendleft(reversed(jobs))
        self._expected += sum(job.trial.expected_seconds() for job in jobs)

    def settle(
        self, batch: list[Job], done: BatchOutcome, is_going_on: bool = False
    ) -> BatchReport:
        """Take back what a batch left undone, and learn from what it finished.

        If it `is_going_on`, the job after the finished ones stays with its worker.
        """
        count, begun = len(done.results), self._begun[batch[0].trial.id]
        seconds = [result.metrics["seconds"] for result in done.results]
        self.put_back(batch, count + is_going_on)
        if is_going_on:
            self._note_running(batch[count], begun + sum(seconds))
        if count:
            self.lengths.learn(batch[:count], seconds)
        if done.progress is None:
            return BatchReport(done.results, outputs=done.outputs)
        pace = done.progress.seconds / batch[count].trial.expected_seconds()
        self.lengths.pace = max(self.lengths.pace, pace)
        batch[count].progress, batch[count].crashes = done.progress, 0
        return BatchReport(done.results, batch[count], done.outputs)


class Executor(Protocol):
    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        """Run until the backlog is empty, or until `stopping`; then report what was under way."""
