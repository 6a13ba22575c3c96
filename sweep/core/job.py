"""A trial that is yet to finish, and how far it has come."""

import time
from dataclasses import dataclass
from typing import NamedTuple

from sweep.core.result import Kept, Result, Status
from sweep.core.trial import Trial


class Progress(NamedTuple):
    """How far a trial has come."""

    # The pickled search, once it has been paused.
    state: bytes = b""
    started: int = 0
    seconds: float = 0.0
    evaluations: int = 0
    kept: Kept | None = None


@dataclass(slots=True)
class Job:
    """A trial that is waiting or under way."""

    trial: Trial
    progress: Progress = Progress()  # noqa: RUF009
    # Set once a batch with this job in it has lost its worker.
    suspect: bool = False
    # Workers that it has lost on its own, since it last made progress.
    crashes: int = 0

    def result(self, status: Status, error: str | None = None) -> Result:
        cell = self.trial.cell
        return Result(
            trial=self.trial.id,
            cell=cell.id,
            label=cell.label,
            replicate=self.trial.replicate,
            run=self.trial.run,
            settings=cell.settings,
            status=status,
            started=self.progress.started or int(1000 * time.time()),
            metrics={"seconds": self.progress.seconds},
            error=error,
        )
