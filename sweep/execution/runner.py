"""Runs trials for a short slice of time. Every executor ends up here."""

import json
import math
import time
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager
from io import StringIO

from engine.core.problem import Outcome, Problem, Team
from engine.core.search import Search, add_gap, conclude
from engine.jit.compilation import compile_timer
from sweep.core.job import Job, Progress
from sweep.core.result import RESERVED_NAMES, Result
from sweep.core.trial import Trial
from sweep.execution.backlog import BatchOutcome
from sweep.execution.guards import exit_as_error, interrupted_after, time_limit_error
from sweep.support.output import copied_prints
from sweep.tasks.search import load_search, save_search

# A search is paused this often, which bounds both the work that a fault loses and Ctrl-C's wait.
SLICE_SECONDS = 2.0
_CALL_SECONDS = 0.1
# A solver looks at the clock only now and then, so it is not given all the time that is left.
_PROOF_SHARE = 0.8


class Interrupted(Exception):
    """The slice was lost through no fault of the trial's, and is to be run again."""


class Runner:
    """Runs the trials of a batch in this process."""

    def __init__(
        self,
        time_limit: float | None,
        capture: Callable[[], AbstractContextManager[StringIO]] = copied_prints,
    ) -> None:
        self._time_limit, self._capture = time_limit, capture
        self._instance: tuple[str, Problem] | None = None

    def problem(self, trial: Trial) -> Problem:
        """The trial's instance. The last one is kept, for a paused trial that comes back."""
        if not self._instance or self._instance[0] != trial.instance_id:
            self._instance = None
            self._instance = trial.instance_id, trial.build()
        return self._instance[1]

    def run(
        self,
        jobs: list[Job],
        stopping: Callable[[], bool] = lambda: False,
        team: Team | None = None,
    ) -> BatchOutcome:
        """Finish the first jobs, and perhaps pause the next. The rest are not touched."""
        deadline = time.monotonic() + SLICE_SECONDS

        def must_pause() -> bool:
            return time.monotonic() > deadline or stopping()

        results: list[Result] = []
        outputs: dict[str, str] = {}
        for job in jobs:
            with self._capture() as output:
                outcome = self._work(job, must_pause, team)
            if printed := output.getvalue():
                outputs[job.trial.id] = printed
            if isinstance(outcome, Progress):
                return BatchOutcome(results, outcome, outputs)
            results.append(outcome)
            # A failure is reported at once, in case the driver is to stop on it.
            if must_pause() or not outcome.finished:
                break
        return BatchOutcome(results, None, outputs)

    def _work(
        self, job: Job, must_pause: Callable[[], bool], team: Team | None
    ) -> Progress | Result:
        started = job.progress.started or int(1000 * time.time())
        begun = time.perf_counter() - job.progress.seconds
        with compile_timer() as compiling:

            def elapsed() -> float:
                return time.perf_counter() - begun - compiling()

            try:
                # A helper may be the one that hangs, so a team is left for the driver to kill.
                limit = None if team else self._time_limit
                with exit_as_error(), interrupted_after(limit, elapsed):
                    problem = self.problem(job.trial)
                    shared = problem.shared_with(team) if team else problem
                    search = self._search(job, shared, elapsed, must_pause)
                    if not search.done:
                        return Progress(save_search(search), started, elapsed(), search.evaluations)
                    outcome = conclude(problem, job.trial.cell.algorithm, search)
                # Proving a heuristic's gap is no part of its time.
                seconds = elapsed()
                result = _finished(job, search, self._with_gap(problem, outcome, elapsed))
            except Interrupted:
                raise
            except Exception as error:
                reason, seconds = f"{type(error).__name__}: {error}", elapsed()
                result = job.result("failed", f"{reason}\n\n{traceback.format_exc()}")
            result.started, result.metrics["seconds"] = started, seconds
        return result

    def _with_gap(
        self, problem: Problem, outcome: Outcome, elapsed: Callable[[], float]
    ) -> Outcome:
        """The proof gets what is left of the time limit, and never fails the trial for time."""
        left = (self._time_limit or math.inf) - elapsed()
        try:
            with interrupted_after(self._time_limit, elapsed):
                return add_gap(problem, outcome, _PROOF_SHARE * left)
        except TimeoutError:
            return add_gap(problem, outcome, seconds=0)

    def _search(
        self,
        job: Job,
        problem: Problem,
        elapsed: Callable[[], float],
        must_pause: Callable[[], bool],
    ) -> Search:
        algorithm = job.trial.cell.algorithm
        if job.progress.state:
            search = load_search(job.progress.state)
        else:
            search = algorithm.start(problem, job.trial.streams.generator("search"))
        steps = 1
        while not search.done:
            before, first = elapsed(), search.steps
            if self._time_limit and before > self._time_limit:
                raise time_limit_error(self._time_limit)
            algorithm.advance(problem, search, steps)
            if must_pause():
                break
            # Compiled code cannot be interrupted, so each call is kept short.
            rate = max(search.steps - first, 1) / max(elapsed() - before, 1e-6)
            steps = max(1, min(int(rate * _CALL_SECONDS), 32 * steps))
        return search


def _finished(job: Job, search: Search, outcome: Outcome) -> Result:
    if taken := outcome.metrics.keys() & (RESERVED_NAMES | job.trial.cell.settings.keys()):
        raise ValueError(f"the name '{min(taken)}' is taken: give the metric another")
    result = job.result("finished")
    result.metrics = {
        "fitness": float(search.fitness),
        **{name: float(value) for name, value in outcome.metrics.items()},
        "evaluations": search.evaluations,
        "steps": max(search.steps - 1, 0),
    }
    solution = search.best if outcome.solution is None else outcome.solution
    result.solution, result.curve = solution.tolist(), search.curve
    # What cannot be stored should fail here, and not in the driver.
    result.tables = json.loads(json.dumps(outcome.tables, default=lambda array: array.tolist()))
    result.notes = [str(note) for note in outcome.notes]
    return result
