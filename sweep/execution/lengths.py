"""How long trials will take, as far as those before them can tell."""

from collections.abc import Sequence
from statistics import median

from sweep.core.job import Job


class Lengths:
    """Built-in trials can be reckoned from their settings. Users' code has to be timed."""

    def __init__(self) -> None:
        # Real seconds for each expected one, of late.
        self.pace = 1.0
        # For each cell of users' code: its finished trials, and the mean of their paces.
        self._timed: dict[str, tuple[int, float]] = {}

    def __bool__(self) -> bool:
        """Whether any of the user's code has been timed."""
        return bool(self._timed)

    def knows(self, job: Job) -> bool:
        return not job.trial.cell.has_users_code or job.trial.cell.id in self._timed

    def seconds(self, job: Job, pace: float | None = None) -> float:
        """`pace` is for a cell that has not been timed."""
        _, pace = self._timed.get(job.trial.cell.id, (0, pace or self.pace))
        return job.trial.expected_seconds() * pace

    def usual_pace(self) -> float:
        """Unlike the latest, this is not thrown by one long trial."""
        return median(pace for _, pace in self._timed.values()) if self._timed else self.pace

    def learn(self, jobs: Sequence[Job], seconds: Sequence[float]) -> None:
        expected = [job.trial.expected_seconds() for job in jobs]
        self.pace = (self.pace + max(sum(seconds) / sum(expected), 1e-3)) / 2
        for job, took, guess in zip(jobs, seconds, expected, strict=True):
            if job.trial.cell.has_users_code and guess:
                count, mean = self._timed.get(job.trial.cell.id, (0, 0.0))
                mean += (max(took / guess, 1e-3) - mean) / (count + 1)
                self._timed[job.trial.cell.id] = count + 1, mean
