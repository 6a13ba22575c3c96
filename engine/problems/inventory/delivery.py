"""From a search on part of a history to the levels that a planner is given."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import SkipValidation

from engine.core.arrays import Floats
from engine.core.problem import Outcome, Problem
from engine.core.search import Algorithm, Division, Search
from engine.problems.inventory.problem import InventoryProblem

# Lowering levels one unit at a time is worth its time only on a network of up to this size.
_MOST_NODES_TRIMMED = 64


class HistoryProblem(InventoryProblem):
    """The search sees the earlier periods. `whole` is the same problem on all of them."""

    whole: InventoryProblem
    has_whole_units: bool


@dataclass(kw_only=True)
class TwoSearches(Search):
    """Its best is that of the first search, which the hold-out judges."""

    first: Search
    second: Search | None = None


class Refitted(Algorithm[HistoryProblem, TwoSearches]):
    """Runs an algorithm for the backtest, and then again on the whole history."""

    inner: SkipValidation[Algorithm[Any, Any]]

    def check(self, problems: Iterator[Problem]) -> None:
        self.inner.check(problems)

    def expected_evaluations(self) -> float:
        return 2 * self.inner.expected_evaluations()

    def division(self, grain: int) -> Division:
        return self.inner.division(grain)

    def start(self, problem: HistoryProblem, rng: np.random.Generator) -> TwoSearches:
        return TwoSearches(rng=rng, first=self.inner.start(problem, rng))

    def advance(self, problem: HistoryProblem, search: TwoSearches, steps: int) -> None:
        first, second = search.first, search.second
        if not first.done:
            self.inner.advance(problem, first, steps)
        elif not problem.has_holdout:
            search.second = second = first
        elif second is None:
            search.second = second = self.inner.start(problem.whole, first.rng)
        else:
            self.inner.advance(problem.whole, second, steps)
        searches = [first] if second is None or not problem.has_holdout else [first, second]
        search.steps = sum(each.steps for each in searches)
        search.evaluations = sum(each.evaluations for each in searches)
        if second is not None and second.done:
            search.best = _in_units(problem, first.best, problem.has_whole_units)
            search.fitness = float(problem.score(search.best[np.newaxis])[0, 0])
            search.curve, search.done = first.curve, True

    def describe(self, problem: HistoryProblem, search: TwoSearches) -> Outcome:
        assert search.second
        levels = _in_units(problem.whole, search.second.best, problem.has_whole_units)
        delivered = problem.whole.describe(levels) | self.inner.describe(
            problem.whole, search.second
        )
        delivered.solution = levels
        if not problem.has_holdout:
            return Outcome(delivered.metrics, delivered.tables, solution=levels)
        tested = problem.describe(search.best)
        nodes = tested.tables["nodes"]
        delivered.tables["nodes"] |= {name: nodes[name] for name in nodes if "holdout" in name}
        if delivered.metrics["target_met"]:
            delivered.notes.append(
                "These levels are fitted on the whole history, and meet the target there. In the "
                "backtest, levels fitted without the latest periods had a fill rate of "
                f"{tested.metrics['holdout_fill_rate']:.2%} on them."
            )
        elif not tested.metrics["target_met"]:
            # The first search has said so already.
            delivered.notes = []
        return delivered


def _in_units(problem: InventoryProblem, levels: Floats, are_whole: bool) -> Floats:
    """Rounded up, and then lowered by a unit for as long as that is better."""
    if not are_whole:
        return levels
    best = np.minimum(np.ceil(levels - 1e-9), np.floor(problem.network.capacity)) + 0.0
    for _ in range(len(best) if len(best) <= _MOST_NODES_TRIMMED else 0):
        candidates = np.vstack([best, np.maximum(best - np.eye(len(best)), 0)])
        fittest = int(problem.score(candidates)[:, 0].argmax())
        if not fittest:
            break
        best = candidates[fittest]
    return np.asarray(best)
