"""The race itself. It knows settings by number, and asks for their fitness."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.analysis.friedman import mean_ranks, worse_than
from sweep.core.options import Tuning
from sweep.tuning.hazards import Flags

# From settings and replicates to a table of (replicate, instance) × setting.
Measure = Callable[[Sequence[int], range], Floats]
# Whether there is time for so many more trials.
Clock = Callable[[int], bool]
Fate = Literal[
    "winner", "not separable", "worse on fresh replicates", "survived", "dropped", "failed"
]
# Where some settings fail now and then, the winner must pass so many trials.
_PROBATION = 25


class _Ledger:
    """A `Measure` that counts each setting's trials, and its failures on solvable instances."""

    def __init__(self, settings: int, measure: Measure) -> None:
        self._measure = measure
        self._solvable: Flags | None = None
        self.trials, self.failures = np.zeros((2, settings), int)

    def __call__(self, settings: Sequence[int], replicates: range) -> Floats:
        fitness = self._measure(settings, replicates)
        failed = ~np.isfinite(fitness)
        if self._solvable is None:
            # The first call has every setting.
            self._solvable = (~failed).reshape(len(replicates), -1, len(settings)).sum((0, 2)) > 0
        failed &= np.tile(self._solvable, len(replicates))[:, None]
        self.trials[list(settings)] += len(fitness)
        self.failures[list(settings)] += failed.sum(axis=0)
        return fitness

    def is_flaky(self) -> bool:
        return bool(((self.failures > 0) & (self.failures < self.trials)).any())


@dataclass(frozen=True)
class RacedSetting:
    setting: int
    fate: Fate
    # Race replicates that it ran.
    replicates: int
    # Among those that it was last compared with.
    mean_rank: float


@dataclass(frozen=True)
class Race:
    settings: int
    instances: int
    replicates: int
    options: Tuning
    is_deterministic: bool = False

    @property
    def opening(self) -> int:
        """The replicates that every setting runs. Whole ones, so that no instance is favoured."""
        return min(math.ceil(self.options.first_test / self.instances), self.replicates)

    @property
    def full_size(self) -> int:
        return self.settings * self.instances * self.replicates

    @property
    def least_budget(self) -> int:
        return self.settings * self.instances * self.opening + self._confirmation

    @property
    def budget(self) -> int:
        if self.options.time_budget and not self.options.budget:
            return self.full_size + self._confirmation
        return self.options.budget or max(self.full_size // 5, self.least_budget)

    @property
    def _confirmation(self) -> int:
        finalists = 0 if self.is_deterministic else min(self.options.finalists, self.settings)
        return finalists * self.instances * self.options.confirm

    def run(self, measure: Measure, has_time: Clock = lambda _: True) -> list[RacedSetting]:
        """All settings, the winner first."""
        ledger = _Ledger(self.settings, measure)
        field = self._race(ledger, has_time)
        if self.is_deterministic:
            field.sort(key=lambda each: ledger.failures[each.setting])
            return [replace(field[0], fate="winner"), *field[1:]]
        # Those that have never failed come first.
        field.sort(key=lambda each: ledger.failures[each.setting] > 0)
        finalists, rest = field[: self.options.finalists], field[self.options.finalists :]
        field = self._confirm(finalists, ledger) + rest
        return self._with_safe_winner(field, ledger, has_time) if ledger.is_flaky() else field

    def _race(self, measure: Measure, has_time: Clock) -> list[RacedSetting]:
        alive, done = np.arange(self.settings), self.opening
        fitness = measure(alive.tolist(), range(done))
        trials_left = self.budget - self.least_budget
        dropped: list[RacedSetting] = []
        while True:
            order = mean_ranks(fitness).argsort(kind="stable")
            alive, fitness = alive[order], fitness[:, order]
            if len(fitness) >= self.options.first_test:
                worse = worse_than(0, fitness, self.options.alpha)
                losers = _raced(alive[worse], "dropped", done, mean_ranks(fitness)[worse])
                dropped = losers + dropped
                alive, fitness = alive[~worse], fitness[:, ~worse]
            trials_left -= len(alive) * self.instances
            if len(alive) == 1 or done == self.replicates or trials_left < 0:
                break
            if not has_time(len(alive) * self.instances + self._confirmation):
                break
            fitness = np.vstack([fitness, measure(alive.tolist(), range(done, done + 1))])
            done += 1
        survivors = _raced(alive, "survived", done, mean_ranks(fitness))
        return sorted(survivors, key=lambda each: (each.mean_rank, each.setting)) + dropped

    def _with_safe_winner(
        self, field: list[RacedSetting], ledger: "_Ledger", has_time: Clock
    ) -> list[RacedSetting]:
        """The first that has not failed wins, after a probation as far as the budget allows."""
        for place, entrant in enumerate(field):
            setting, replicate = entrant.setting, self.replicates + self.options.confirm
            while (
                not ledger.failures[setting]
                and ledger.trials[setting] < _PROBATION
                and ledger.trials.sum() + self.instances <= self.budget
                and has_time(self.instances)
            ):
                ledger([setting], range(replicate, replicate + 1))
                replicate += 1
            if not ledger.failures[setting]:
                passed_over = [replace(each, fate="failed") for each in field[:place]]
                return [replace(entrant, fate="winner"), *passed_over, *field[place + 1 :]]
        return field

    def _confirm(self, finalists: list[RacedSetting], measure: Measure) -> list[RacedSetting]:
        """The race's leader wins, unless fresh replicates put it significantly behind another."""
        fresh = range(self.replicates, self.replicates + self.options.confirm)
        fitness = measure([each.setting for each in finalists], fresh)
        ranks = mean_ranks(fitness)
        challenger = int(ranks.argmin())
        winner = challenger if worse_than(challenger, fitness, self.options.alpha)[0] else 0
        # Any finalist might have won, so all pairs of them share the level.
        worse = worse_than(winner, fitness, self.options.alpha, math.comb(len(finalists), 2))
        judged = []
        for place, finalist in enumerate(finalists):
            fate: Fate = "worse on fresh replicates" if worse[place] else "not separable"
            if place == winner:
                fate = "winner"
            judged.append(replace(finalist, fate=fate, mean_rank=float(ranks[place])))
        return sorted(judged, key=lambda each: (each.fate != "winner", each.mean_rank))


def _raced(settings: Integers, fate: Fate, replicates: int, ranks: Floats) -> list[RacedSetting]:
    return [
        RacedSetting(setting, fate, replicates, rank)
        for setting, rank in zip(settings.tolist(), ranks.tolist(), strict=True)
    ]
