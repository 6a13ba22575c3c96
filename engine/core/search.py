"""An algorithm's state, and the interface that advances it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Outcome, Problem, Solvable
from engine.core.settings import Settings


@dataclass(kw_only=True)
class Search:
    """All that a search needs in order to go on. Subclass it to keep more; it must pickle."""

    rng: np.random.Generator
    best: Floats = field(default_factory=lambda: np.empty(0))
    fitness: float = -np.inf
    # Steps recorded so far. The first population is step 0.
    steps: int = 0
    evaluations: int = 0
    # (step, evaluations, fitness) at each improvement.
    curve: list[tuple[int, int, float]] = field(default_factory=list)
    done: bool = False

    @property
    def stale_steps(self) -> int:
        """Steps since the last improvement."""
        return self.steps - 1 - self.curve[-1][0] if self.curve else 0

    def record(self, candidates: Floats, fitness: Floats) -> None:
        """Count one step, which evaluated `candidates`."""
        winner = int(fitness.argmax())
        if fitness[winner] > self.fitness:
            self.record_steps(candidates[winner], fitness[winner : winner + 1], len(candidates))
        else:
            self.steps += 1
            self.evaluations += len(candidates)

    def record_steps(self, best: Floats, peaks: Floats, evaluations: int) -> None:
        """Count several steps, each of `evaluations`. `best` scored the highest of `peaks`."""
        before = np.maximum.accumulate(np.concatenate(([self.fitness], peaks)))[:-1]
        for step in np.flatnonzero(peaks > before).tolist():
            spent = self.evaluations + (step + 1) * evaluations
            self.curve.append((self.steps + step, spent, float(peaks[step])))
        if self.curve and self.curve[-1][2] > self.fitness:
            self.best, self.fitness = best.copy(), self.curve[-1][2]
        self.steps += len(peaks)
        self.evaluations += len(peaks) * evaluations


class Division(NamedTuple):
    """One round of an algorithm's work that could run in parallel."""

    pieces: int
    evaluations: float


class Algorithm(Settings, ABC):
    """Parameters apart from state: a search can be paused, saved and moved between any steps."""

    @abstractmethod
    def start(self, problem: Problem, rng: np.random.Generator) -> Search:
        """Begin a search that draws only from `rng`."""

    @abstractmethod
    def advance(self, problem: Problem, search: Search, steps: int) -> None:
        """Take at most `steps` steps, and set `search.done` at the end.

        The result must not depend on how the steps are divided between calls.
        """

    def describe(self, problem: Problem, search: Search) -> Outcome:
        """What a finished search found besides its best solution."""
        return Outcome()

    def check(self, problems: Iterator[Problem]) -> None:
        """Raise ValueError if a replicate's instance cannot be solved. Each is built on demand."""
        return

    def expected_evaluations(self) -> float:
        """A rough figure, used only to schedule work."""
        return 1e4

    def division(self, grain: int) -> Division:
        """Also only for scheduling. A piece of fewer than `grain` candidates saves no time."""
        return Division(1, 0)


def conclude(problem: Problem, algorithm: Algorithm, search: Search) -> Outcome:
    """All that a finished search gave."""
    return problem.describe(search.best) | algorithm.describe(problem, search)


def add_gap(problem: Problem, outcome: Outcome) -> Outcome:
    """Where a bound can be proven, say how far above it the cost is."""
    if isinstance(problem, Solvable):
        metrics = outcome.metrics
        if "bound" not in metrics:
            metrics["bound"] = problem.bound
        if (bound := metrics["bound"]) or not metrics["cost"]:
            # Without the noise of summing in another order.
            metrics["gap"] = round(metrics["cost"] / bound - 1, 9) + 0.0 if bound else 0.0
    return outcome
