"""A race against the full grid, and against Optuna's TPE with as many distinct trials.

Races and TPE see other instances than the full grid does, and all winners are judged on yet others.
No time is measured, so the trials run in this process, each at most once.
"""

import statistics
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np
import optuna
from scipy import stats

from engine.core.arrays import Floats
from engine.core.problem import Problem
from scripts.benchmark.measuring import Measurement
from sweep.config.scheduler import schedule_campaign
from sweep.core.trial import Trial
from sweep.tuning.grid_race import GridRace

REPEATS, REPLICATES = 10, 30
GRID = ["experiment=tuning", "network.nodes=21", "algorithm.evaluations=3000"]
# Without a pruner, every setting that TPE suggests runs on this many replicates.
PLAIN_REPLICATES = 15
# TPE may suggest the same few settings for ever.
MOST_SUGGESTIONS = 1000


@cache
def grid(seed: int) -> GridRace:
    return GridRace(schedule_campaign([*GRID, f"replicates={REPLICATES}", f"seed={seed}"]))


@lru_cache(maxsize=2 * REPLICATES)
def instance(seed: int, replicate: int) -> Problem:
    return Trial(grid(seed).cells[0][0], replicate).build()


@cache
def fitness(seed: int, setting: int, replicate: int) -> float:
    trial, problem = Trial(grid(seed).cells[setting][0], replicate), instance(seed, replicate)
    search = trial.cell.task.algorithm.start(problem, trial.streams.generator("search"))
    trial.cell.task.algorithm.advance(problem, search, 10**6)
    return search.fitness


def on_all_replicates(seed: int, setting: int) -> list[float]:
    return [fitness(seed, setting, replicate) for replicate in range(REPLICATES)]


class Contestant:
    """One tuner's view of a grid. A trial that it asks for again is counted only once."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.trials: set[tuple[int, int]] = set()

    def run(self, setting: int, replicate: int) -> float:
        self.trials.add((setting, replicate))
        return fitness(self.seed, setting, replicate)


class RaceTuner(Contestant):
    def winner(self) -> int:
        return grid(self.seed).race.run(self._table)[0].setting

    def _table(self, settings: Sequence[int], replicates: range) -> Floats:
        return np.array([[self.run(each, row) for each in settings] for row in replicates])


class TPETuner(Contestant):
    """TPE with its defaults, with or without the pruner that Optuna advises for such work."""

    def __init__(self, seed: int, budget: int, pruning: bool) -> None:
        super().__init__(seed)
        self.budget, self.pruning = budget, pruning
        self.rng = np.random.default_rng(seed)
        keys = list(filter(grid(seed).schedule.roles.competes, grid(seed).schedule.axes))
        settings = [row[0].settings for row in grid(seed).cells]
        self.choices = {key: sorted({each[key] for each in settings}) for key in keys}
        self.settings = [tuple(each[key] for key in keys) for each in settings]
        self.scores: dict[int, float] = {}

    def winner(self) -> int:
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        with warnings.catch_warnings(
            action="ignore", category=optuna.exceptions.ExperimentalWarning
        ):
            study = optuna.create_study(
                direction="maximize",
                sampler=optuna.samplers.TPESampler(seed=self.seed),
                pruner=optuna.pruners.WilcoxonPruner(),
            )
        study.optimize(self._objective, MOST_SUGGESTIONS)
        return max(self.scores, key=self.scores.__getitem__)

    def _objective(self, trial: optuna.Trial) -> float:
        setting = self.settings.index(tuple(self._suggest(trial, key) for key in self.choices))
        if setting not in self.scores:
            self.scores[setting] = self._score(trial, setting)
        if len(self.trials) >= self.budget:
            trial.study.stop()
        return self.scores[setting]

    def _suggest(self, trial: optuna.Trial, key: str) -> object:
        choices = self.choices[key]
        if isinstance(choices[0], str):
            return trial.suggest_categorical(key, choices)
        # Numbers are suggested by their place, so that TPE knows their order.
        return choices[trial.suggest_int(key, 0, len(choices) - 1)]

    def _score(self, trial: optuna.Trial, setting: int) -> float:
        if not self.pruning:
            return statistics.mean(self.run(setting, each) for each in range(PLAIN_REPLICATES))
        results = []
        for replicate in self.rng.permutation(REPLICATES).tolist():
            results.append(self.run(setting, replicate))
            trial.report(results[-1], replicate)
            if trial.should_prune():
                break
        return statistics.mean(results)


def judge(name: str, winners: list[int], best: int, at_least: float) -> Measurement:
    """How many of the winners are level with the full grid's best, on fresh instances."""
    reference = np.array(on_all_replicates(1, best))
    losses = reference - np.array([on_all_replicates(1, each) for each in winners])
    tests = [stats.ttest_1samp(loss, 0) for loss in losses if loss.any()]
    behind = sum(test.statistic > 0 and test.pvalue < 0.05 for test in tests)
    margin = stats.t.ppf(0.975, REPEATS - 1) * stats.sem(losses.mean(axis=1))
    detail = f"of {REPEATS}; {winners.count(best)} the very same; "
    detail += f"mean loss {losses.mean():.4f} ± {margin:.4f}"
    return Measurement(
        f"{name}: winners level with the grid's best", REPEATS - behind, detail, at_least
    )


def measure() -> Iterator[Measurement]:
    full = grid(0).race
    best = max(range(full.settings), key=lambda setting: sum(on_all_replicates(0, setting)))

    winners, spent = defaultdict(list), defaultdict(list)
    for seed in range(2, 2 + REPEATS):
        race = RaceTuner(seed)
        winners["Race"].append(race.winner())
        spent["Race"].append(len(race.trials))
        for name, pruning in ("TPE", False), ("TPE with pruning", True):
            tpe = TPETuner(seed, len(race.trials), pruning)
            winners[name].append(tpe.winner())
            spent[name].append(len(tpe.trials))

    def share(name: str) -> str:
        return f"{statistics.mean(spent[name]) / full.full_size:.1%} of the grid on average"

    largest = max(spent["Race"]) / full.full_size
    yield Measurement("Race: largest share of the trials", largest, share("Race"), at_most=0.2)
    yield judge("Race", winners.pop("Race"), best, at_least=9)
    for name, chosen in winners.items():
        least = min(np.divide(spent[name], spent["Race"]))
        yield Measurement(f"{name}: distinct trials, times the race's", least, share(name), 1)
        yield judge(name, chosen, best, at_least=-np.inf)
