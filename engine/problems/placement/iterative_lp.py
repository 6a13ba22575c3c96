"""The iterative-LP heuristic, the baseline of Jiang, Li, Yang and Li (2016).

Each step replaces every square root by its tangent at the last solution, and solves the LP.
"""

from collections.abc import Collection, Iterator

import numpy as np
from pydantic import Field
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.core.search import Algorithm, Search
from engine.problems.placement.chain import Chain, settle
from engine.problems.placement.problem import PlacementProblem, require_placement


class IterativeLP(Algorithm[PlacementProblem, Search]):
    """Solves linear programmes on the tangents of the cost, until one brings no gain.

    Args:
        steps: The most programmes that it solves.
        evaluations: Stop before scoring more candidates than this. Each programme gives one.

    Examples:
        `sweep run problem=placement algorithm=iterative_lp`

    References:
        Jiang, Li, Yang and Li (2016), Genetic algorithm for inventory positioning problem with
        general acyclic supply chain networks.
    """

    steps: int = Field(100, ge=1, le=10**6)
    evaluations: int | None = Field(None, ge=1, le=10**15)

    def unused(self) -> Collection[str]:
        return ["evaluations"] if (self.evaluations or self.steps) >= self.steps else []

    def check(self, problems: Iterator[Problem]) -> None:
        require_placement(problems)

    def start(self, problem: PlacementProblem, rng: np.random.Generator) -> Search:
        return Search(rng=rng)

    def advance(self, problem: PlacementProblem, search: Search, steps: int) -> None:
        graph = problem.graph
        # At first there is no solution, and every period is priced alike.
        slopes = graph.weight
        if search.steps:
            inbound = np.empty_like(search.best)
            settle(graph, search.best, inbound)
            # The tangent at 0 is vertical: the step to 1 stands in for it.
            slopes = graph.weight / np.maximum(2 * np.sqrt(inbound + graph.time - search.best), 1)
        solution = _solve(problem.chain, slopes)[np.newaxis]
        search.record(solution, problem.score(solution)[:, 0])
        search.done = search.stale_steps > 0 or search.steps in (self.steps, self.evaluations)


def _solve(chain: Chain, slopes: Floats) -> Floats:
    """Over outbound and then inbound times. All constraints are differences, so it is integral."""
    graph, each = chain.graph, sparse.eye_array(len(slopes), format="csr")
    suppliers, customers = np.array(chain.arcs(), dtype=int).reshape(-1, 2).T
    covered = LinearConstraint(
        sparse.hstack([-each, each]), -graph.time, graph.capacity - graph.time
    )
    waits = LinearConstraint(sparse.hstack([-each[suppliers], each[customers]]), 0, np.inf)
    bounds = Bounds(0, np.append(graph.latest, np.full(len(slopes), np.inf)))
    prices = np.append(-slopes, slopes) / (slopes.mean() or 1)
    result = milp(prices, constraints=[covered, waits], bounds=bounds)
    outbound: Floats = result.x[: len(slopes)].copy()
    settle(graph, outbound, np.empty_like(outbound))
    return outbound
