"""The Monte Carlo baseline: every generation is drawn afresh."""

import numpy as np

from engine.algorithms.stop_rules import GenerationalAlgorithm
from engine.core.problem import Problem
from engine.core.search import Search

_GENES_AT_ONCE = 2**17


class MonteCarlo(GenerationalAlgorithm[Problem, Search]):
    """Draws uniform candidates, a population at a time, under the GA's stop rules.

    Examples:
        `sweep run algorithm=monte_carlo,cga algorithm.generations=1500`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    def start(self, problem: Problem, rng: np.random.Generator) -> Search:
        return Search(rng=rng)

    def advance(self, problem: Problem, search: Search, steps: int) -> None:
        most = max(1, _GENES_AT_ONCE // (self.population * len(problem.lower)))
        while generations := min(steps, most, self.generations_left(search)):
            candidates = problem.sample(generations * self.population, search.rng)
            fitness = problem.score(candidates)[:, 0]
            top_fitness = fitness.reshape(generations, self.population).max(axis=1)
            search.record_steps(candidates[fitness.argmax()], top_fitness, self.population)
            steps -= generations
        search.done = self.generations_left(search) <= 0
