"""NSGA-II, as used by Ignaciuk and Wieczorek (2019)."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from engine.algorithms.ga.base import GeneticAlgorithm
from engine.algorithms.ga.loop import Replacement, gather
from engine.algorithms.ga.many_objectives import keep_best_of_many
from engine.algorithms.ga.population import PopulationSearch
from engine.core.arrays import Floats, Integers
from engine.core.pareto import describe_front
from engine.core.problem import Outcome, Problem
from engine.jit.compilation import compiled, lean


class NSGA2(GeneticAlgorithm):
    """Keeps the best fronts of the objectives, and within a front the least crowded points.

    Its result is the last population's front. Its `solution` is the fittest point that it met.
    It takes the parameters of `GeneticAlgorithm` and the stop rules, with defaults of its own.

    Examples:
        `sweep run algorithm=nsga2 algorithm.generations=500`

    References:
        Ignaciuk and Wieczorek (2019), Bi-objective Optimization of Logistic Networks with
        Full-Connectivity Structure Using NSGA-II.
    """

    ranked = True

    population: int = Field(50, ge=2, le=10_000)
    patience: int | None = Field(None, ge=1, le=10**12)
    tournament_size: int = Field(2, ge=1, le=100_000)
    crossover: str = "sbx"
    mutation: str = "polynomial"
    mutation_rate: float = Field(0.2, ge=0, le=1)
    mutation_eta: float = Field(8.0, ge=0)

    def check(self, problems: Iterator[Problem]) -> None:
        if len(next(problems).objectives) < 2:
            raise ValueError("nsga2 needs a problem with two objectives or more. Use another")

    def start(self, problem: Problem, rng: np.random.Generator) -> PopulationSearch:
        search = super().start(problem, rng)
        keep_best = self.replacement(problem)
        keep_best(search.population, search.scores, search.population[:0], search.scores[:0])
        return search

    def replacement(self, problem: Problem) -> Replacement:
        return _keep_best if len(problem.objectives) == 2 else keep_best_of_many

    def describe(self, problem: Problem, search: PopulationSearch) -> Outcome:
        return describe_front(problem, search.population, search.scores[:, 1:])


@compiled
def sort_fronts(points: Floats) -> tuple[Integers, Integers]:
    """The points by rising first objective, and the number of each one's front."""
    # Insertion sort: at these sizes it is as quick as NumPy's, and far quicker to compile.
    order = np.arange(len(points))
    for newest in range(len(points)):
        place, key = newest, (points[newest, 0], points[newest, 1])
        while place and (points[order[place - 1], 0], points[order[place - 1], 1]) > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = newest

    # In that order, only a front's latest point can dominate a new one.
    ranks, latest = np.zeros(len(points), np.int64), np.full(len(points), -1)
    for point in order:
        for rank, other in enumerate(latest):
            equal = points[other, 0] == points[point, 0] and points[other, 1] == points[point, 1]
            if other < 0 or equal or points[other, 1] > points[point, 1]:
                ranks[point], latest[rank] = rank, point
                break
    return order, ranks


@compiled
def _keep_best(population: Floats, scores: Floats, children: Floats, child_scores: Floats) -> None:
    """Keep the best of parents and children, best first: by front, and then by crowding."""
    merged, merged_scores = np.vstack((population, children)), np.vstack((scores, child_scores))
    points = merged_scores[:, 1:]
    order, ranks = sort_fronts(points)
    chosen, filled, rank = np.empty(len(merged), np.int64), 0, 0
    while filled < len(population):
        start = filled
        for point in order:
            if ranks[point] == rank:
                chosen[filled] = point
                filled += 1
        _order_by_crowding(points, chosen[start:filled])
        rank += 1
    gather(merged, chosen[: len(population)], population)
    gather(merged_scores, chosen[: len(population)], scores)


@lean
def _order_by_crowding(points: Floats, members: Integers) -> None:
    """Move the most crowded of a sorted front to the back, one at a time, measuring anew.

    Measuring once would drop both of two close neighbours, and leave a hole.
    """
    width = points[members[-1], 0] - points[members[0], 0] or 1.0
    height = points[members[0], 1] - points[members[-1], 1] or 1.0
    for size in range(len(members), 2, -1):
        crowded, least = 1, np.inf
        for place in range(1, size - 1):
            before, after = members[place - 1], members[place + 1]
            distance = (points[after, 0] - points[before, 0]) / width
            distance += (points[before, 1] - points[after, 1]) / height
            if distance < least:
                crowded, least = place, distance
        for place in range(crowded, size - 1):
            members[place], members[place + 1] = members[place + 1], members[place]
