"""Work that remains, and what executors report of it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from sweep.core.job import Job, Progress
from sweep.core.result import Result

# Long enough to hide the cost of a call, short enough to keep the workers level.
BATCH_SECONDS = 0.5


class BatchOutcome(NamedTuple):
    """What came of a batch: results for its first jobs, and perhaps progress on the next."""

    results: list[Result]
    progress: Progress | None = None
    # What a worker printed meanwhile.
    output: str = ""


@dataclass
class BatchReport:
    """What an executor tells the driver: finished trials, and perhaps one that it paused."""

    results: list[Result] = field(default_factory=list)
    paused: Job | None = None


class Backlog:
    """Jobs that wait, longest first, so that short ones fill the gaps at the end."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._jobs = deque(sorted(jobs, key=lambda job: -job.trial.expected_seconds()))
        self._expected = sum(job.trial.expected_seconds() for job in self._jobs)
        # Real seconds for each expected one.
        self._pace = 1.0

    def __len__(self) -> int:
        return len(self._jobs)

    def __iter__(self) -> Iterator[Job]:
        return iter(self._jobs)

    def take(self, workers: int) -> list[Job]:
        """One worker's next batch. Long jobs go alone, as do those that may crash a worker."""
        budget = min(BATCH_SECONDS / self._pace, self._expected / (2 * workers))
        batch: list[Job] = []
        while self._jobs:
            job = self._jobs[0]
            cost = job.trial.expected_seconds()
            alone = job.suspect or bool(job.progress.state)
            if batch and (alone or cost > budget):
                break
            batch.append(self._jobs.popleft())
            budget -= cost
            self._expected -= cost
            if alone:
                break
        return batch

    def put_back(self, jobs: list[Job]) -> None:
        self._jobs.extendleft(reversed(jobs))
        self._expected += sum(job.trial.expected_seconds() for job in jobs)

    def settle(self, batch: list[Job], done: BatchOutcome) -> BatchReport:
        """Take back what a batch left undone, and learn from what it finished."""
        count = len(done.results)
        self.put_back(batch[count:])
        if count:
            seconds = sum(result.metrics["seconds"] for result in done.results)
            expected = sum(job.trial.expected_seconds() for job in batch[:count])
            self._pace = (self._pace + max(seconds / expected, 1e-3)) / 2
        if done.progress is None:
            return BatchReport(done.results)
        batch[count].progress, batch[count].crashes = done.progress, 0
        return BatchReport(done.results, batch[count])


class Executor(Protocol):
    def execute(self, backlog: Backlog, stopping: Callable[[], bool]) -> Iterator[BatchReport]:
        """Run until the backlog is empty, or until `stopping`; then report what was under way."""
