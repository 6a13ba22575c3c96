"""The race itself. It knows settings by number, and asks for their fitness."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.core.arrays import Floats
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
        left = self.budget - self.least_budget
        dropped: list[RacedSetting] = []
        while True:
            order = mean_ranks(fitness).argsort(kind="stable")
            alive, fitness = alive[order], fitness[:, order]
            worse = worse_than(0, fitness, self.options.alpha) & (
                len(fitness) >= self.options.first_test
            )
            pairs = zip(alive[worse].tolist(), mean_ranks(fitness)[worse].tolist(), strict=True)
            dropped[:0] = [RacedSetting(setting, "dropped", done, rank) for setting, rank in pairs]
            alive, fitness = alive[~worse], fitness[:, ~worse]
            left -= len(alive) * self.instances
            if len(alive) == 1 or done == self.replicates or left < 0:
                break
            fitness = np.vstack([fitness, measure(alive.tolist(), range(done, done + 1))])
            done += 1
        ranked = sorted(zip(mean_ranks(fitness).tolist(), alive.tolist(), strict=True))
        field = [
            RacedSetting(setting, "survived", done, rank) for rank, setting in ranked
        ] + dropped
        return (
            self._confirm(field[: self.options.finalists], measure)
            + field[self.options.finalists :]
        )

    def _confirm(self, finalists: list[RacedSetting], measure: Measure) -> list[RacedSetting]:
        """The race's leader wins, unless fresh replicates put it significantly behind another."""
        fresh = range(self.replicates, self.replicates + self.options.confirm)
        fitness, alpha = measure([each.setting for each in finalists], fresh), self.options.alpha
        ranks = mean_ranks(fitness)
        winner = int(ranks.argmin()) if worse_than(int(ranks.argmin()), fitness, alpha)[0] else 0
        fates: list[Fate] = [
            "worse on fresh replicates" if worse else "not separable"
            for worse in worse_than(winner, fitness, alpha)
        ]
        fates[winner] = "winner"
        judged = [
            RacedSetting(each.setting, fate, each.replicates, float(rank))
            for each, fate, rank in zip(finalists, fates, ranks, strict=True)
        ]
        return sorted(judged, key=lambda each: (each.fate != "winner", each.mean_rank))
