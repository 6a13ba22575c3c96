"""What the genetic algorithms share: a population, and the operators that breed it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from engine.algorithms.generational import Generational
from engine.arrays import Floats, Integers
from engine.compiled import compiled, pointer
from engine.naming import suggest
from engine.operators import OPERATORS, SIGNATURES
from engine.problem import Problem
from engine.search import Search


@dataclass(kw_only=True)
class PopulationSearch(Search):
    population: Floats
    scores: Floats


class Rates(NamedTuple):
    """The numbers that the operators take."""

    selection: float
    crossover: float
    mutation: float
    crossover_rate: float
    mutation_rate: float


# The first four arguments of `breed`.
Breeding = tuple[Any, Any, Any, Rates]


def breed(
    select: Callable[..., Integers],
    cross: Callable[..., None],
    mutate: Callable[..., None],
    rates: Rates,
    population: Floats,
    fitness: Floats,
    count: int,
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
) -> Floats:
    """`count` children. Runs compiled on pointers, or as it stands on any functions."""
    parents = select(fitness, count + count % 2, rng, rates.selection)
    children = np.empty((len(parents), len(lower)))
    for child, parent in enumerate(parents):
        for gene in range(len(lower)):
            children[child, gene] = population[parent, gene]
    for child in range(0, count, 2):
        if rng.random() < rates.crossover_rate:
            cross(children[child], children[child + 1], lower, upper, rng, rates.crossover)
    for child in range(count):
        mutate(children[child], lower, upper, rates.mutation_rate, rng, rates.mutation)
        for gene in range(len(lower)):
            children[child, gene] = min(max(children[child, gene], lower[gene]), upper[gene])
    return children[:count]


compiled_breed = compiled(breed)


class Genetic(Generational):
    population: int = Field(10, ge=2, le=100_000)
    selection: str = "tournament"
    tournament_size: int = Field(4, ge=1, le=100_000)
    rank_pressure: float = Field(2.0, ge=1, le=2)
    crossover: str = "two_point"
    crossover_rate: float = Field(1.0, ge=0, le=1)
    crossover_points: int = Field(3, ge=1, le=100_000)
    blend_alpha: float = Field(0.5, ge=0, le=10)
    sbx_eta: float = Field(15.0, ge=0)
    mutation: str = "uniform"
    mutation_rate: float = Field(0.15, ge=0, le=1)
    mutation_scale: float = Field(0.1, gt=0, le=10)
    mutation_eta: float = Field(20.0, ge=0)

    @field_validator(*OPERATORS)
    @classmethod
    def _known(cls, name: str, info: ValidationInfo) -> str:
        known = OPERATORS[str(info.field_name)]
        if name not in known:
            raise ValueError(f"no such {info.field_name}. {suggest(name, known)}")
        return name

    def unused(self) -> Collection[str]:
        return {
            operator.parameter
            for role, known in OPERATORS.items()
            for name, operator in known.items()
            if operator.parameter and name != getattr(self, role)
        }

    def start(self, problem: Problem, rng: np.random.Generator) -> PopulationSearch:
        population = problem.sample(self.population, rng)
        search = PopulationSearch(rng=rng, population=population, scores=problem.score(population))
        search.record(population, search.scores[:, 0])
        search.done = self.generations_left(search) <= 0
        return search

    def breeding(self) -> Breeding:
        chosen = {role: known[getattr(self, role)] for role, known in OPERATORS.items()}
        select, cross, mutate = (
            pointer(chosen[role].function, SIGNATURES[role]) for role in chosen
        )
        selection, crossover, mutation = (
            float(getattr(self, operator.parameter)) if operator.parameter else 0.0
            for operator in chosen.values()
        )
        rates = Rates(selection, crossover, mutation, self.crossover_rate, self.mutation_rate)
        return select, cross, mutate, rates
