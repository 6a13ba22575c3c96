"""The loop of algorithms in which each individual meets one challenger in every generation.

It runs compiled on a problem that has a kernel, and as plain Python around `score` on any other.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
from numba import typeof, types
from numpy.random import Generator

from engine.algorithms.ga.loop import Landscape, StopRule
from engine.algorithms.ga.population import PopulationAlgorithm, PopulationSearch
from engine.algorithms.stop_rules import NEVER
from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.jit.compilation import GENERATOR, MATRIX, SameTypes, compiled, lean, pointer

# `propose(state, challengers, rng)` fills in a challenger for each individual, and
# `select(state, challengers, scores)` keeps those that win. Both are compiled.
Steps = tuple[Callable[[Any, Floats, Generator], None], Callable[[Any, Floats, Floats], None]]


@dataclass(kw_only=True)
class ChallengeSearch(PopulationSearch):
    # What the algorithm keeps about each individual, besides its genes and scores.
    memory: dict[str, Floats]


class ChallengeAlgorithm(PopulationAlgorithm[Problem, ChallengeSearch]):
    """What differential evolution and the particle swarm share."""

    def members(self) -> list[Self]:
        if keys := [f"islands.{name}" for name in self.islands.differences(0)]:
            raise ValueError(f"only the islands of a GA can differ: leave out {' and '.join(keys)}")
        return super().members()

    @abstractmethod
    def first_memory(
        self, problem: Problem, population: Floats, rng: Generator
    ) -> dict[str, Floats]: ...

    @abstractmethod
    def state(self, problem: Problem, search: ChallengeSearch) -> tuple[Any, ...]:
        """The search's arrays and the parameters, as a named tuple that compiled code takes."""

    @abstractmethod
    def steps(self) -> Steps: ...

    def start(self, problem: Problem, rng: Generator) -> ChallengeSearch:
        first = self.random_start(problem, rng)
        memory = self.first_memory(problem, first.population, rng)
        return ChallengeSearch(**vars(first), memory=memory)

    def advance(self, problem: Problem, search: ChallengeSearch, steps: int) -> None:
        state, (propose, select) = self.state(problem, search), self.steps()
        generations = min(steps, self.generation_limit() + 1 - search.steps)
        stop = StopRule(generations, self.patience or NEVER, search.fitness, search.stale_steps)
        loop: Callable[..., tuple[Floats, Floats]] = _challenge
        landscape = Landscape(type(problem).score, problem, problem.lower, problem.upper)
        if not problem.is_shared and (kernel := problem.kernel_for(self.population)):
            score = pointer(kernel.function, MATRIX(typeof(kernel.data), MATRIX))
            landscape = landscape._replace(score=score, data=kernel.data)
            kind = typeof(state)
            propose = pointer(propose, types.none(kind, MATRIX, GENERATOR))
            select = pointer(select, types.none(kind, MATRIX, MATRIX))
            loop = _compiled_loop(score, kind)
        challengers = np.empty(search.population.shape)
        best, top_fitness = loop(state, propose, select, challengers, landscape, stop, search.rng)
        search.record_steps(best, top_fitness, self.population)
        search.done = self.generations_left(search) <= 0


def _challenge(
    state: Any,
    propose: Callable[[Any, Floats, Generator], None],
    select: Callable[[Any, Floats, Floats], None],
    challengers: Floats,
    problem: Landscape,
    stop: StopRule,
    rng: Generator,
) -> tuple[Floats, Floats]:
    """Advance the state in place. Gives the best challenger, and each generation's top fitness."""
    best, record, stale = problem.lower.copy(), stop.best_fitness, stop.stale_generations
    top_fitness = np.empty(stop.generations)
    generation = 0
    while generation < stop.generations and stale < stop.patience:
        propose(state, challengers, rng)
        scores = problem.score(problem.data, challengers)
        select(state, challengers, scores)

        fittest = scores[:, 0].argmax()
        top_fitness[generation] = scores[fittest, 0]
        generation, stale = generation + 1, stale + 1
        if scores[fittest, 0] > record:
            best, record, stale = challengers[fittest].copy(), scores[fittest, 0], 0
    return best, top_fitness[:generation]


_compiled_challenge = compiled(_challenge)


@cache
def _compiled_loop(score: Any, state_type: Any) -> SameTypes:
    """These two decide the types of all of the loop's arguments."""
    return SameTypes(_compiled_challenge)


@lean
def copy_row(source: Floats, target: Floats, row: int) -> None:
    for column in range(source.shape[1]):
        target[row, column] = source[row, column]
