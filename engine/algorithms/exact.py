"""A problem's own exact solver, as an algorithm."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from engine.core.problem import PROOF_SECONDS, PROOF_TOLERANCE, Outcome, Problem, Solvable
from engine.core.search import Algorithm, Search


@dataclass(kw_only=True)
class ExactSearch(Search):
    bound: float = 0.0


class Exact(Algorithm[Solvable, ExactSearch]):
    """Solves the problem with its own exact solver, and proves a lower bound on the cost.

    Args:
        time_limit: The seconds after which it reports the gap that is left.
        evaluations: Any budget is met, because only the solver's answer is scored.

    Examples:
        `sweep run problem=placement algorithm=exact`
    """

    time_limit: float = Field(PROOF_SECONDS, gt=0)
    evaluations: int | None = Field(None, ge=1, le=10**15)

    def unused(self) -> Collection[str]:
        return ["evaluations"]

    def check(self, problems: Iterator[Problem]) -> None:
        if not isinstance(next(problems), Solvable):
            raise ValueError("this problem has no exact solver. Use another algorithm")

    def start(self, problem: Solvable, rng: np.random.Generator) -> ExactSearch:
        return ExactSearch(rng=rng)

    def advance(self, problem: Solvable, search: ExactSearch, steps: int) -> None:
        solution, search.bound = problem.solve(self.time_limit)
        search.record(solution[np.newaxis], problem.score(solution[np.newaxis])[:, 0])
        search.done = True

    def describe(self, problem: Solvable, search: ExactSearch) -> Outcome:
        outcome = Outcome({"bound": search.bound})
        if -search.fitness > search.bound * (1 + PROOF_TOLERANCE):
            outcome.notes.append("Not proven optimal within algorithm.time_limit: see gap.")
        return outcome
