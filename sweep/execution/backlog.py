"""Work that remains, and what executors report of it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from sweep.core.job import Job, Progress
from sweep.core.result import Result
from sweep.usercode.parcels import Parcel

# Long enough to hide the cost of a call, short enough to keep the workers level.
BATCH_SECONDS = 0.5
# A call to another actor costs a millisecond or two.
_LEAST_SHARE_SECONDS = 0.005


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


@dataclass
class BatchReport:
    """What an executor tells the driver: finished trials, and perhaps one that it paused."""

    results: list[Result] = field(default_factory=list)
    paused: Job | None = None
    outputs: Mapping[str, str] = field(default_factory=dict)


class Backlog:
    """Jobs that wait, longest first, so that short ones fill the gaps at the end."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._jobs: deque[Job] = deque()
        self._expected = 0.0
        # Real seconds for each expected one.
        self._pace = 1.0
        # How many more jobs will be added.
        self.to_come = 0
        # The first job of each batch that is out, by trial.
        self.running: dict[str, Job] = {}
        self.has_users_code = False
        # Nothing says how long users' code takes, until some of it has run.
        self._is_paced = False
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
        return self._expected * self._pace * (1 + self.to_come / max(len(self), 1))

    def take(self, workers: int) -> list[Job]:
        """One worker's next batch. Long jobs go alone, as do those that may crash a worker."""
        budget = min(BATCH_SECONDS / self._pace, self._expected / (2 * workers))
        batch: list[Job] = []
        while self._jobs:
            job = self._jobs[0]
            cost = job.trial.expected_seconds()
            is_unknown = job.trial.cell.has_users_code and not self._is_paced
            alone = job.suspect or bool(job.progress.state) or is_unknown
            if batch and (alone or cost > budget):
                break
            batch.append(self._jobs.popleft())
            budget -= cost
            self._expected -= cost
            if alone:
                break
        self.running[batch[0].trial.id] = batch[0]
        return batch

    def put_back(self, batch: list[Job], ended: int = 0) -> None:
        """All but its first jobs, which have ended."""
        del self.running[batch[0].trial.id]
        jobs = batch[ended:]
        self._jobs.extendleft(reversed(jobs))
        self._expected += sum(job.trial.expected_seconds() for job in jobs)

    def settle(self, batch: list[Job], done: BatchOutcome) -> BatchReport:
        """Take back what a batch left undone, and learn from what it finished."""
        count = len(done.results)
        self.put_back(batch, count)
        if count:
            self._is_paced |= batch[0].trial.cell.has_users_code
            seconds = sum(result.metrics["seconds"] for result in done.results)
            expected = sum(job.trial.expected_seconds() for job in batch[:count])
            self._pace = (self._pace + max(seconds / expected, 1e-3)) / 2
        if done.progress is None:
            return BatchReport(done.results, outputs=done.outputs)
        self._pace = max(self._pace, done.progress.seconds / batch[count].trial.expected_seconds())
        batch[count].progress, batch[count].crashes = done.progress, 0
        return BatchReport(done.results, batch[count], done.outputs)


class Executor(Protocol):
    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        """Run until the backlog is empty, or until `stopping`; then report what was under way."""
