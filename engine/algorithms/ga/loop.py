"""The loop that the genetic algorithms share.

It runs compiled where all of its parts are compiled, and as it stands on any other functions.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types

from engine.core.arrays import Floats, Integers
from engine.jit.compilation import MATRIX, compiled, lean

# Forms the next population and its scores, in place, from those two and the children's.
Succession = Callable[[Floats, Floats, Floats, Floats], None]
SUCCESSION = types.none(MATRIX, MATRIX, MATRIX, MATRIX)


class Rules(NamedTuple):
    offspring: int
    # Whether the population stands best first, and parents are chosen by that and not by fitness.
    ranked: bool
    patience: int
    crossover_rate: float
    mutation_rate: float
    # The last argument of each operator.
    selection: float
    crossover: float
    mutation: float


def evolve(
    score: Callable[[Any, Floats], Floats],
    data: Any,
    select: Callable[..., Integers],
    cross: Callable[..., None],
    mutate: Callable[..., None],
    succeed: Succession,
    rules: Rules,
    box: tuple[Floats, Floats],
    population: Floats,
    scores: Floats,
    rng: np.random.Generator,
    generations: int,
    record: float,
    stale: int,
) -> tuple[Floats, Floats]:
    """Advance the population in place. Gives its best child, and each generation's top fitness."""
    lower, upper = box
    best, peaks = population[0].copy(), np.empty(generations)
    fitness = np.arange(len(population), 0, -1).astype(np.float64)
    # Parents come in pairs, so there may be one child too many.
    brood = np.empty((rules.offspring + rules.offspring % 2, len(lower)))
    children = brood[: rules.offspring]
    for generation in range(generations):
        if not rules.ranked:
            copy_column(scores, fitness)
        gather(population, select(fitness, len(brood), rng, rules.selection), brood)
        for first in range(0, len(brood), 2):
            if rng.random() < rules.crossover_rate:
                cross(brood[first], brood[first + 1], lower, upper, rng, rules.crossover)
        for child in range(len(children)):
            mutate(children[child], lower, upper, rules.mutation_rate, rng, rules.mutation)
        clip(children, lower, upper)
        child_scores = score(data, children)
        succeed(population, scores, children, child_scores)

        winner = child_scores[:, 0].argmax()
        peaks[generation] = child_scores[winner, 0]
        stale += 1
        if peaks[generation] > record:
            best, record, stale = children[winner].copy(), peaks[generation], 0
        if stale >= rules.patience:
            return best, peaks[: generation + 1]
    return best, peaks


compiled_evolve = compiled(evolve)


# Plain loops compile, and run, much faster than Numba's versions of the array expressions.


@lean
def gather(source: Floats, chosen: Integers, target: Floats) -> None:
    for row in range(len(chosen)):
        for column in range(source.shape[1]):
            target[row, column] = source[chosen[row], column]


@lean
def copy_column(scores: Floats, fitness: Floats) -> None:
    for row in range(len(scores)):
        fitness[row] = scores[row, 0]


@lean
def clip(children: Floats, lower: Floats, upper: Floats) -> None:
    for row in range(len(children)):
        for gene in range(len(lower)):
            children[row, gene] = min(max(children[row, gene], lower[gene]), upper[gene])
