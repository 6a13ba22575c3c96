"""Genetic algorithms that are put together from a selection, a crossover and a mutation."""

from abc import abstractmethod
from collections.abc import Callable, Collection
from typing import Any

from numba import typeof
from pydantic import Field, ValidationInfo, field_validator

from engine.algorithms.ga.loop import SUCCESSION, Rules, Succession, compiled_evolve, evolve
from engine.algorithms.ga.operators.custom import load_operator
from engine.algorithms.ga.operators.registry import OPERATORS, SIGNATURES, Operator
from engine.algorithms.ga.population import Evolutionary, PopulationSearch
from engine.algorithms.stop_rules import NEVER
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.core.search import Search
from engine.core.spelling import suggest
from engine.jit.compilation import MATRIX, pointer


class Genetic(Evolutionary):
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
        if "." in name:
            load_operator(str(info.field_name), name)
        elif name not in known:
            raise ValueError(f"no such {info.field_name}. {suggest(name, known)}")
        return name

    def unused(self) -> Collection[str]:
        members = self.members() if self.islands.count > 1 else [self]
        return {
            operator.parameter
            for role, known in OPERATORS.items()
            for name, operator in known.items()
            if operator.parameter and all(name != getattr(member, role) for member in members)
        }

    def advance(self, problem: Problem, search: Search, steps: int) -> None:
        assert isinstance(search, PopulationSearch)
        operators = {role: self.operator(role) for role in OPERATORS}
        parts: list[Any] = [*(each.function for each in operators.values()), self.succession()]
        loop: Callable[..., tuple[Floats, Floats]] = evolve
        score, data = type(problem).score, problem
        built_in = all(getattr(self, role) in known for role, known in OPERATORS.items())
        if built_in and not problem.is_shared and (kernel := problem.kernel()):
            loop, data = compiled_evolve, kernel.data
            score = pointer(kernel.function, MATRIX(typeof(data), MATRIX))
            parts = list(map(pointer, parts, [*SIGNATURES.values(), SUCCESSION]))
        rules = Rules(
            self.offspring,
            self.ranked,
            self.patience or NEVER,
            self.crossover_rate,
            self.mutation_rate,
            *(float(getattr(self, each.parameter or "", 0)) for each in operators.values()),
        )
        best, peaks = loop(
            score,
            data,
            *parts,
            rules,
            (problem.lower, problem.upper),
            search.population,
            search.scores,
            search.rng,
            min(steps, self.generation_limit() + 1 - search.steps),
            search.fitness,
            search.stale_steps,
        )
        search.record_steps(best, peaks, self.offspring)
        search.done = self.generations_left(search) <= 0

    def operator(self, role: str) -> Operator:
        name = getattr(self, role)
        return OPERATORS[role].get(name) or Operator(load_operator(role, name))

    @abstractmethod
    def succession(self) -> Succession:
        """A compiled function that decides who survives."""
