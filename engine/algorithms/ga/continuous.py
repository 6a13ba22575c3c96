"""The continuous genetic algorithm of Ignaciuk and Wieczorek (2020)."""

from typing import Self

from pydantic import Field, model_validator

from engine.algorithms.ga.base import Genetic
from engine.algorithms.ga.loop import Succession
from engine.core.arrays import Floats
from engine.jit.compilation import lean


class ContinuousGA(Genetic):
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

    def succession(self) -> Succession:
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
