"""Takes executors' reports into one campaign's store."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from sweep.analysis.superseded import digests_by_input
from sweep.core.job import Job
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.core.trial import Trial
from sweep.execution.backlog import BatchReport
from sweep.store.campaign import Store
from sweep.store.checkpoints import Checkpoints
from sweep.store.logs import Logs
from sweep.support.version import __version__, commit

# What a killed driver can lose. Writing more often would only make more, smaller files.
_FLUSH_SECONDS = 1.0


class Recorder:
    """Buffers results for the journal, and keeps the checkpoints of paused trials."""

    def __init__(self, store: Store, statuses: dict[str, str]) -> None:
        self.store, self.statuses = store, statuses
        self._checkpoints = Checkpoints(store.folder)
        self._logs = Logs(store.folder)
        # The folders of the earlier tries that this command may replace, as they stood.
        self._replaceable: dict[str, object] = {}
        self._with_files = store.artifacts.trials()
        self._awaited: set[str] = set()
        self._buffer: list[Result] = []
        self._flushed = 0.0

    def write_manifest(self, schedule: Schedule) -> None:
        """The schedule replaces the last one. Inputs that it does not use keep their versions."""
        cells = dict.fromkeys(trial.cell for trial in schedule.trials)
        digests = digests_by_input(cell.settings for cell in cells)
        manifest = replace(schedule.manifest(), digests=digests)
        manifest.after(self.store.manifest()).write(self.store.manifest_path)

    def expect(self, trials: Iterable[Trial]) -> dict[str, Job]:
        """The jobs for those of the trials that have not finished, by trial."""
        jobs = {
            name: self._checkpoints.resume(trial)
            for trial in trials
            if self.statuses.get(name := trial.id) != "finished"
        }
        if tried_again := (jobs.keys() - self._awaited) & self.statuses.keys():
            self._logs.remove(tried_again)
        for trial in (jobs.keys() - self._awaited) & self._with_files:
            self._replaceable[trial] = self.store.artifacts.stamp(trial)
        self._awaited.update(jobs)
        return jobs

    def take(self, report: BatchReport) -> None:
        for trial in report.outputs.keys() & self._awaited:
            self._logs.append(trial, report.outputs[trial])
        for result in report.results:
            if result.trial in self._awaited and self._file(result):
                self._buffer.append(replace(result, files={}) if result.files else result)
        if report.paused and report.paused.trial.id in self._awaited:
            self._checkpoints.save(report.paused)
        if time.monotonic() - self._flushed > _FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        results, self._buffer = self._buffer, []
        if not results:
            return
        for result in results:
            result.version, result.commit = __version__, commit()
        self.store.append(results)
        for result in results:
            self.statuses[result.trial] = result.status
            self._checkpoints.discard(result.trial)
        self._flushed = time.monotonic()

    def _file(self, result: Result) -> bool:
        """Stores its files, before its row. False if another driver's row and files stand."""
        trial, artifacts = result.trial, self.store.artifacts
        if not (result.files or trial in self._with_files):
            return True
        stamp = artifacts.stamp(trial)
        if stamp and self.store.has_finished(trial):
            self.statuses[trial] = "finished"
            self._checkpoints.discard(trial)
            return False
        # A new folder may be that of a finished try whose row is still on its way.
        if result.finished or stamp in (None, self._replaceable.get(trial)):
            artifacts.write(trial, result.files)
            self._with_files.add(trial)
            self._replaceable[trial] = artifacts.stamp(trial)
        return True


@contextmanager
def recording(store: Store, shared: bool = False) -> Iterator[Recorder]:
    with store.lock(shared=shared) as snapshot:
        recorder = Recorder(store, snapshot.statuses)
        del snapshot
        try:
            yield recorder
        finally:
            recorder.flush()
            store.compact()
