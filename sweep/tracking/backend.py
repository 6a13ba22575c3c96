"""What a way of reaching MLflow must offer: directly in its tables, or through its client."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from sweep.tracking.runs import RunData, StoredRun

# Without a kind, MLflow's UI takes an experiment for a language model's, and hides its runs.
EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


class KnownRun(NamedTuple):
    run_id: str
    trial: str
    status: str
    is_deleted: bool = False
    is_forgotten: bool = False


class Backend(Protocol):
    """One experiment. It is chosen by `open` or by `find`, before anything else."""

    # How many runs to give `write` at once.
    batch_size: int

    def open(self, name: str) -> None:
        """Create the experiment, or restore it if it was deleted."""

    def find(self, name: str) -> Mapping[str, str] | None:
        """The experiment's tags, or None if there is no such experiment. Changes nothing."""

    def experiment_names(self) -> list[str]: ...

    def set_tags(self, tags: Mapping[str, str]) -> None: ...

    def known_runs(self) -> Iterator[KnownRun]:
        """Every run that has a trial's id, oldest first."""

    def delete(self, run_ids: Sequence[str]) -> None: ...

    def retire(self, run_id: str) -> None:
        """Delete a run for good, so that its trial gets a new one."""

    def write(self, runs: Sequence[RunData], known: dict[str, KnownRun]) -> None:
        """Create, restore or complete each trial's run, and bring `known` up to date."""

    def read(self) -> Iterator[StoredRun]:
        """The runs of trials that have ended, oldest first."""


def is_current(run: KnownRun | None, status: str) -> bool:
    """A finished run is never written again."""
    return run is not None and not run.is_deleted and run.status in (status, "FINISHED")
