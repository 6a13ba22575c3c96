"""NSGA-II's choice of survivors for three objectives or more. Two have a quicker one."""

import numpy as np

from engine.algorithms.ga.loop import gather
from engine.core.arrays import Floats, Integers
from engine.jit.compilation import compiled, lean


@compiled
def keep_best_of_many(
    population: Floats, scores: Floats, children: Floats, child_scores: Floats
) -> None:
    """Keep the best of parents and children, best first: by front, and then by crowding."""
    merged, merged_scores = np.vstack((population, children)), np.vstack((scores, child_scores))
    points = merged_scores[:, 1:]
    dominators = np.zeros(len(points), np.int64)
    for one in range(len(points)):
        for other in range(len(points)):
            dominators[other] += _dominates(points, one, other)
    chosen, filled = np.empty(len(points), np.int64), 0
    while filled < len(population):
        members = np.flatnonzero(dominators == 0)
        for place in np.argsort(-_crowding_distances(points, members)):
            chosen[filled] = members[place]
            filled += 1
        for member in members:
            dominators[member] = -1
            for other in range(len(points)):
                dominators[other] -= _dominates(points, int(member), other)
    gather(merged, chosen[: len(population)], population)
    gather(merged_scores, chosen[: len(population)], scores)


@lean
def _dominates(points: Floats, one: int, other: int) -> bool:
    is_better = False
    for objective in range(points.shape[1]):
        if points[one, objective] > points[other, objective]:
            return False
        is_better |= points[one, objective] < points[other, objective]
    return is_better


@compiled
def _crowding_distances(points: Floats, members: Integers) -> Floats:
    distances = np.zeros(len(members))
    for objective in range(points.shape[1]):
        values = points[:, objective][members]
        order = np.argsort(values)
        span = values[order[-1]] - values[order[0]] or 1.0
        for place in range(1, len(members) - 1):
            distances[order[place]] += (values[order[place + 1]] - values[order[place - 1]]) / span
        distances[order[0]] = distances[order[-1]] = np.inf
    return distances
