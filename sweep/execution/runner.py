"""Runs trials for a short slice of time. Every executor ends up here."""

import json
import math
import time
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from io import StringIO
from typing import Any

from engine.core.problem import Outcome, Team
from engine.jit.compilation import compile_timer
from sweep.core.job import Job, Progress
from sweep.core.result import RESERVED_NAMES, RETURNED, TEXT, Kept, Result
from sweep.core.task import Output, Pause, Task, Turn
from sweep.core.trial import Trial
from sweep.execution.backlog import BatchOutcome
from sweep.execution.guards import guarded, interrupted_after
from sweep.support.output import copied_prints
from sweep.support.wording import printable
from sweep.tasks.current import Keeper
from sweep.tasks.mlflow_calls import captured_mlflow_calls

# A search is paused this often, which bounds both the work that a fault loses and Ctrl-C's wait.
SLICE_SECONDS = 2.0
# A batch ends once its results hold this much in files, which are in memory until they are stored.
_BATCH_BYTES = 20_000_000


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
        self._instance: tuple[str, Any] | None = None

    def instance(self, trial: Trial) -> Any:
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
        may_go_on: Callable[[tuple[Result, str]], bool] = lambda finished: True,
    ) -> BatchOutcome:
        """Finish the first jobs, and perhaps pause the next. The rest are not touched.

        Between two jobs, `may_go_on` is given the first one's result, and what it printed.
        """
        deadline = time.monotonic() + SLICE_SECONDS

        def must_pause() -> bool:
            return time.monotonic() > deadline or stopping()

        results: list[Result] = []
        outputs: dict[str, str] = {}
        held = 0
        for job in jobs:
            with self._capture() as output:
                outcome = self._work_and_keep(job, must_pause, team)
            if printed := output.getvalue():
                outputs[job.trial.id] = printed
            if isinstance(outcome, Progress):
                return BatchOutcome(results, outcome, outputs)
            results.append(outcome)
            held += sum(map(len, outcome.files.values()))
            # A failure is reported at once, in case the driver is to stop on it.
            if must_pause() or not outcome.finished or held > _BATCH_BYTES:
                break
            if job is not jobs[-1] and not may_go_on((outcome, printed)):
                break
        return BatchOutcome(results, None, outputs)

    def _work_and_keep(
        self, job: Job, must_pause: Callable[[], bool], team: Team | None
    ) -> Progress | Result:
        keeper = Keeper(job.trial, job.progress.kept)
        calls = captured_mlflow_calls() if job.trial.cell.has_users_code else nullcontext()
        with keeper.as_current(), calls:
            outcome = self._work(job, must_pause, team, keeper)
            kept, error = keeper.close()
        if error:
            outcome = _without_files(job, outcome, error)
        if isinstance(outcome, Progress):
            return outcome._replace(kept=kept or None)
        if kept:
            _add_kept(outcome, kept)
        return outcome

    def _work(
        self, job: Job, must_pause: Callable[[], bool], team: Team | None, keeper: Keeper
    ) -> Progress | Result:
        started = job.progress.started or int(1000 * time.time())
        begun = time.perf_counter() - job.progress.seconds
        with compile_timer() as compiling:

            def elapsed() -> float:
                return time.perf_counter() - begun - compiling()

            task, streams = job.trial.cell.task, job.trial.run_streams
            turn = Turn(streams, job.progress.state, elapsed, self._time_limit, must_pause, team)
            try:
                # A helper may be the one that hangs, so a team is left for the driver to kill.
                with guarded(None if team else self._time_limit, elapsed, job.trial.cell):
                    instance = self.instance(job.trial)
                    if keeper.was_asked_for:  # An instance that knows its trial is not shared.
                        self._instance = None
                    output = task.run(instance, turn)
                seconds = elapsed()
                if isinstance(output, Pause):
                    return Progress(output.state, started, seconds, output.evaluations)
                output.outcome = self._annotated(task, instance, output.outcome, elapsed)
                result = _finished(job, output)
            except Interrupted:
                raise
            except Exception as error:
                reason, seconds = f"{type(error).__name__}: {error}", elapsed()
                result = job.result("failed", printable(f"{reason}\n\n{traceback.format_exc()}"))
            result.started, result.metrics["seconds"] = started, seconds
        return result

    def _annotated(
        self, task: Task[Any], instance: Any, outcome: Outcome, elapsed: Callable[[], float]
    ) -> Outcome:
        """This gets what is left of the time limit, and never fails the trial for time."""
        left = (self._time_limit or math.inf) - elapsed()
        try:
            with interrupted_after(self._time_limit, elapsed):
                return task.annotate(instance, outcome, left)
        except TimeoutError:
            return task.annotate(instance, outcome, seconds=0)


def _column(result: Result, name: str) -> str:
    is_taken = name in RESERVED_NAMES or name in result.settings or name.startswith(TEXT)
    return printable(RETURNED + name if is_taken else name)


def _without_files(job: Job, outcome: Progress | Result, error: Exception) -> Result:
    """A trial whose files cannot be kept fails, unless it has failed already."""
    reason = printable(f"{type(error).__name__}: {error}")
    if isinstance(outcome, Result) and not outcome.finished:
        outcome.notes.append(f"Its files were not kept. {reason}")
        return outcome
    failed = job.result("failed", reason)
    seconds = outcome.seconds if isinstance(outcome, Progress) else outcome.metrics["seconds"]
    failed.started, failed.metrics["seconds"] = outcome.started, seconds
    return failed


def _add_kept(result: Result, kept: Kept) -> None:
    """A curve's last value is a metric too, unless the trial returned one of that name."""
    for name, curve in kept.curves.items():
        column = _column(result, name)
        result.logged[column] = [[step, curve[step]] for step in sorted(curve)]
        if result.finished:
            result.metrics.setdefault(column, curve[max(curve)])
    result.parameters, result.tags = kept.parameters, kept.tags
    result.files, result.artifacts = kept.files, list(kept.files)
    result.notes += kept.notes


def _finished(job: Job, output: Output) -> Result:
    """What cannot be stored fails here, and not in the driver."""
    outcome, result = output.outcome, job.result("finished")

    column = partial(_column, result)
    result.metrics = {
        **({} if output.fitness is None else {"fitness": float(output.fitness)}),
        **{column(name): float(value) for name, value in outcome.metrics.items()},
        "evaluations": output.evaluations,
        "steps": output.steps,
    }
    result.texts = {column(name): printable(text) for name, text in output.texts.items()}
    if source := output.fitness_from:
        result.fitness_from = source if source == "fitness" else column(source)
    result.solution = [] if outcome.solution is None else outcome.solution.tolist()
    result.curve = output.curve
    result.tables = json.loads(json.dumps(outcome.tables, default=lambda array: array.tolist()))
    result.notes = [printable(str(note)) for note in outcome.notes]
    return result
