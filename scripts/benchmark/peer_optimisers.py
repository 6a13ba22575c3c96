"""Runs pymoo's and pygmo's optimisers on a fitness function, and records their progress."""

import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple, Self

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

from engine.core.arrays import Floats
from engine.core.problem import Problem

EVALUATIONS = 15_000


class Improvement(NamedTuple):
    fitness: float
    # Processor time since the start, and the part of it that the simulator took.
    seconds: float
    simulating: float


class TimedObjective:
    """A loss to minimise, which notes when the best fitness improves."""

    def __init__(self, problem: Problem, fitness: Callable[[Floats], Floats]) -> None:
        self.bounds, self._fitness = (problem.lower, problem.upper), fitness
        self.best, self.evaluations, self.simulating = -np.inf, 0, 0.0
        self.improvements: list[Improvement] = []
        self._start = time.process_time()

    def loss(self, candidates: Floats) -> Floats:
        before = time.process_time()
        fitness = self._fitness(candidates)
        after = time.process_time()
        self.simulating += after - before
        self.evaluations += len(candidates)
        if (top := fitness[fitness.argmax()]) > self.best:
            self.best = float(top)
            self.improvements.append(Improvement(self.best, after - self._start, self.simulating))
        return -fitness

    def first_at(self, fitness: float) -> Improvement:
        return next(each for each in self.improvements if each.fitness >= fitness)


class ForPymoo(PymooProblem):
    def __init__(self, objective: TimedObjective) -> None:
        lower, upper = objective.bounds
        super().__init__(n_var=len(lower), xl=lower, xu=upper)
        self.objective = objective

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = self.objective.loss(x)


class ForPygmo:
    def __init__(self, objective: TimedObjective) -> None:
        self.objective = objective

    def __deepcopy__(self, memo: object) -> Self:
        # pygmo copies its problem, and all copies must report to one objective.
        return self

    def get_bounds(self) -> tuple[Floats, Floats]:
        return self.objective.bounds

    def fitness(self, candidate: Floats) -> Floats:
        return self.objective.loss(candidate[np.newaxis])

    def batch_fitness(self, genes: Floats) -> Floats:
        return self.objective.loss(genes.reshape(-1, len(self.objective.bounds[0])))


def run_pymoo(objective: TimedObjective, seed: int, population: int) -> None:
    minimize(ForPymoo(objective), GA(population), ("n_eval", EVALUATIONS), seed=seed)


def run_pygmo(
    objective: TimedObjective, seed: int, name: str, population: int, **options: Any
) -> None:
    import pygmo

    algorithm = getattr(pygmo, name)(gen=EVALUATIONS // population - 1, seed=seed, **options)
    batches = pygmo.bfe(pygmo.member_bfe())
    if hasattr(algorithm, "set_bfe"):
        algorithm.set_bfe(batches)
    first = pygmo.population(ForPygmo(objective), population, b=batches, seed=seed)
    pygmo.algorithm(algorithm).evolve(first)


Peer = Callable[[TimedObjective, int], None]


def installed_peers() -> dict[str, Peer]:
    peers: dict[str, Peer] = {
        "pymoo GA of 10": partial(run_pymoo, population=10),
        "pymoo GA of 100": partial(run_pymoo, population=100),
    }
    if not find_spec("pygmo"):
        print("Skipped pygmo: pip install '.[rivals]' first.")
        return peers
    # Each population did best of 20, 50 and 100, on the instances that tuned_ga was chosen on.
    # With no tolerance, the last two use their whole budget.
    no_early_stop = {"ftol": 0, "xtol": 0}
    return peers | {
        "pygmo sga": partial(run_pygmo, name="sga", population=50),
        "pygmo de1220": partial(run_pygmo, name="de1220", population=20, **no_early_stop),
        "pygmo cmaes": partial(
            run_pygmo, name="cmaes", population=100, force_bounds=True, **no_early_stop
        ),
    }
