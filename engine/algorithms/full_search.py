"""The full-search baseline: every point of a grid over the box."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from pydantic import Field

from engine.core.arrays import Floats
from engine.core.pareto import describe_front, front
from engine.core.problem import Outcome, Problem
from engine.core.search import Algorithm, Division, Search
from engine.jit.compilation import compiled

POINTS_PER_STEP = 2**15


class Survivors(NamedTuple):
    """Grid points worth keeping, with their scores."""

    points: Floats
    scores: Floats


@dataclass(kw_only=True)
class GridSearch(Search):
    fronts: list[Survivors] = field(default_factory=list)


class FullSearch(Algorithm[Problem, GridSearch]):
    """Scores every point of a grid over the box.

    With two objectives it keeps their front too, on which every weighting's optimum lies.

    Args:
        delta: The spacing of the grid.
        max_points: A grid with more points than this is refused.

    Examples:
        `sweep run network=n1 algorithm=full_search algorithm.delta=20`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    delta: float = Field(10.0, ge=1e-9)
    max_points: int = Field(10**10, ge=1, le=10**15)

    def check(self, problems: Iterator[Problem]) -> None:
        for problem in problems:
            digits = float(np.log10(self._counts(problem)).sum())
            if digits > 18 or self._size(problem) > self.max_points:
                raise ValueError(
                    f"a full search at algorithm.delta={self.delta:g} has "
                    f"{10 ** (digits % 1):.1f}e{int(digits)} points, over algorithm.max_points="
                    f"{self.max_points:.3g}. Raise delta, or use algorithm=cga"
                )

    def expected_evaluations(self) -> float:
        # About what three nodes have. More are seldom feasible.
        return min(self.max_points, max(2e9 / min(self.delta, 1e3) ** 3, 1))

    def division(self, grain: int) -> Division:
        evaluations = self.expected_evaluations()
        return Division(math.ceil(evaluations / POINTS_PER_STEP), evaluations)

    def start(self, problem: Problem, rng: np.random.Generator) -> GridSearch:
        self.check(iter([problem]))
        return GridSearch(rng=rng)

    def advance(self, problem: Problem, search: GridSearch, steps: int) -> None:
        size = self._size(problem)
        starts = range(search.evaluations, size, POINTS_PER_STEP)[:steps]
        blocks = [range(start, min(start + POINTS_PER_STEP, size)) for start in starts]
        for block, kept in zip(blocks, problem.map(self._scan, blocks), strict=True):
            search.record_steps(kept.points[0], kept.scores[:1, 0], len(block))
            search.fronts.append(kept)
        search.fronts = [_merged(search.fronts)] if len(problem.objectives) == 2 else []
        search.done = search.evaluations == size

    def describe(self, problem: Problem, search: GridSearch) -> Outcome:
        if not search.fronts:
            return Outcome()
        points, scores = search.fronts[0]
        return describe_front(problem, points, scores[:, 1:])

    def _counts(self, problem: Problem) -> Floats:
        return np.floor((problem.upper - problem.lower) / self.delta) + 1

    def _size(self, problem: Problem) -> int:
        return math.prod(int(count) for count in self._counts(problem))

    def _scan(self, problem: Problem, block: range) -> Survivors:
        """A block's fittest point, then its front."""
        points = _grid(block.start, len(block), self._counts(problem), problem.lower, self.delta)
        scores = problem.score(points)
        kept = np.array([scores[:, 0].argmax()])
        if len(problem.objectives) == 2:
            kept = np.append(kept, front(scores[:, 1:]))
        return Survivors(points[kept], scores[kept])


def _merged(fronts: list[Survivors]) -> Survivors:
    points = np.concatenate([each.points for each in fronts])
    scores = np.concatenate([each.scores for each in fronts])
    # Ties go to the lowest point, however the blocks were grouped.
    order = np.lexsort(points.T[::-1])
    kept = order[front(scores[order, 1:])]
    return Survivors(points[kept], scores[kept])


@compiled
def _grid(start: int, size: int, counts: Floats, lower: Floats, delta: float) -> Floats:
    """`size` grid points from number `start` on, with the last gene turning fastest."""
    points = np.empty((size, len(counts)))
    for row in range(size):
        rest = start + row
        for gene in range(len(counts) - 1, -1, -1):
            rest, digit = divmod(rest, int(counts[gene]))
            points[row, gene] = lower[gene] + digit * delta
    return points
