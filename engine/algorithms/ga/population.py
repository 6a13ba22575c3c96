"""Algorithms that keep a population, and so can run as islands."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import ValidationError, model_validator
from typing_extensions import TypeVar

from engine.algorithms.ga.islands import Islands
from engine.algorithms.stop_rules import GenerationalAlgorithm
from engine.core.arrays import Floats, Integers
from engine.core.problem import Problem
from engine.core.search import ProblemT, Search


@dataclass(kw_only=True)
class PopulationSearch(Search):
    """A search with a row of genes, and a row of scores, for each individual."""

    population: Floats
    scores: Floats


PopulationT = TypeVar("PopulationT", bound=PopulationSearch, default=Any)


class PopulationAlgorithm(GenerationalAlgorithm[ProblemT, PopulationT]):
    """An algorithm that keeps a population from one generation to the next."""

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

    def random_start(self, problem: Problem, rng: np.random.Generator) -> PopulationSearch:
        """A first population, drawn uniformly from the box."""
        population = problem.sample(self.population, rng)
        search = PopulationSearch(rng=rng, population=population, scores=problem.score(population))
        self.count_first_population(search)
        return search

    def count_first_population(self, search: PopulationSearch) -> None:
        search.record(search.population, search.scores[:, 0])
        search.done = self.generations_left(search) <= 0

    def members(self) -> list[Self]:
        """Each island's algorithm. They share the evaluations, and leave patience to the whole."""
        count = self.islands.count
        share = None if self.evaluations is None else self.evaluations // count
        generations = self.model_copy(update={"evaluations": share}).generation_limit()
        common = dict(self) | {
            "generations": min(generations, 10**12),
            "evaluations": None,
            "patience": None,
            "islands": Islands(),
        }
        try:
            return [type(self)(**common | self.islands.differences(n)) for n in range(count)]
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ")
            raise ValueError(f"islands.{fault['loc'][0]} has '{fault['input']}': {cause}") from None

    def best_first(self, search: PopulationSearch) -> Integers:
        if self.ranked:
            return np.arange(len(search.population))
        return np.argsort(-search.scores[:, 0], kind="stable")


class StepwiseAlgorithm(PopulationAlgorithm[ProblemT, PopulationT]):
    """For algorithms whose generations are long enough that a Python loop around them is free."""

    @abstractmethod
    def generation(self, problem: ProblemT, search: PopulationT) -> None:
        """Breed, evaluate and record one generation."""

    def advance(self, problem: ProblemT, search: PopulationT, steps: int) -> None:
        while steps and not search.done:
            self.generation(problem, search)
            search.done = self.generations_left(search) <= 0
            steps -= 1
