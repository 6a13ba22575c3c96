"""The GA whose crossover depends on how cheap the parents are on each leg."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from engine.algorithms.ga.basic import keep_fittest
from engine.algorithms.ga.operators.crossover import one_point
from engine.algorithms.ga.operators.mutation import uniform
from engine.algorithms.ga.operators.selection import roulette
from engine.algorithms.ga.population import PopulationSearch, StepwiseAlgorithm
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.core.settings import Words
from engine.jit.compilation import compiled
from engine.problems.distribution.problem import DistributionProblem


class GroupedGA(StepwiseAlgorithm[DistributionProblem, PopulationSearch]):
    """Apart from the crossover, this is `BasicGA` at its defaults. It takes the stop rules.

    Args:
        mutation_rate: The chance that a gene is drawn again.
        blend_alpha: How far a blend reaches beyond the parents.

    Examples:
        `sweep run problem=distribution algorithm=grouped_ga`

    References:
        A paper on three-level distribution, whose title and authors our copy lacks.
    """

    population: int = Field(50, ge=2, le=100_000)
    generations: int | None = Field(1000, ge=0, le=10**12)
    patience: int | None = Field(None, ge=1, le=10**12)
    mutation_rate: Annotated[float, Words("mutation", is_percent=True)] = Field(0.02, ge=0, le=1)
    blend_alpha: float = Field(0.5, ge=0, le=10)

    def check(self, problems: Iterator[Problem]) -> None:
        if not isinstance(next(problems), DistributionProblem):
            raise ValueError("this algorithm is for problem=distribution. Set that, or use another")

    def start(self, problem: DistributionProblem, rng: Generator) -> PopulationSearch:
        return self.random_start(problem, rng)

    def generation(self, problem: DistributionProblem, search: PopulationSearch) -> None:
        split = problem.data.outbound.size
        children = breed(
            search.population,
            search.scores,
            split,
            self.blend_alpha,
            self.mutation_rate,
            search.rng,
        )
        scores = problem.score(children)
        keep_fittest(search.population, search.scores, children, scores)
        search.record(children, scores[:, 0])


@compiled
def breed(
    population: Floats, scores: Floats, split: int, reach: float, rate: float, rng: Generator
) -> Floats:
    """On each leg, two parents at or below the median cost cross at a point. Any others blend."""
    count, genes = population.shape
    lower, upper = np.zeros(genes), np.ones(genes)
    parents = roulette(scores[:, 0].copy(), count + count % 2, rng, 0.0)
    children = population[parents]
    for leg, start, stop in ((1, 0, split), (2, split, genes)):
        # No cost lies strictly between this and the median.
        median = np.sort(scores[:, leg].copy())[(count - 1) // 2]
        for pair in range(0, len(parents), 2):
            first, second = children[pair, start:stop], children[pair + 1, start:stop]
            if max(scores[parents[pair], leg], scores[parents[pair + 1], leg]) <= median:
                one_point(first, second, lower, upper, rng, 0.0)
                continue
            for gene in range(stop - start):
                shift = (rng.random() * (1 + 2 * reach) - reach) * (second[gene] - first[gene])
                first[gene] = min(max(first[gene] + shift, 0.0), 1.0)
                second[gene] = min(max(second[gene] - shift, 0.0), 1.0)
    for child in range(count):
        uniform(children[child], lower, upper, rate, rng, 0.0)
    return children[:count]
