"""Fronts of objectives that are all minimised. A point is a row."""

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.problem import Columns, Outcome, Problem

# The work of a hypervolume grows exponentially with them.
_MOST_MEASURED_OBJECTIVES = 4


def front(points: Floats) -> Integers:
    """Indices of the non-dominated points, by rising first objective. Of equals, the first."""
    if points.shape[1] > 2:
        return _front_of_many(points)
    kept = np.arange(len(points))
    if len(points) > 1024:
        # A sample's front rules out most points, for less than sorting them would cost.
        sample = points[::32][front(points[::32])]
        cheaper = np.searchsorted(sample[:, 0], points[:, 0])
        kept = np.flatnonzero(points[:, 1] < np.append(np.inf, sample[:, 1])[cheaper])
    kept = kept[np.lexsort((points[kept, 1], points[kept, 0]))]
    second = points[kept, 1]
    least_before = np.minimum.accumulate(np.append(np.inf, second))[:-1]
    return np.compress(second < least_before, kept)


def _front_of_many(points: Floats) -> Integers:
    kept: list[int] = []
    # In this order, only an earlier point can dominate a later one.
    for index in np.lexsort(points.T[::-1]):
        if not (points[kept] <= points[index]).all(axis=1).any():
            kept.append(index)
    return np.array(kept, dtype=np.int64)


def hypervolume(points: Floats, worst: Floats) -> float:
    """The volume that the points dominate, up to `worst`."""
    inside = points[(points < worst).all(axis=1)]
    if points.shape[1] > 2:
        # A slice for each point, across the first objective.
        best = inside[front(inside)]
        sections = [hypervolume(best[: n + 1, 1:], worst[1:]) for n in range(len(best))]
        return float(np.diff(best[:, 0], append=worst[0]) @ sections)
    first, second = inside[front(inside)].T
    return float((np.diff(first, append=worst[0]) * (worst[1] - second)).sum())


def is_front(name: str, columns: Columns) -> bool:
    """Whether this is the table of `describe_front`, with objectives to draw against each other."""
    *objectives, last = columns or [""]
    is_ours = (name, last) == ("front", "solution") and len(objectives) > 1
    return is_ours and all(
        isinstance(genes, list) and all(isinstance(point, float) for point in points)
        for *points, genes in zip(*columns.values(), strict=False)
    )


def describe_front(problem: Problem, solutions: Floats, points: Floats) -> Outcome:
    """The front as a table, and its hypervolume as a share of the box from 0 to the worst point."""
    kept = front(points)
    objectives = dict(zip(problem.objectives, points[kept].T.tolist(), strict=True))
    outcome = Outcome(tables={"front": objectives | {"solution": solutions[kept].tolist()}})
    worst = problem.worst_objectives()
    if worst is not None and worst.all() and len(worst) <= _MOST_MEASURED_OBJECTIVES:
        outcome.metrics["hypervolume"] = hypervolume(points, worst) / worst.prod()
    return outcome
