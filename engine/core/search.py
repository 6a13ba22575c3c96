"""An algorithm's state, and the interface that advances it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple

import numpy as np
from typing_extensions import TypeVar

from engine.core.arrays import Floats
from engine.core.problem import PROOF_SECONDS, Outcome, Problem, Solvable
from engine.core.settings import Settings

NO_TIME_FOR_PROOF = (
    "There is no bound or gap, because the proof did not fit in executor.time_limit. "
    "algorithm=exact gives a bound within its own algorithm.time_limit."
)


@dataclass(kw_only=True)
class Search:
    """All that a search needs in order to go on. Subclass it to keep more; it must pickle.

    Args:
        rng: The source of all of the search's randomness.
        best: The fittest candidate so far.
        fitness: Its fitness.
        steps: The steps recorded so far. The first population is step 0.
        evaluations: The candidates scored so far.
        curve: The step, the evaluations and the fitness at each improvement.
        done: Whether the search has ended. The algorithm sets this.

    Examples:
        >>> search = Search(rng=np.random.default_rng(0))
        >>> search.record(np.array([[1.0], [2.0]]), fitness=np.array([0.3, 0.7]))
        >>> search.best, search.fitness, search.evaluations
        (array([2.]), 0.7, 2)
    """

    rng: np.random.Generator
    best: Floats = field(default_factory=lambda: np.empty(0))
    fitness: float = -np.inf
    steps: int = 0
    evaluations: int = 0
    curve: list[tuple[int, int, float]] = field(default_factory=list)
    done: bool = False

    @property
    def stale_steps(self) -> int:
        """Steps since the last improvement."""
        return self.steps - 1 - self.curve[-1][0] if self.curve else max(self.steps - 1, 0)

    def record(self, candidates: Floats, fitness: Floats) -> None:
        """Count one step, which evaluated `candidates`."""
        winner = int(fitness.argmax())
        if fitness[winner] > self.fitness:
            self.record_steps(candidates[winner], fitness[winner : winner + 1], len(candidates))
        else:
            self.steps += 1
            self.evaluations += len(candidates)

    def record_steps(self, best: Floats, peaks: Floats, evaluations: int) -> None:
        """Count several steps at once.

        Args:
            best: The candidate that scored the highest of `peaks`.
            peaks: The highest fitness of each step.
            evaluations: The candidates that each step scored.
        """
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


# The kind of problem that an algorithm needs, and the kind of state that it keeps.
ProblemT = TypeVar("ProblemT", bound=Problem, default=Any)
SearchT = TypeVar("SearchT", bound=Search, default=Any)


class Algorithm(Settings, ABC, Generic[ProblemT, SearchT]):
    """A way of searching. Its fields are its parameters, and become the keys `algorithm.<field>`.

    It is immutable, and all that changes is in its `Search`. So a search can be paused, saved and
    moved between any two steps. For a type checker, subclass `Algorithm[MyProblem, MySearch]`.

    Examples:
        >>> class RandomSearch(Algorithm[Problem, Search]):
        ...     tries: int = 100
        ...
        ...     def start(self, problem, rng):
        ...         return Search(rng=rng)
        ...
        ...     def advance(self, problem, search, steps):
        ...         candidates = problem.sample(1, search.rng)
        ...         search.record(candidates, problem.score(candidates)[:, 0])
        ...         search.done = search.steps == self.tries
        >>> RandomSearch(tries=5).tries
        5
    """

    @abstractmethod
    def start(self, problem: ProblemT, rng: np.random.Generator) -> SearchT:
        """Begin a search that draws only from `rng`."""

    @abstractmethod
    def advance(self, problem: ProblemT, search: SearchT, steps: int) -> None:
        """Take at most `steps` steps, and set `search.done` at the end.

        The result must not depend on how the steps are divided between calls.
        """

    def describe(self, problem: ProblemT, search: SearchT) -> Outcome:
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
    if search.evaluations and search.fitness == -np.inf:
        raise ValueError(
            f"none of the {search.evaluations:,} candidates was feasible. Narrow the bounds, or "
            "give infeasible candidates a finite fitness that leads towards feasible ones"
        )
    return problem.describe(search.best.copy()) | algorithm.describe(problem, search)


def add_gap(problem: Problem, outcome: Outcome, seconds: float = PROOF_SECONDS) -> Outcome:
    """Where a bound can be proven in `seconds`, say how far above it the cost is."""
    if not isinstance(problem, Solvable):
        return outcome
    metrics = outcome.metrics
    if "bound" not in metrics:
        bound = problem.bound(seconds)
        if bound is None:
            return outcome | Outcome(notes=[NO_TIME_FOR_PROOF])
        metrics["bound"] = bound
    if metrics["bound"]:
        # Rounding removes the noise of summing in another order, and adding 0 turns -0 into 0.
        metrics["gap"] = round(metrics["cost"] / metrics["bound"] - 1, 9) + 0.0
    elif not metrics["cost"]:
        metrics["gap"] = 0.0
    return outcome
