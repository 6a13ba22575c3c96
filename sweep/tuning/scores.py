"""The metric that is tuned for, and its value in each trial."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from sweep.config.judging import no_such_metric
from sweep.core.goal import DeclaredGoal, Goal
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.errors import StocksweepError

# So many trials that all fail show that the fault is not in their settings.
_HOPELESS = 8


def _light(result: Result) -> Result:
    return replace(result, solution=[], curve=[], tables={}, files={})


class Scores:
    """Of the trials that are stored or have just ended. Higher is better."""

    def __init__(self, schedule: Schedule) -> None:
        self._name, self._declared = schedule.location.name, schedule.goal
        self.goal = self._declared.settle()
        # Only these settle the goal, so that it does not depend on which trial ended first.
        self._awaited: dict[str, Result] = {}
        # What each of them would settle alone. While they agree, none need be read again.
        self._goals: set[Goal] = set()
        stored = Store.of(schedule).snapshot().results(without=BULKY)
        self.stored = {result.trial: _light(result) for result in stored}
        self._results = {trial: each for trial, each in self.stored.items() if each.finished}

    def __getitem__(self, trial: Trial) -> float:
        return self.of(trial.id)

    def of(self, trial: str) -> float:
        return self.goal.score(self._results[trial])

    def seconds(self, trials: Iterable[Trial]) -> float:
        return math.fsum(self._results[trial.id].metrics.get("seconds", 0) for trial in trials)

    def has(self, trial: Trial) -> bool:
        return trial.id in self._results

    def add(self, results: Iterable[Result]) -> None:
        for result in results:
            self._results[result.trial] = _light(result)

    def settled(self) -> DeclaredGoal:
        """For the manifest, so that the report judges as the tuning did."""
        return self._declared._replace(metric=self.goal.metric)

    def keep_goal(self) -> None:
        self._declared = self.settled()

    def take(self, trials: Sequence[Trial], at_once: bool = False) -> None:
        """Settle the goal with these too. Stop if none has a score, after a few or `at_once`."""
        taken = {trial.id: self._results[trial.id] for trial in trials}
        self._awaited |= taken
        self._goals |= {self._declared.settle([each]) for each in taken.values() if each.finished}
        results = self._awaited.values()
        self.goal = min(self._goals) if len(self._goals) == 1 else self._declared.settle(results)
        if not trials or any(self.goal.score(result) > -math.inf for result in results):
            return
        if not at_once and len(results) < _HOPELESS:
            return
        known = dict.fromkeys(name for each in results if each.finished for name in each.metrics)
        if known and self.goal.metric not in known:
            raise no_such_metric(self.goal.metric, known)
        reason = next((each.reason for each in results if each.error), "none gave a finite number")
        raise StocksweepError(
            f"trials failed: {reason}. See sweep logs {self._name} or sweep status {self._name}."
        )
