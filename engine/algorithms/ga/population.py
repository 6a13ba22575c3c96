"""Algorithms that keep a population, and so can run as islands."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from pydantic import ValidationError, model_validator

from engine.algorithms.ga.islands import Islands
from engine.algorithms.stop_rules import Generational
from engine.core.arrays import Floats, Integers
from engine.core.problem import Problem
from engine.core.search import Search


@dataclass(kw_only=True)
class PopulationSearch(Search):
    population: Floats
    scores: Floats


class Evolutionary(Generational):
    sections = ("islands",)
    # Whether the population stands best first, by some measure other than fitness.
    ranked: ClassVar[bool] = False

    islands: Islands = Islands()

    @model_validator(mode="after")
    def _check_islands(self) -> Self:
        if self.islands.count > 1:
            if self.islands.migrants >= self.population:
                raise ValueError("islands.migrants must be below algorithm.population")
            if (self.evaluations or np.inf) < self.islands.count * self.population:
                raise ValueError("algorithm.evaluations must cover every island's first population")
            self.members()
        return self

    def start(self, problem: Problem, rng: np.random.Generator) -> PopulationSearch:
        population = problem.sample(self.population, rng)
        search = PopulationSearch(rng=rng, population=population, scores=problem.score(population))
        self.begin(search)
        return search

    def begin(self, search: PopulationSearch) -> None:
        """Count the first population."""
        search.record(search.population, search.scores[:, 0])
        search.done = self.generations_left(search) <= 0

    def members(self) -> list[Self]:
        """Each island's algorithm. They share the evaluations, and leave patience to the whole."""
        count = self.islands.count
        whole = self.model_copy(
            update={"evaluations": self.evaluations and self.evaluations // count}
        )
        limits = {"generations": min(whole.generation_limit(), 10**12), "evaluations": None}
        shared = dict(self) | limits | {"patience": None, "islands": Islands()}
        try:
            return [type(self)(**shared | self.islands.differences(n)) for n in range(count)]
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ")
            raise ValueError(f"islands.{fault['loc'][0]} has '{fault['input']}': {cause}") from None

    def best_first(self, search: PopulationSearch) -> Integers:
        if self.ranked:
            return np.arange(len(search.population))
        return np.argsort(-search.scores[:, 0], kind="stable")


class Stepwise(Evolutionary):
    """For algorithms whose generations are long enough that a Python loop around them is free."""

    @abstractmethod
    def generation(self, problem: Problem, search: PopulationSearch) -> None:
        """Breed, evaluate and record one."""

    def advance(self, problem: Problem, search: Search, steps: int) -> None:
        assert isinstance(search, PopulationSearch)
        while steps and not search.done:
            self.generation(problem, search)
            steps, search.done = steps - 1, self.generations_left(search) <= 0
