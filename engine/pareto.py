"""Fronts of two objectives, both minimised. A point is a row."""

import numpy as np

from engine.arrays import Floats, Integers
from engine.problem import Columns, Problem


def front(points: Floats) -> Integers:
    """Indices of the non-dominated points, by rising first objective. Of equals, the first."""
    kept = np.arange(len(points))
    if len(points) > 1024:
        # A sample's front rules out most points, for less than sorting them would cost.
        sample = points[::32][front(points[::32])]
        cheaper = np.searchsorted(sample[:, 0], points[:, 0])
        kept = np.flatnonzero(points[:, 1] < np.append(np.inf, sample[:, 1])[cheaper])
    kept = kept[np.lexsort((points[kept, 1], points[kept, 0]))]
    second = points[kept, 1]
    return np.compress(second < np.minimum.accumulate(np.append(np.inf, second))[:-1], kept)


def front_table(problem: Problem, solutions: Floats, points: Floats) -> Columns:
    objectives = dict(zip(problem.objectives, points.T.tolist(), strict=True))
    return objectives | {"solution": solutions.tolist()}
