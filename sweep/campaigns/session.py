"""Joins plans to an executor, their stores and MLflow, for the length of one command."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from types import TracebackType
from typing import Self

from sweep.campaigns.progress import ProgressDisplay
from sweep.campaigns.recorder import Recorder, recording
from sweep.campaigns.signals import deferred_interrupt
from sweep.campaigns.tracker import Tracker
from sweep.core.job import Job
from sweep.core.log import log, log_notes
from sweep.core.plan import Plan
from sweep.execution.backlog import Backlog, Executor
from sweep.execution.cluster import job_runtime_environment
from sweep.execution.executors import open_executor
from sweep.reports.solutions import SolutionFiles
from sweep.store.campaign import Store


class Session:
    """Holds the campaigns of `plans`. `run` may then be called on any plans for those campaigns."""

    def __init__(
        self, plans: Sequence[Plan], fail_fast: bool = False, progress: bool = False
    ) -> None:
        self._plans = sorted(plans, key=lambda plan: Store.of(plan).folder)
        self._fail_fast, self._progress = fail_fast, progress
        self._recorders: dict[str, Recorder] = {}
        self._resources, self._workers = ExitStack(), ExitStack()
        self._executor: Executor | None = None
        self._tracker = Tracker(self._plans)
        # Trials that this session has run, whether or not they finished.
        self.ran = 0
        self._failed: set[str] = set()

    def __enter__(self) -> Self:
        log_notes(note for plan in self._plans for note in plan.notes)
        in_job_folder = "working_dir" in (job_runtime_environment() or {})
        if in_job_folder and not Store.of(self._plans[0]).root.is_absolute():
            log.warning(
                "Ray removes a job's working folder when the job ends, with any results in it. "
                "To keep them, set root to an absolute path."
            )
        with ExitStack() as stack:
            # Sorted, so that two commands never each hold a lock that the other waits for.
            for plan in self._plans:
                recorder = stack.enter_context(recording(Store.of(plan)))
                self._recorders[plan.location.name] = recorder
            stack.callback(self._tracker.close)
            self._resources = stack.pop_all()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        with self._resources:
            self._workers.close()
            if kind is None:
                for recorder in self._recorders.values():
                    recorder.store.compact()
                self._tracker.finish(self._stored(), self._progress)

    @property
    def has_stopped(self) -> bool:
        return self._fail_fast and bool(self._failed)

    def run(self, plans: Sequence[Plan]) -> None:
        """Run what is missing. A trial that several plans share runs once, and all store it."""
        recorders = [self._recorders[plan.location.name] for plan in plans]
        jobs: dict[str, Job] = {}
        for plan, recorder in zip(plans, recorders, strict=True):
            recorder.write_manifest(plan)
            SolutionFiles(recorder.store).remove_stale(plan)
            jobs |= recorder.expect(plan)
        # Failures are tried again by the next command, and not by the next round of this one.
        jobs = {trial: job for trial, job in jobs.items() if trial not in self._failed}
        if not jobs:
            return
        self._tracker.start()
        with closing(ProgressDisplay(list(jobs.values()), self._progress)) as display:
            if self._executor is None:
                self._executor = self._workers.enter_context(open_executor(plans[0].execution))
            backlog = Backlog(jobs.values())
            del jobs
            self._drain(self._executor, backlog, recorders, display)

    def _drain(
        self,
        executor: Executor,
        backlog: Backlog,
        recorders: list[Recorder],
        display: ProgressDisplay,
    ) -> None:
        with deferred_interrupt() as interrupted:

            def stopping() -> bool:
                return interrupted.is_set() or self.has_stopped

            for report in executor.execute(backlog, stopping):
                self._failed.update(each.trial for each in report.results if not each.finished)
                self.ran += len(report.results)
                for recorder in recorders:
                    recorder.take(report)
                display.count(report)
                display.refresh("stopping" if stopping() else self._tracker.state(self._stored()))
            for recorder in recorders:
                recorder.flush()

    def _stored(self) -> int:
        return sum(len(recorder.statuses) for recorder in self._recorders.values())
