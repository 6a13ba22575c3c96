"""Selection: `(fitness, count, rng, parameter)` gives the indices of `count` parents."""

import numpy as np
from numpy.random import Generator

from engine.core.arrays import Floats, Integers
from engine.jit.compilation import compiled


@compiled
def tournament(fitness: Floats, count: int, rng: Generator, size: float) -> Integers:
    """The fittest of `size` individuals, drawn with replacement."""
    parents = np.empty(count, np.int64)
    for place in range(count):
        winner = int(rng.random() * len(fitness))
        for _ in range(int(size) - 1):
            rival = int(rng.random() * len(fitness))
            if fitness[rival] > fitness[winner]:
                winner = rival
        parents[place] = winner
    return parents


@compiled
def roulette(fitness: Floats, count: int, rng: Generator, _: float) -> Integers:
    """Chances in proportion to fitness."""
    return _spin(_weights(fitness), rng.random(count))


@compiled
def sus(fitness: Floats, count: int, rng: Generator, _: float) -> Integers:
    """Stochastic universal sampling: one spin of a wheel with evenly spaced pointers."""
    parents = _spin(_weights(fitness), (rng.random() + np.arange(count)) / count)
    # Neighbours mate, and the pointers put copies of one individual side by side.
    for place in range(count - 1, 0, -1):
        other = int(rng.random() * (place + 1))
        parents[place], parents[other] = parents[other], parents[place]
    return parents


@compiled
def rank(fitness: Floats, count: int, rng: Generator, pressure: float) -> Integers:
    """Linear ranking: the fittest is `pressure` times as likely as the average. Ties share."""
    ordered = np.sort(fitness)
    weights = np.empty(len(fitness))
    for index, value in enumerate(fitness):
        worse = np.searchsorted(ordered, value)
        position = (worse + np.searchsorted(ordered, value, side="right") - 1) / 2
        weights[index] = 2 - pressure + 2 * (pressure - 1) * position / max(len(fitness) - 1, 1)
    return _spin(_weights(weights), rng.random(count))


@compiled
def _weights(fitness: Floats) -> Floats:
    """Fitness as slices of a wheel: shifted up if any is negative, and equal if all are zero.

    An infeasible individual gets none.
    """
    least = 0.0
    for value in fitness:
        if value > -np.inf:
            least = min(least, value)
    weights = np.maximum(fitness - least, 0.0)
    return weights / weights.max() if weights.max() > 0 else np.ones(len(fitness))


@compiled
def _spin(weights: Floats, pointers: Floats) -> Integers:
    edges = np.cumsum(weights)
    parents = np.empty(len(pointers), np.int64)
    for place, pointer in enumerate(pointers):
        parents[place] = np.searchsorted(edges[:-1], pointer * edges[-1], side="right")
    return parents
