"""An algorithm's search of a problem. It can pause between any two steps."""

import io
import pickle
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle
import numpy as np

from engine.core.problem import Outcome, Problem, ProblemSettings, Solvable
from engine.core.search import Algorithm, Search, add_gap, conclude
from engine.core.streams import Streams
from sweep.core.task import Output, Pause, Task, Turn
from sweep.support.compatibility import class_today
from sweep.support.errors import time_limit_error

_CALL_SECONDS = 0.1
# A solver looks at the clock only now and then, so it is not given all the time that is left.
_PROOF_SHARE = 0.8
# Building an instance and scoring it on hold-out demand cost about this many evaluations.
_SET_UP_EVALUATIONS = 500


@dataclass(frozen=True)
class SearchTask(Task[Problem]):
    problem: ProblemSettings
    algorithm: Algorithm

    competing = ("algorithm", "islands")

    def build(self, streams: Streams) -> Problem:
        return self.problem.build(streams)

    def run(self, instance: Problem, turn: Turn) -> Output | Pause:
        search = self._advance(instance.shared_with(turn.team) if turn.team else instance, turn)
        if not search.done:
            # Its class may be from a notebook, which plain pickle could not name.
            return Pause(cloudpickle.dumps(search), search.evaluations)
        outcome = conclude(instance, self.algorithm, search)
        if outcome.solution is None:
            outcome = replace(outcome, solution=search.best)
        steps = max(search.steps - 1, 0)
        return Output(search.fitness, outcome, search.evaluations, steps, search.curve)

    def annotate(self, instance: Problem, outcome: Outcome, seconds: float) -> Outcome:
        return add_gap(instance, outcome, _PROOF_SHARE * seconds)

    def check(self, streams: Collection[Streams]) -> None:
        self.algorithm.check(map(self.build, streams))

    def metrics(self, streams: Streams) -> Collection[str] | None:
        problem = self.build(streams)
        names = list(problem.describe(problem.sample(1, np.random.default_rng(0))[0]).metrics)
        names += ["bound", "gap"] if isinstance(problem, Solvable) else []
        return names + (["hypervolume"] if problem.worst_objectives() is not None else [])

    def headline(self) -> tuple[str, ...]:
        return self.problem.headline

    def expected_evaluations(self) -> float:
        return self.algorithm.expected_evaluations()

    def expected_seconds(self) -> float:
        evaluations = _SET_UP_EVALUATIONS + self.expected_evaluations()
        return 0.002 + evaluations * self.problem.seconds_per_evaluation()

    def division(self) -> tuple[int, float]:
        pieces, evaluations = self.algorithm.division(self.problem.grain())
        return pieces, evaluations * self.problem.seconds_per_evaluation()

    def _advance(self, problem: Problem, turn: Turn) -> Search:
        search: Search = (
            _Unpickler(io.BytesIO(turn.state)).load()
            if turn.state
            else self.algorithm.start(problem, turn.streams.generator("search"))
        )
        steps = 1
        while not search.done:
            before, first = turn.elapsed(), search.steps
            if turn.time_limit and before > turn.time_limit:
                raise time_limit_error(turn.time_limit)
            self.algorithm.advance(problem, search, steps)
            if turn.must_pause():
                break
            # Compiled code cannot be interrupted, so each call is kept short.
            rate = max(search.steps - first, 1) / max(turn.elapsed() - before, 1e-6)
            steps = max(1, min(int(rate * _CALL_SECONDS), 32 * steps))
        return search


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(*class_today(module, name))
