"""The race itself. It knows settings by number, and asks for their fitness."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.analysis.friedman import mean_ranks, worse_than
from sweep.core.options import Tuning

# From settings and replicates to a table of (replicate, instance) × setting.
Measure = Callable[[Sequence[int], range], Floats]
Fate = Literal["winner", "not separable", "worse on fresh replicates", "survived", "dropped"]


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
        return self.options.budget or max(self.full_size // 5, self.least_budget)

    @property
    def _confirmation(self) -> int:
        return min(self.options.finalists, self.settings) * self.instances * self.options.confirm

    def run(self, measure: Measure) -> list[RacedSetting]:
        """All settings, the winner first."""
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
            fitness = np.vstack([fitness, measure(alive.tolist(), range(done, done + 1))])
            done += 1
        survivors = _raced(alive, "survived", done, mean_ranks(fitness))
        field = sorted(survivors, key=lambda each: (each.mean_rank, each.setting)) + dropped
        finalists, rest = field[: self.options.finalists], field[self.options.finalists :]
        return self._confirm(finalists, measure) + rest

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
