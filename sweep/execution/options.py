"""The settings of `executor`."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from typing import Literal

from pydantic import Field

from engine.settings import Settings
from sweep.execution.cluster import connect
from sweep.execution.jobs import Executor, Job
from sweep.execution.serial import SerialExecutor

# Starting Ray takes about this long.
_SMALL_TRIAL_SECONDS = 5.0
# A call to another actor costs a millisecond or two.
_LEAST_SHARE_SECONDS = 0.005


class Execution(Settings):
    """In this process."""

    time_limit: float | None = Field(None, gt=0)

    def open(self, jobs: Sequence[Job]) -> AbstractContextManager[Executor]:
        return nullcontext(SerialExecutor(self.time_limit))


class RayExecution(Execution):
    address: str | None = None
    workers: int | None = Field(None, ge=1, le=100_000)
    split: Literal["auto", "always", "never"] = "auto"
    retries: int = Field(3, ge=0, le=100)
    timeout: float = Field(60.0, gt=0)

    def open(self, jobs: Sequence[Job]) -> AbstractContextManager[Executor]:
        return self._pool()

    def team_size(self, job: Job) -> int:
        """The most workers that are worth giving to one trial."""
        pieces, seconds = job.trial.division()
        worthwhile = max(int(seconds / _LEAST_SHARE_SECONDS), 1)
        return {"auto": min(pieces, worthwhile), "always": max(pieces, 2), "never": 1}[self.split]

    @contextmanager
    def _pool(self) -> Iterator[Executor]:
        with connect(self.address, self.workers, self.timeout):
            # These import Ray, which must first see the environment that `connect` sets.
            from sweep.execution.pool import Pool
            from sweep.execution.roster import Roster

            with closing(Roster(self)) as roster:
                yield Pool(self, roster)


class AutoExecution(RayExecution):
    def open(self, jobs: Sequence[Job]) -> AbstractContextManager[Executor]:
        small = len(jobs) == 1 and jobs[0].trial.expected_seconds() < _SMALL_TRIAL_SECONDS
        # Only an actor can be stopped in the middle of a step.
        asked_for_ray = self.address or self.workers or self.time_limit
        return Execution.open(self, jobs) if small and not asked_for_ray else super().open(jobs)
