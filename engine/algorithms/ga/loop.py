"""The loop that the genetic algorithms share: Figure 2 of Ignaciuk and Wieczorek (2020).

It runs compiled where all of its operators are compiled, and as plain Python on any others.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import register_jitable
from numpy.random import Generator

from engine.core.arrays import Floats, Integers
from engine.jit.compilation import MATRIX, compiled, lean

# Forms the next population and its scores, in place, from those two and the children's.
Replacement = Callable[[Floats, Floats, Floats, Floats], None]
REPLACEMENT = types.none(MATRIX, MATRIX, MATRIX, MATRIX)


class Operators(NamedTuple):
    """The steps of a generation, and their parameters."""

    select: Callable[..., Integers]
    cross: Callable[..., None]
    mutate: Callable[..., None]
    replace: Replacement
    offspring: int
    # Whether the population stands best first, and parents are chosen by that and not by fitness.
    ranked: bool
    crossover_rate: float
    mutation_rate: float
    selection_parameter: float
    crossover_parameter: float
    mutation_parameter: float


class Landscape(NamedTuple):
    """The problem: `score(data, candidates)`, and the box that candidates must stay in."""

    score: Callable[[Any, Floats], Floats]
    data: Any
    lower: Floats
    upper: Floats


class StopRule(NamedTuple):
    """Stop after `generations`, or once `patience` of them have not beaten the best fitness."""

    generations: int
    patience: int
    # Where the search stands before the first of these generations.
    best_fitness: float
    stale_generations: int


def evolve(
    population: Floats,
    scores: Floats,
    problem: Landscape,
    operators: Operators,
    stop: StopRule,
    rng: Generator,
) -> tuple[Floats, Floats]:
    """Advance the population in place. Gives its best child, and each generation's top fitness."""
    best, best_fitness = population[0].copy(), stop.best_fitness
    stale_generations = stop.stale_generations
    top_fitness = np.empty(stop.generations)
    # Parents mate in pairs, so the pool may have one more than there are children.
    mating_pool = np.empty((operators.offspring + operators.offspring % 2, population.shape[1]))
    children = mating_pool[: operators.offspring]

    for generation in range(stop.generations):
        select_parents(population, scores, mating_pool, operators, rng)
        cross_pairs(mating_pool, problem.lower, problem.upper, operators, rng)
        mutate_each(children, problem.lower, problem.upper, operators, rng)
        child_scores = problem.score(problem.data, children)
        operators.replace(population, scores, children, child_scores)

        fittest = child_scores[:, 0].argmax()
        top_fitness[generation] = child_scores[fittest, 0]
        stale_generations += 1
        if top_fitness[generation] > best_fitness:
            best, best_fitness = children[fittest].copy(), top_fitness[generation]
            stale_generations = 0
        if stale_generations >= stop.patience:
            return best, top_fitness[: generation + 1]
    return best, top_fitness


compiled_evolve = compiled(evolve)


# These three are plain functions, which compiled code can call too.


@register_jitable
def select_parents(
    population: Floats, scores: Floats, mating_pool: Floats, operators: Operators, rng: Generator
) -> None:
    fitness = _selection_fitness(scores, operators.ranked)
    parents = operators.select(fitness, len(mating_pool), rng, operators.selection_parameter)
    gather(population, parents, mating_pool)


@register_jitable
def cross_pairs(
    mating_pool: Floats, lower: Floats, upper: Floats, operators: Operators, rng: Generator
) -> None:
    for place in range(0, len(mating_pool), 2):
        if rng.random() < operators.crossover_rate:
            first, second = mating_pool[place], mating_pool[place + 1]
            operators.cross(first, second, lower, upper, rng, operators.crossover_parameter)


@register_jitable
def mutate_each(
    children: Floats, lower: Floats, upper: Floats, operators: Operators, rng: Generator
) -> None:
    rate, parameter = operators.mutation_rate, operators.mutation_parameter
    for place in range(len(children)):
        operators.mutate(children[place], lower, upper, rate, rng, parameter)
    _clip(children, lower, upper)


# Plain loops compile, and run, much faster than Numba's versions of the array expressions.


@lean
def gather(source: Floats, chosen: Integers, target: Floats) -> None:
    """Copy the chosen rows of `source` to `target`."""
    for row in range(len(chosen)):
        for column in range(source.shape[1]):
            target[row, column] = source[chosen[row], column]


@compiled
def _selection_fitness(scores: Floats, ranked: bool) -> Floats:
    fitness = np.empty(len(scores))
    for row in range(len(scores)):
        fitness[row] = len(scores) - row if ranked else scores[row, 0]
    return fitness


@lean
def _clip(children: Floats, lower: Floats, upper: Floats) -> None:
    for row in range(len(children)):
        for gene in range(len(lower)):
            children[row, gene] = min(max(children[row, gene], lower[gene]), upper[gene])
