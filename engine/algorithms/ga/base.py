"""Genetic algorithms that are put together from a selection, a crossover and a mutation."""

from abc import abstractmethod
from collections.abc import Callable, Collection
from functools import cache
from typing import Annotated, Any

import numpy as np
from numba import typeof
from pydantic import Field, ValidationInfo, field_validator

from engine.algorithms.ga.loop import (
    REPLACEMENT,
    Landscape,
    Operators,
    Replacement,
    StopRule,
    compiled_evolve,
    evolve,
)
from engine.algorithms.ga.operators.custom import load_operator
from engine.algorithms.ga.operators.registry import OPERATORS, SIGNATURES
from engine.algorithms.ga.population import PopulationAlgorithm, PopulationSearch
from engine.algorithms.stop_rules import NEVER
from engine.core.arrays import Floats
from engine.core.problem import Kernel, Problem
from engine.core.settings import Words
from engine.core.spelling import suggest
from engine.jit.compilation import MATRIX, SameTypes, pointer


class GeneticAlgorithm(PopulationAlgorithm[Problem, PopulationSearch]):
    """What the GAs with interchangeable operators share. They differ in who survives.

    Args:
        selection: `tournament`, `roulette`, `sus`, `rank`, or a user's `module.function`.
        tournament_size: The rivals in a tournament.
        rank_pressure: Under `rank`, how much likelier the fittest is than the average.
        crossover: `one_point`, `two_point`, `k_point`, `uniform`, `blend`, `sbx`, or a user's.
        crossover_rate: The chance that a pair crosses.
        crossover_points: The cuts of `k_point`.
        blend_alpha: How far `blend` reaches beyond the parents.
        sbx_eta: How near `sbx` stays to the parents.
        mutation: `uniform`, `gaussian`, `polynomial`, or a user's.
        mutation_rate: The chance that a gene mutates.
        mutation_scale: The deviation of `gaussian`, as a share of the box.
        mutation_eta: How small the steps of `polynomial` are.
    """

    population: int = Field(10, ge=2, le=100_000)
    selection: Annotated[str, Words("selection", follows=True)] = "tournament"
    tournament_size: int = Field(4, ge=1, le=100_000)
    rank_pressure: float = Field(2.0, ge=1, le=2)
    crossover: Annotated[str, Words("crossover", follows=True)] = "two_point"
    crossover_rate: Annotated[float, Words("crossover rate", is_percent=True)] = Field(
        1.0, ge=0, le=1
    )
    crossover_points: int = Field(3, ge=1, le=100_000)
    blend_alpha: float = Field(0.5, ge=0, le=10)
    sbx_eta: float = Field(15.0, ge=0)
    mutation: str = "uniform"
    mutation_rate: Annotated[float, Words("mutation", is_percent=True)] = Field(0.15, ge=0, le=1)
    mutation_scale: float = Field(0.1, gt=0, le=10)
    mutation_eta: float = Field(20.0, ge=0)

    @field_validator(*OPERATORS)
    @classmethod
    def _check_operator(cls, name: str, info: ValidationInfo) -> str:
        role = str(info.field_name)
        if "." in name:
            load_operator(role, name)
        elif name not in OPERATORS[role]:
            raise ValueError(f"no such {role}. {suggest(name, OPERATORS[role])}")
        return name

    def start(self, problem: Problem, rng: np.random.Generator) -> PopulationSearch:
        return self.random_start(problem, rng)

    def unused(self) -> Collection[str]:
        """The parameters of operators that no island uses."""
        members = self.members() if self.islands.count > 1 else [self]
        unused = set()
        for role, known in OPERATORS.items():
            chosen = {getattr(member, role) for member in members}
            unused |= {known[name].parameter for name in known.keys() - chosen}
        return {parameter for parameter in unused if parameter}

    def advance(self, problem: Problem, search: PopulationSearch, steps: int) -> None:
        operators = self._operators(problem)
        stop = StopRule(
            generations=min(steps, self.generation_limit() + 1 - search.steps),
            patience=self.patience or NEVER,
            best_fitness=search.fitness,
            stale_generations=search.stale_steps,
        )
        loop: Callable[..., tuple[Floats, Floats]]
        if kernel := self._usable_kernel(problem):
            score = pointer(kernel.function, MATRIX(typeof(kernel.data), MATRIX))
            landscape = Landscape(score, kernel.data, problem.lower, problem.upper)
            loop, operators = (
                _compiled_loop(score, typeof(search.population)),
                _as_pointers(operators),
            )
        else:
            landscape = Landscape(type(problem).score, problem, problem.lower, problem.upper)
            loop = evolve
        best, top_fitness = loop(
            search.population, search.scores, landscape, operators, stop, search.rng
        )
        search.record_steps(best, top_fitness, self.offspring)
        search.done = self.generations_left(search) <= 0

    def _operators(self, problem: Problem) -> Operators:
        select, selection_parameter = self._operator("selection")
        cross, crossover_parameter = self._operator("crossover")
        mutate, mutation_parameter = self._operator("mutation")
        return Operators(
            select=select,
            cross=cross,
            mutate=mutate,
            replace=self.replacement(problem),
            offspring=self.offspring,
            ranked=self.ranked,
            crossover_rate=self.crossover_rate,
            mutation_rate=self.mutation_rate,
            selection_parameter=selection_parameter,
            crossover_parameter=crossover_parameter,
            mutation_parameter=mutation_parameter,
        )

    def _operator(self, role: str) -> tuple[Callable[..., Any], float]:
        """The function for this role, and the value of its parameter."""
        name = getattr(self, role)
        if name not in OPERATORS[role]:
            return load_operator(role, name), 0.0
        function, parameter = OPERATORS[role][name]
        return function, float(getattr(self, parameter)) if parameter else 0.0

    def _usable_kernel(self, problem: Problem) -> Kernel | None:
        """The problem's compiled score, unless a user's operator or a team needs Python."""
        built_in = all(getattr(self, role) in known for role, known in OPERATORS.items())
        is_usable = built_in and not problem.is_shared
        return problem.kernel_for(self.offspring) if is_usable else None

    @abstractmethod
    def replacement(self, problem: Problem) -> Replacement:
        """A compiled function that decides who survives."""


def _as_pointers(operators: Operators) -> Operators:
    """In this form, one compiled loop serves every choice of operators."""
    return operators._replace(
        select=pointer(operators.select, SIGNATURES["selection"]),
        cross=pointer(operators.cross, SIGNATURES["crossover"]),
        mutate=pointer(operators.mutate, SIGNATURES["mutation"]),
        replace=pointer(operators.replace, REPLACEMENT),
    )


@cache
def _compiled_loop(score: Any, population_type: Any) -> SameTypes:
    """These two decide the types of all of the loop's arguments."""
    return SameTypes(compiled_evolve)
