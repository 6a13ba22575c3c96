"""The continuous genetic algorithm of Ignaciuk and Wieczorek (2020)."""

from typing import Self

from pydantic import Field, model_validator

from engine.algorithms.ga.base import GeneticAlgorithm
from engine.algorithms.ga.loop import Replacement
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.jit.compilation import lean


class ContinuousGA(GeneticAlgorithm):
    """The continuous GA: children replace their parents, but for a few elites.

    It takes the parameters of `GeneticAlgorithm` and the stop rules. The defaults are the paper's.

    Args:
        elites: The fittest individuals, which survive unchanged. The paper is silent on this.

    Examples:
        `sweep run algorithm=cga algorithm.population=20 algorithm.selection=rank`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    elites: int = Field(1, ge=0)

    @model_validator(mode="after")
    def _check_elites(self) -> Self:
        if self.elites >= self.population:
            raise ValueError(
                f"algorithm.elites={self.elites} leaves no room for children: "
                f"set it below algorithm.population={self.population}"
            )
        return self

    @property
    def offspring(self) -> int:
        return self.population - self.elites

    def replacement(self, problem: Problem) -> Replacement:
        return _keep_elites


@lean
def _keep_elites(
    population: Floats, scores: Floats, children: Floats, child_scores: Floats
) -> None:
    """Move the fittest to the front as elites, and put the children in the other places."""
    elites = len(population) - len(children)
    for place in range(elites):
        fittest = place + scores[place:, 0].argmax()
        for table in (population, scores):
            for column in range(table.shape[1]):
                displaced = table[place, column]
                table[place, column], table[fittest, column] = table[fittest, column], displaced
    for table, rows in ((population, children), (scores, child_scores)):
        for row in range(len(rows)):
            for column in range(table.shape[1]):
                table[elites + row, column] = rows[row, column]
