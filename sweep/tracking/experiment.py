"""One campaign's MLflow experiment, written so that doing it twice changes nothing."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.tracking.backend import Backend, KnownRun, is_current
from sweep.tracking.runs import ABSENT_TAG, MANIFEST_TAG, pack, to_run

_RETRIED = ("FAILED", "FINISHED")


class Experiment:
    def __init__(self, backend: Backend, name: str) -> None:
        self._backend = backend
        backend.open(name)
        self._runs: dict[str, KnownRun] = {}
        # A creation that timed out may have gone through all the same, and restoring an
        # experiment brings back every run that was ever deleted from it.
        unwanted = []
        for run in sorted(backend.known_runs(), key=_preference):
            is_spare = run.is_forgotten or self._runs.setdefault(run.trial, run) is not run
            if is_spare and not run.is_deleted:
                unwanted.append(run.run_id)
        backend.delete(unwanted)

    def is_current(self, trial: str, status: str) -> bool:
        return is_current(self._runs.get(trial), status.upper())

    def describe(self, manifest: Manifest, stored: Collection[str]) -> None:
        """Runs of trials that are not `stored` may be a colleague's, so they are only listed."""
        absent = " ".join(sorted(trial for trial in self._runs if trial not in stored))
        self._backend.set_tags(manifest_tags(manifest) | pack(ABSENT_TAG, absent))

    def record(self, results: Iterable[Result]) -> Iterator[list[str]]:
        """Writes a batch at a time, and gives the trials of each."""
        runs = map(to_run, results)
        while batch := list(islice(runs, self._backend.batch_size)):
            for run in batch:
                earlier = self._runs.get(run.trial)
                # MLflow can neither change a parameter nor drop a point of the failed try.
                if run.has_kept and earlier and (earlier.status, run.status) == _RETRIED:
                    self._backend.retire(self._runs.pop(run.trial).run_id)
            self._backend.write(batch, self._runs)
            yield [run.trial for run in batch]


def manifest_tags(manifest: Manifest) -> dict[str, str]:
    # Release 0.1.0 could store an address with its password.
    return pack(MANIFEST_TAG, replace(manifest, tracking_uri=None).to_json())


def _preference(run: KnownRun) -> tuple[bool, bool]:
    """Of a trial's runs, the one that comes first is kept."""
    return run.is_deleted, run.status != "FINISHED"
