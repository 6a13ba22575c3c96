"""Keeps MLflow up with a command's campaigns, and starts its writer only if there is work."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from sweep.campaigns.progress import ProgressDisplay
from sweep.core.schedule import Schedule
from sweep.core.tracking_options import Destination, embedded_uri, scheme_of
from sweep.store.campaign import Store
from sweep.support.errors import InputError
from sweep.support.files import digest
from sweep.support.log import log
from sweep.tracking.locks import LocklessError, require_locks
from sweep.tracking.mirror import Mirror


class Tracker:
    """Making one checks the schedules' destinations, and writes nothing in their campaigns."""

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self._targets: list[tuple[Store, Destination]] = []
        for schedule in schedules:
            store = Store.of(schedule)
            if destination := schedule.tracking.destination(store.root, store.name):
                self._targets.append((store, destination))
        self._mirror: Mirror | None = None
        self._check()

    def start(self) -> None:
        if self._targets and not self._mirror:
            self._mirror = Mirror(self._targets)

    def state(self, stored: int) -> str:
        if not self._mirror:
            return ""
        if self._mirror.error:
            return "MLflow is unreachable"
        behind = stored - self._mirror.mirrored
        return f"MLflow is {behind:,} behind" if behind > 0 else "MLflow is up to date"

    def finish(self, stored: int, progress: bool) -> None:
        """Wait until MLflow has all that is stored, or say why it has not."""
        if not self._mirror and not all(_is_unchanged(*target) for target in self._targets):
            self._mirror = Mirror(self._targets, may_trust=True)
        if not self._mirror:
            return
        with closing(ProgressDisplay([], progress)) as display:
            self._mirror.finish(lambda: display.refresh(self.state(stored)))
        if not self._mirror.complete:
            log.warning(
                f"MLflow is incomplete: {self._mirror.error}\n"
                "All results are stored. Once that is mended, `sweep sync NAME` catches MLflow up."
            )
            return
        for store, destination in self._targets:
            with suppress(OSError):
                store.mirrored_path.write_text(_fingerprint(store, destination))

    def close(self) -> None:
        if self._mirror:
            self._mirror.close()

    def _check(self) -> None:
        for place, count in Counter(place for _, place in self._targets).items():
            if count > 1:
                raise InputError(
                    f"tracking.experiment={place.experiment} would mix {count} campaigns. "
                    "End it with / to have each campaign's name added."
                )
            if scheme_of(place.uri) == "databricks" and not place.experiment.startswith("/"):
                raise InputError(
                    "Databricks names its experiments by path. Add one, such as "
                    "tracking.experiment=/Shared/ for the campaign's name under that folder."
                )
        try:
            # One campaign tells for all that share its address.
            for target in {place.uri: (store, place) for store, place in self._targets}.values():
                _check_target(*target)
        except LocklessError as error:
            self._targets = []
            log.warning(
                f"MLflow is left out: {error}\nAll results are stored, and `sweep sync NAME "
                "tracking.uri=URI` fills such an MLflow later. tracking=none silences this."
            )


def _check_target(store: Store, destination: Destination) -> None:
    if _is_embedded(store, destination):
        require_locks(store.root / "mlflow.db")
    else:
        from sweep.tracking.opening import check_store  # SQLAlchemy is slow to import.

        check_store(destination)


def _is_embedded(store: Store, destination: Destination) -> bool:
    return destination.uri == embedded_uri(store.root)


def _is_unchanged(store: Store, destination: Destination) -> bool:
    """Whether neither side has been touched since MLflow last had everything."""
    with suppress(OSError):
        is_same = store.mirrored_path.read_text() == _fingerprint(store, destination)
        return is_same and _is_embedded(store, destination)
    return False


def _fingerprint(store: Store, destination: Destination) -> str:
    database = store.root / "mlflow.db"
    files = (database, Path(f"{database}-wal"), store.results_path, store.journal_path)
    states = [(file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.exists()]
    workspace = [os.environ.get(name) for name in ("MLFLOW_WORKSPACE", "MLFLOW_ENABLE_WORKSPACES")]
    place = (destination.experiment, _is_embedded(store, destination), workspace)
    return digest(repr((place, states, store.manifest().to_json())))
