"""The continuous genetic algorithm of Ignaciuk and Wieczorek (2020)."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numba import typeof
from pydantic import Field, model_validator

from engine.algorithms.generational import NEVER
from engine.algorithms.genetic import Breeding, Genetic, PopulationSearch, compiled_breed
from engine.arrays import Floats
from engine.compiled import MATRIX, compiled, pointer, with_pointers
from engine.problem import Problem
from engine.search import Search


def evolve(
    score: Callable[[Any, Floats], Floats],
    data: Any,
    breeding: Breeding,
    lower: Floats,
    upper: Floats,
    population: Floats,
    scores: Floats,
    rng: np.random.Generator,
    elites: int,
    generations: int,
    patience: int,
    stale: int,
    record: float,
) -> tuple[Floats, Floats]:
    """Advance the population in place. Gives its best child, and each generation's top fitness.

    Runs compiled where the problem has a kernel, and as it stands elsewhere.
    """
    best, peaks = population[0].copy(), np.empty(generations)
    count = len(population) - elites
    for generation in range(generations):
        fitness = scores[:, 0].copy()
        children = compiled_breed(*breeding, population, fitness, count, lower, upper, rng)
        child_scores = score(data, children)
        _succeed(population, scores, children, child_scores)

        winner = child_scores[:, 0].argmax()
        peaks[generation] = child_scores[winner, 0]
        stale += 1
        if peaks[generation] > record:
            best, record, stale = children[winner].copy(), peaks[generation], 0
        if stale >= patience:
            return best, peaks[: generation + 1]
    return best, peaks


@compiled
def _succeed(population: Floats, scores: Floats, children: Floats, child_scores: Floats) -> None:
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

    def advance(self, problem: Problem, search: Search, steps: int) -> None:
        assert isinstance(search, PopulationSearch)
        loop, score, data = evolve, type(problem).score, problem
        if kernel := problem.kernel():
            loop, data = with_pointers(evolve, type(kernel.data).__name__), kernel.data
            score = pointer(kernel.function, MATRIX(typeof(data), MATRIX))
        best, peaks = loop(
            score,
            data,
            self.breeding(),
            problem.lower,
            problem.upper,
            search.population,
            search.scores,
            search.rng,
            self.elites,
            min(steps, self.generation_limit() + 1 - search.steps),
            self.patience or NEVER,
            search.stale_steps,
            search.fitness,
        )
        search.record_steps(best, peaks, self.offspring)
        search.done = self.generations_left(search) <= 0
