"""Adam on a problem's exact gradient, kept within the box."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from engine.core.arrays import Floats
from engine.core.problem import Differentiable, Problem
from engine.core.search import Algorithm, Search

# A short memory of the gradient's size, which changes abruptly at the simulator's kinks.
_MOMENTUM, _SIZE_MEMORY = 0.8, 0.95
# The most starts that the built-in problems offer for free.
_USUAL_STARTS = 16


@dataclass(kw_only=True)
class AdamSearch(Search):
    # A row for each start.
    positions: Floats
    # Running means of the gradient, and of its square.
    velocity: Floats
    squares: Floats
    memory: Floats | None = None


class Gradient(Algorithm[Differentiable, AdamSearch]):
    """Climbs the problem's exact gradient with Adam, from one or several starts.

    Args:
        steps: The steps that it takes.
        learning_rate: The first steps' length, as a share of the box. It falls to nothing by the
            end.
        starts: The climbs that run side by side. By default, as many as cost no extra time.
        evaluations: Take fewer steps, if that is needed to score no more candidates than this.

    Examples:
        `sweep run algorithm=gradient objective=service network.nodes=200`

    References:
        Kingma and Ba (2015), Adam: A Method for Stochastic Optimization.
    """

    steps: int = Field(500, ge=1, le=10**9)
    learning_rate: float = Field(0.05, gt=0, le=1)
    starts: int | None = Field(None, ge=1, le=10_000)
    evaluations: int | None = Field(None, ge=2, le=10**15)

    def unused(self) -> Collection[str]:
        most = 1 + self.steps * (self.starts or _USUAL_STARTS)
        return ["evaluations"] if self.evaluations and self.evaluations >= most else []

    def check(self, problems: Iterator[Problem]) -> None:
        problem = next(problems)
        if not isinstance(problem, Differentiable):
            raise ValueError("this problem has no gradient. Use algorithm=cmaes or cga")
        if problem.obstacles:
            raise ValueError(
                f"there is no gradient with {' or '.join(problem.obstacles)}. Use algorithm=cmaes"
            )
        starts = self.starts or problem.free_starts
        if self.evaluations and self.evaluations <= starts:
            raise ValueError(
                f"algorithm.evaluations={self.evaluations} does not cover one step from {starts} "
                f"starts: raise it to at least {starts + 1}, or lower algorithm.starts"
            )
        if self.unused() and self._last_step(starts) < self.steps:
            raise ValueError(f"to keep within algorithm.evaluations, add algorithm.starts={starts}")

    def expected_evaluations(self) -> float:
        return 4 * self._last_step(self.starts or 1) * (self.starts or 1)

    def start(self, problem: Differentiable, rng: np.random.Generator) -> AdamSearch:
        count, width = self.starts or problem.free_starts, problem.upper - problem.lower
        # The starts are spread along the box's diagonal, each with some noise.
        heights = (np.arange(count)[:, None] + 1) / (count + 1)
        shares = 0.2 + 0.5 * heights + rng.uniform(-0.1, 0.1, (count, len(width)))
        positions = problem.lower + width * shares
        search = AdamSearch(
            rng=rng,
            positions=positions,
            velocity=np.zeros_like(positions),
            squares=np.zeros_like(positions),
        )
        # The box's far corner meets a service target if anything does.
        search.record(problem.upper[None], problem.score(problem.upper[None])[:, 0])
        return search

    def advance(self, problem: Differentiable, search: AdamSearch, steps: int) -> None:
        last = self._last_step(len(search.positions))
        for step in range(search.steps, min(search.steps + steps, last + 1)):
            scores, gradients, search.memory = problem.slope(search.positions.copy(), search.memory)
            search.record(search.positions, scores[:, 0])
            search.velocity += (1 - _MOMENTUM) * (gradients - search.velocity)
            search.squares += (1 - _SIZE_MEMORY) * (gradients**2 - search.squares)
            rate = self.learning_rate * (1 - (step - 1) / last) ** 2
            rate *= math.sqrt(1 - _SIZE_MEMORY**step) / (1 - _MOMENTUM**step)
            direction = search.velocity / (np.sqrt(search.squares) + 1e-100)
            search.positions += rate * (problem.upper - problem.lower) * direction
            search.positions.clip(problem.lower, problem.upper, out=search.positions)
        search.done = search.steps > last

    def _last_step(self, starts: int) -> int:
        """The box's corner takes one evaluation, and each step takes one for each start."""
        return min(self.steps, (self.evaluations - 1) // starts) if self.evaluations else self.steps
