"""A GA in which parents and children compete for the places."""

from pydantic import Field

from engine.algorithms.ga.base import GeneticAlgorithm
from engine.algorithms.ga.loop import Replacement
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.jit.compilation import lean


class BasicGA(GeneticAlgorithm):
    """Keeps the fittest of parents and children together.

    It takes the parameters of `GeneticAlgorithm` and the stop rules. By default, 50 individuals
    evolve for 1,000 generations by roulette, one-point crossover and 2% mutation.

    Examples:
        `sweep run problem=distribution algorithm=basic_ga algorithm.crossover=one_point,blend`

    References:
        A paper on three-level distribution, whose title and authors our copy lacks.
    """

    population: int = Field(50, ge=2, le=100_000)
    generations: int | None = Field(1000, ge=0, le=10**12)
    patience: int | None = Field(None, ge=1, le=10**12)
    selection: str = "roulette"
    crossover: str = "one_point"
    mutation_rate: float = Field(0.02, ge=0, le=1)

    def replacement(self, problem: Problem) -> Replacement:
        return keep_fittest


@lean
def keep_fittest(
    population: Floats, scores: Floats, children: Floats, child_scores: Floats
) -> None:
    """Each child in turn takes the place of the least fit, if it is fitter."""
    worst = scores[:, 0].argmin()
    for child in range(len(children)):
        if child_scores[child, 0] > scores[worst, 0]:
            for table, rows in ((population, children), (scores, child_scores)):
                for column in range(table.shape[1]):
                    table[worst, column] = rows[child, column]
            worst = scores[:, 0].argmin()
