"""The tasks on which tuners are compared, and a way to run their trials in this process."""

import time
from functools import lru_cache

import numpy as np

from engine.core.problem import Problem
from sweep.config.grid import GivenValue
from sweep.config.request import read_request
from sweep.core.trial import Cell, Scalar, Trial
from sweep.tasks.current import seed_of
from sweep.tasks.function import FunctionTask
from sweep.tuning.space_tuner import SpaceTuner

GA_SPACE = [
    f"algorithm.{word}"
    for word in (
        *("evaluations=3000", "generations=null", "patience=null"),
        "population=tag(log,int(interval(2,100)))",
        "mutation_rate=tag(log,interval(0.001,1))",
        "crossover_rate=interval(0,1)",
        "selection=tournament,roulette,sus,rank",
        "crossover=one_point,two_point,uniform,blend,sbx",
        "mutation=uniform,gaussian,polynomial",
        "mutation_scale=tag(log,interval(0.005,1))",
        "mutation_eta=tag(log,interval(1,200))",
    )
]
TASKS = {
    "inventory": ["network.nodes=50", "objective.phi=10", "holdout=0", *GA_SPACE],
    "distribution": ["problem=distribution", "algorithm=basic_ga", *GA_SPACE],
    "function": [
        "function=scripts.benchmark.tuning_tasks.hills",
        *(f"function.{name}=interval(0,1)" for name in "abcde"),
        "function.shape=round,narrow,skewed",
    ],
}
# The keys that only one choice uses, for the tuners that must be told.
CONDITIONS = {"algorithm.mutation_scale": "gaussian", "algorithm.mutation_eta": "polynomial"}
CONDITIONED_ON = "algorithm.mutation"
_PEAKS = np.random.default_rng(1).uniform(0.1, 0.9, (4, 5))


def hills(a: float, b: float, c: float, d: float, e: float, shape: str, seed: int) -> float:
    """Four hills of different heights, with noise of the instance's and of the trial's own."""
    point = np.array([a, b, c, d, e])
    widths = {"round": [4] * 5, "narrow": [9] * 5, "skewed": [12, 8, 4, 2, 1]}[shape]
    heights = np.array([1.0, 0.8, 0.7, 0.6]) * {"round": 0.9, "narrow": 1, "skewed": 0.95}[shape]
    height = (heights * np.exp(-np.square(point - _PEAKS) @ widths)).max()
    own = np.random.default_rng([seed, *(point * 1e9).astype(int)]).normal(0, 0.05)
    return float(height + np.random.default_rng(seed).normal(0, 0.05) + own)


class Arena:
    """One task, with the instances of one seed. It counts the time that trials take."""

    def __init__(self, task: str, seed: int, budget: int) -> None:
        words = [*TASKS[task], f"seed={seed}", f"tune.budget={budget}", "tune.warm_start=false"]
        self.tuner = SpaceTuner(read_request(words)[0])
        self.dimensions = self.tuner.candidates.space.dimensions
        self.seed, self.budget = seed, budget
        self.trials, self.trial_seconds = 0, 0.0
        self._instance = lru_cache(maxsize=256)(self._build)

    def score(self, values: dict[str, Scalar], replicate: int) -> float:
        candidates = self.tuner.candidates
        point = candidates.instances[0] | {key: GivenValue(each) for key, each in values.items()}
        return self.run(candidates.maker.make(point, []).cell, replicate)

    def run(self, cell: Cell, replicate: int) -> float:
        start = time.process_time()
        score = self._score(Trial(cell, replicate))
        self.trials += 1
        self.trial_seconds += time.process_time() - start
        return score

    def _score(self, trial: Trial) -> float:
        if isinstance(task := trial.cell.task, FunctionTask):
            return hills(**task.arguments, seed=seed_of(trial.streams))
        problem, algorithm = self._instance(trial.replicate), task.algorithm
        search = algorithm.start(problem, trial.streams.generator("search"))
        while not search.done:
            algorithm.advance(problem, search, 10**6)
        return search.fitness

    def _build(self, replicate: int) -> Problem:
        return Trial(self.tuner.schedule.trials[0].cell, replicate).build()
