"""CMA-ES, from Hansen's pycma."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field
from threadpoolctl import threadpool_limits

from engine.core.arrays import Floats
from engine.core.problem import Problem
from engine.core.search import Algorithm, Division, Search

with warnings.catch_warnings(action="ignore"):
    import cma

_MOST_GENES_FOR_FULL_COVARIANCE = 50


@dataclass(kw_only=True)
class CMASearch(Search):
    strategy: Any


@dataclass
class _Normal:
    """pycma's source of randomness, in a form that is saved with it."""

    rng: np.random.Generator

    def __call__(self, *shape: int) -> Floats:
        return self.rng.standard_normal(shape)


class CMAES(Algorithm[Problem, CMASearch]):
    """The evolution strategy that adapts its covariance matrix.

    Args:
        evaluations: Stop before scoring more candidates than this.
        population: The candidates in a generation. By default, 4 + 3 ln(genes).
        sigma: The first steps' standard deviation, as a share of the box.
        diagonal: Whether to adapt only the variances. By default, above 50 genes.

    Examples:
        `sweep run algorithm=cmaes algorithm.evaluations=5000`

    References:
        Hansen's pycma, which implements it.
    """

    evaluations: int = Field(15_000, ge=1, le=10**15)
    population: int | None = Field(None, ge=4, le=100_000)
    sigma: float = Field(0.2, gt=0, le=1)
    diagonal: bool | None = None

    def check(self, problems: Iterator[Problem]) -> None:
        # No default population is this large, so the problem need not be built.
        if self.evaluations >= (self.population or 100):
            return
        first = self.population or 4 + int(3 * math.log(max(len(next(problems).lower), 2)))
        if self.evaluations < first:
            raise ValueError(
                f"algorithm.evaluations={self.evaluations} does not cover the first population: "
                f"raise it to at least {first}"
            )

    def expected_evaluations(self) -> float:
        return self.evaluations

    def division(self, grain: int) -> Division:
        population = self.population or 20
        return Division(math.ceil(population / grain), population)

    def start(self, problem: Problem, rng: np.random.Generator) -> CMASearch:
        # pycma needs two dimensions. A spare one changes nothing.
        genes = max(len(problem.lower), 2)
        large = genes > _MOST_GENES_FOR_FULL_COVARIANCE
        options: dict[str, Any] = {
            "CMA_diagonal": large if self.diagonal is None else self.diagonal,
            "randn": _Normal(rng),
            "seed": np.nan,
            "verbose": -9,
            "signals_filename": None,
        }
        if self.population:
            options["popsize"] = self.population
        with warnings.catch_warnings(action="ignore"):
            strategy = cma.CMAEvolutionStrategy(np.full(genes, 0.5), self.sigma, options)
        return CMASearch(rng=rng, strategy=strategy)

    def advance(self, problem: Problem, search: CMASearch, steps: int) -> None:
        strategy, width = search.strategy, problem.upper - problem.lower
        # The last digits of linear algebra depend on the number of threads.
        with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
            for _ in range(steps):
                points = strategy.ask()
                # Reflected into the unit box, so that the strategy itself needs no bounds.
                shares = 1 - abs(np.array(points)[:, : len(width)] % 2 - 1)
                candidates = np.minimum(problem.lower + width * shares, problem.upper)
                fitness = problem.score(candidates)[:, 0]
                strategy.tell(points, _losses(fitness).tolist())
                search.record(candidates, fitness)
                spent = search.evaluations + len(points) > self.evaluations
                if spent or strategy.stds.max() < 1e-10:
                    search.done = True
                    return


def _losses(fitness: Floats) -> Floats:
    """pycma needs finite values, and uses only their order."""
    feasible = np.isfinite(fitness)
    worst = -fitness[feasible].min(initial=0.0)
    return np.where(feasible, -fitness, 2 * worst + 1)
