"""Joins schedules to an executor, their stores and MLflow, for the length of one command."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from types import TracebackType
from typing import Self

from sweep.campaigns.progress import ProgressDisplay, published
from sweep.campaigns.recipe import keep_recipe
from sweep.campaigns.recorder import Recorder, recording
from sweep.campaigns.tracker import Tracker
from sweep.core.job import Job
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.shards import shares
from sweep.core.trial import Trial
from sweep.execution.backlog import Backlog, Executor
from sweep.execution.executors import open_executor
from sweep.execution.joining import job_runtime_environment
from sweep.execution.lengths import Lengths
from sweep.store.campaign import Store
from sweep.store.solutions import SolutionFiles
from sweep.store.trust import note_places
from sweep.support.errors import InputError
from sweep.support.log import log, log_notes

Observer = Callable[[Sequence[Result]], None]
Follower = Callable[[Sequence[Result]], list[Trial]]
_LONGEST_REASON = 500


class Session:
    """Holds the campaigns of `schedules`. `run` then takes any schedule for one of them."""

    def __init__(
        self, schedules: Sequence[Schedule], fail_fast: bool = False, progress: bool = False
    ) -> None:
        self._schedules = sorted(schedules, key=lambda schedule: Store.of(schedule).folder)
        self._fail_fast, self._progress = fail_fast, progress
        self._recorders: dict[str, Recorder] = {}
        self._resources, self._workers = ExitStack(), ExitStack()
        self._executor: Executor | None = None
        self._lengths = Lengths()
        # Shards would fight over a database, or enter each other's trials twice.
        self._is_shard = self._schedules[0].location.shard is not None
        self._tracker = Tracker([] if self._is_shard else self._schedules)
        # Trials that this session has run, whether or not they finished.
        self.ran = 0
        self._failed: set[str] = set()

    def __enter__(self) -> Self:
        log_notes(note for schedule in self._schedules for note in schedule.notes)
        in_job_folder = "working_dir" in (job_runtime_environment() or {})
        if in_job_folder and not Store.of(self._schedules[0]).root.is_absolute():
            log.warning(
                "Ray removes a job's working folder when the job ends, with any results in it. "
                "To keep them, set root to an absolute path."
            )
        with ExitStack() as stack:
            # Sorted, so that two commands never each hold a lock that the other waits for.
            for schedule in self._schedules:
                recorder = stack.enter_context(recording(Store.of(schedule), self._is_shard))
                self._recorders[schedule.location.name] = recorder
                _keep_scores_apart(schedule, recorder.store)
                note_places(schedule)
                keep_recipe(schedule, recorder.store.folder)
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

    def run(self, schedules: Sequence[Schedule], observe: Observer = lambda results: None) -> None:
        """Run what is missing. A trial that several schedules share runs once, and all store it."""
        recorders = [self._recorders[schedule.location.name] for schedule in schedules]
        jobs: dict[str, Job] = {}
        for schedule, recorder, share in zip(schedules, recorders, shares(schedules), strict=True):
            self.describe(schedule)
            jobs |= recorder.expect(share)
        # Failures are tried again by the next command, and not by the next round of this one.
        waiting = (job for trial, job in jobs.items() if trial not in self._failed)
        backlog = Backlog(waiting, self._lengths)
        del jobs
        if backlog:
            with closing(ProgressDisplay(list(backlog), self._progress)) as display:
                self._drain(schedules[0], backlog, recorders, display, observe)

    def run_open_ended(self, schedule: Schedule, follow: Follower, budget: int) -> None:
        """Run the trials that `follow` asks for: at first, and whenever it is given results."""
        recorder, backlog = self._recorders[schedule.location.name], Backlog([])
        asked: list[Trial] = []

        def observe(results: Sequence[Result]) -> None:
            trials = [] if self.has_stopped else follow(results)
            asked.extend(trials)
            jobs = recorder.expect(trials).values()
            backlog.extend(jobs)
            display.extend(jobs)
            backlog.to_come = display.to_come = budget - len(asked)

        with closing(ProgressDisplay([], self._progress)) as display:
            observe([])
            self.describe(replace(schedule, trials=asked))
            if backlog:
                self._drain(schedule, backlog, [recorder], display, observe)

    def describe(self, schedule: Schedule) -> None:
        """Make this the campaign's latest schedule."""
        recorder = self._recorders[schedule.location.name]
        recorder.write_manifest(schedule)
        if not self._is_shard:
            SolutionFiles(recorder.store).remove_stale(schedule)

    def _drain(
        self,
        schedule: Schedule,
        backlog: Backlog,
        recorders: list[Recorder],
        display: ProgressDisplay,
        observe: Observer,
    ) -> None:
        self._tracker.start()
        if self._executor is None:
            self._executor = self._workers.enter_context(open_executor(schedule.execution))
        folders = [recorder.store.folder for recorder in recorders]
        shard = schedule.location.shard
        with deferred_interrupt() as interrupted, published(folders, display, backlog, shard):

            def stopping() -> bool:
                return interrupted.is_set() or self.has_stopped

            for report in self._executor.execute(backlog, stopping):
                self._note_failures(report.results)
                self.ran += len(report.results)
                for recorder in recorders:
                    recorder.take(report)
                display.count(report)
                if report.results:
                    observe(report.results)
                display.refresh("stopping" if stopping() else self._tracker.state(self._stored()))
            for recorder in recorders:
                recorder.flush()

    def _note_failures(self, results: Sequence[Result]) -> None:
        """The first is told at once, since all the others may be about to fail in the same way."""
        failures = [result for result in results if not result.finished]
        if failures and not self._failed and not self._fail_fast:
            first = failures[0]
            reason = (first.error or "").partition("\n")[0][:_LONGEST_REASON]
            log.warning(
                f"A trial failed ({first.name}): {reason}\n"
                "The others go on. To stop at the first failure, add --fail-fast."
            )
        self._failed.update(result.trial for result in failures)

    def _stored(self) -> int:
        return sum(len(recorder.statuses) for recorder in self._recorders.values())


def _keep_scores_apart(schedule: Schedule, store: Store) -> None:
    if not schedule.source and (source := store.manifest().source):
        raise InputError(
            f"name={store.name} holds the scores that sweep simulate gave the solutions of "
            f"{source}, and other trials do not mix with those. Choose another name."
        )


@contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """The first signal sets the event, and is raised after the block. A second raises at once."""
    asked = threading.Event()

    def handle(number: int, frame: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, handle))
        yield asked
    if asked.is_set():
        raise KeyboardInterrupt
