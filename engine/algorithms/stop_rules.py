"""Population size and stop rules, for algorithms that work in generations."""

import math
from typing import Self

from pydantic import Field, model_validator

from engine.core.search import Algorithm, Division, ProblemT, Search, SearchT

NEVER = 2**62


class GenerationalAlgorithm(Algorithm[ProblemT, SearchT]):
    """An algorithm that works in generations, until the first of its stop rules applies.

    The defaults are Table 6 of Ignaciuk and Wieczorek (2020). Each stop rule may be None.

    Args:
        population: The candidates in a generation.
        generations: Stop after this many.
        patience: Stop after this many generations without improvement.
        evaluations: Stop before scoring more candidates than this.
    """

    population: int = Field(10, ge=1, le=100_000)
    generations: int | None = Field(10_000, ge=0, le=10**12)
    patience: int | None = Field(1_000, ge=1, le=10**12)
    evaluations: int | None = Field(None, ge=1, le=10**15)

    @model_validator(mode="after")
    def _check_budget(self) -> Self:
        if self.generations is None and self.evaluations is None and self.patience is None:
            raise ValueError(
                "the search would never stop: set algorithm.generations, algorithm.evaluations "
                "or algorithm.patience"
            )
        if self.evaluations is not None and self.evaluations < self.population:
            raise ValueError(
                f"algorithm.evaluations={self.evaluations} does not cover the first population: "
                f"raise it to at least {self.population}"
            )
        return self

    @property
    def offspring(self) -> int:
        """Evaluations in each generation after the first."""
        return self.population

    def generation_limit(self) -> int:
        """The generations that the budgets allow, after the first population."""
        limit = NEVER if self.generations is None else self.generations
        if self.evaluations is None:
            return limit
        return min(limit, (self.evaluations - self.population) // self.offspring)

    def generations_left(self, search: Search) -> int:
        """The generations that will run even if nothing improves."""
        until_stale = (self.patience or NEVER) - search.stale_steps
        return min(self.generation_limit() + 1 - search.steps, until_stale)

    def division(self, grain: int) -> Division:
        return Division(math.ceil(self.offspring / grain), self.offspring)

    def expected_evaluations(self) -> float:
        generations = min(self.generation_limit(), 4 * (self.patience or NEVER))
        return self.population + generations * self.offspring
