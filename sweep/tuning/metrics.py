"""The metric that is tuned for: whether trials have it, and its value in each."""

import math
from collections.abc import Collection, Iterable, Sequence

from engine.core.spelling import suggest
from sweep.core.goal import Goal
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.store.campaign import Store
from sweep.store.rows import BULKY
from sweep.support.errors import InputError, StocksweepError

_OF_EVERY_TRIAL = ("fitness", "seconds", "evaluations", "steps")
# So many trials that all fail show that the fault is not in their settings.
_HOPELESS = 8
_LOWEST_FITNESS = Goal("fitness", is_maximised=False)


def require_metric(schedule: Schedule) -> None:
    """Users' own code may add any metric, so only its first results can tell."""
    metric, trial = schedule.tuning.metric, schedule.trials[-1]
    if metric in _OF_EVERY_TRIAL or trial.cell.has_users_code:
        return
    if (own := trial.cell.task.metrics(trial.streams)) is not None:
        _require_among(metric, [*_OF_EVERY_TRIAL, *own])


def _require_among(metric: str, known: Collection[str]) -> None:
    if metric not in known:
        raise InputError(f"tune.metric={metric}: the trials have none. {suggest(metric, known)}")


def _negated_cost(result: Result) -> str | None:
    if "function" not in result.settings or not result.metrics.get("fitness"):
        return None
    costs = (name for name in result.metrics if Goal.for_metric(name).sign < 0)
    return next(
        (name for name in costs if result.metrics[name] == -result.metrics["fitness"]), None
    )


class Scores:
    """Of the trials that are stored or have just ended. Higher is better."""

    def __init__(self, store: Store, goal: Goal) -> None:
        self._name, self._goal = store.name, goal
        stored = (result for result in store.snapshot().results(without=BULKY) if result.finished)
        self._by_trial: dict[str, float] = {}
        self._metrics: dict[str, None] = {}
        # By trial, the function's cost that its fitness is the negative of.
        self._negated: dict[str, str] = {}
        self._reason, self._required, self._has_any = "", 0, False
        self.add(stored)

    def __getitem__(self, trial: Trial) -> float:
        return self._by_trial[trial.id]

    def has(self, trial: Trial) -> bool:
        return trial.id in self._by_trial

    def add(self, results: Iterable[Result]) -> None:
        for result in results:
            self._by_trial[result.trial] = self._goal.score(result)
            if self._goal == _LOWEST_FITNESS and (cost := _negated_cost(result)):
                self._negated[result.trial] = cost
            if result.finished:
                self._metrics |= dict.fromkeys(result.metrics)
            else:
                self._reason = result.reason

    def require_some(self, trials: Sequence[Trial], at_once: bool = False) -> None:
        """Stop if no trial has had a score yet, after a few or else `at_once`."""
        if negated := [trial.id for trial in trials if trial.id in self._negated]:
            cost = self._negated[negated[0]]
            raise InputError(
                f"the fitness is minus the function's {cost}, so tune.direction=minimize would "
                f"seek the highest {cost}. Set tune.metric={cost}."
            )
        self._has_any |= any(self[trial] > -math.inf for trial in trials)
        self._required += len(trials)
        if self._has_any or not trials:
            return
        if self._metrics:
            _require_among(self._goal.metric, self._metrics)
        if at_once or self._required >= _HOPELESS:
            raise StocksweepError(
                f"trials failed: {self._reason or 'none gave a finite number'}. "
                f"See sweep logs {self._name} or sweep status {self._name}."
            )
