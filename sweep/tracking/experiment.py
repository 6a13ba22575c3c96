"""One campaign's MLflow experiment, written so that doing it twice changes nothing."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, Protocol

from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.tracking.runs import ABSENT_TAG, MANIFEST_TAG, RunData, StoredRun, pack, to_run

# Without a kind, MLflow's UI takes an experiment for a language model's, and hides its runs.
EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


class KnownRun(NamedTuple):
    run_id: str
    trial: str
    status: str
    started: int
    is_deleted: bool = False
    is_forgotten: bool = False

    @property
    def is_final(self) -> bool:
        """A finished run is never written again."""
        return self.status == "FINISHED" and not self.is_deleted

    def is_same_try(self, run: RunData) -> bool:
        """Another try needs another run: MLflow can change neither a start nor a parameter."""
        return self.started == run.started and {self.status, run.status} != {"FAILED", "FINISHED"}

    def stands_for(self, run: RunData) -> bool:
        """Whether it shows this try, or one that counts for more."""
        has_failed = self.status == run.status == "FAILED" and not self.is_deleted
        return self.is_final or (has_failed and self.started >= run.started)


class Backend(Protocol):
    """A way to one experiment: directly in MLflow's tables, or through its client.

    The experiment is chosen by `open`, `find` or `forget`, before anything else.
    """

    # How many runs to give `write` at once.
    batch_size: int
    # What the user should know, if this way is slower than the address suggests.
    remark: str | None

    def open(self, name: str) -> None:
        """Create the experiment, or restore it if it was deleted."""

    def find(self, name: str) -> Mapping[str, str] | None:
        """The experiment's tags, or None if there is no such experiment. Changes nothing."""

    def experiment_names(self) -> list[str]: ...

    def set_tags(self, tags: Mapping[str, str]) -> None: ...

    def known_runs(self) -> Iterator[KnownRun]:
        """Every run that has a trial's id, oldest first."""

    def has_exactly(self, count: int, status: str | None = None) -> bool:
        """Whether so many runs of trials are active, which is quicker to tell than which."""

    def delete(self, run_ids: Sequence[str]) -> None: ...

    def write(self, runs: Sequence[RunData], known: dict[str, KnownRun]) -> None:
        """Create, complete or replace each trial's run, and bring `known` up to date."""

    def settle(self) -> None:
        """Delete any run that a repeated request has made twice."""

    def read(self) -> Iterator[StoredRun]:
        """The runs of trials that have ended, oldest first."""

    def forget(
        self, name: str, is_ours: Callable[[str], bool], tags: Mapping[str, str], whole: bool
    ) -> None:
        """Remove those trials' runs for good. With `whole`, an experiment left empty goes too."""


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

    def has_finished(self, trial: str) -> bool:
        return trial in self._runs and self._runs[trial].is_final

    def describe(self, manifest: Manifest, stored: Collection[str]) -> None:
        """Runs of trials that are not `stored` may be a colleague's, so they are only listed."""
        absent = " ".join(sorted(trial for trial in self._runs if trial not in stored))
        self._backend.set_tags(manifest_tags(manifest) | pack(ABSENT_TAG, absent))

    def record(self, results: Iterable[Result]) -> Iterator[list[str]]:
        """Writes a batch at a time, and gives the trials of each."""
        runs = map(to_run, results)
        while batch := list(islice(runs, self._backend.batch_size)):
            if wanted := [run for run in batch if not self._has(run)]:
                self._backend.write(wanted, self._runs)
            yield [run.trial for run in batch]

    def _has(self, run: RunData) -> bool:
        return run.trial in self._runs and self._runs[run.trial].stands_for(run)


def manifest_tags(manifest: Manifest) -> dict[str, str]:
    # Release 0.1.0 could store an address with its password.
    return pack(MANIFEST_TAG, replace(manifest, tracking_uri=None).to_json())


def forgotten_suffix(experiment_id: object) -> str:
    """A deleted experiment keeps its name, and the next campaign of that name would restore it."""
    return f" (forgotten {experiment_id})"


def _preference(run: KnownRun) -> tuple[bool, bool]:
    """Of a trial's runs, the one that comes first is kept."""
    return run.is_deleted, run.status != "FINISHED"
