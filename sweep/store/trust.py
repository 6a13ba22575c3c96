"""A campaign's folder may be a colleague's, so what it says cannot lead a command elsewhere."""

import os
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from sweep.core.manifest import Manifest
from sweep.core.schedule import Schedule
from sweep.core.tracking_options import MlflowTracking
from sweep.store.campaign import Store
from sweep.store.recipes import FOLDER as RECIPES
from sweep.support.log import log
from sweep.support.places import is_noted, note, note_link, refuse_link_out
from sweep.support.secrets import redacted
from sweep.support.wording import visible

_WRITTEN = ("journal", "checkpoints", "artifacts", "logs", "solutions", "report", RECIPES)
_EMBEDDED = ("mlflow.db", "mlflow.artifacts")
# A result is stored within this time of its trial's end, and a first trial starts within it.
_STORING_SECONDS = 60.0


def note_places(schedule: Schedule) -> None:
    """Remembers where this user has sent runs, so that later commands may go there unasked."""
    if any(named := schedule.tracking.remembered()):
        note(repr(named))
    store = Store.of(schedule)
    for name in _WRITTEN:
        note_link(store.folder / name)
    for name in _EMBEDDED:
        note_link(store.root / name)


def trusted_manifest(store: Store, given: MlflowTracking) -> Manifest:
    """Without an MLflow address or experiment that this user has never named."""
    manifest = store.manifest()
    named = manifest.tracking_uri, manifest.tracking_experiment
    if not any(named) or is_noted(repr(named)) or _was_written_here_by_a_release(store):
        return manifest
    stored = zip(("uri", "experiment"), named, (given.uri, given.experiment), strict=True)
    if words := [f"tracking.{key}={value}" for key, value, own in stored if value and not own]:
        log.warning(
            visible(
                f"{store.manifest_path} names {redacted(' '.join(words))}, which you have not used "
                "on this machine, so that is passed over. To use it, add it to the command."
            )
        )
    return replace(manifest, tracking_uri=None, tracking_experiment=None)


def require_own_folders(store: Store) -> None:
    """Before a command that is no run changes the campaign."""
    inner = [*store.folder.glob("solutions/*"), *store.folder.glob("artifacts/**/*")]
    for path in [*(store.folder / name for name in _WRITTEN), store.mirror_lock_path, *inner]:
        refuse_link_out(path, store.folder)


def require_own_database(root: Path) -> None:
    for name in _EMBEDDED:
        refuse_link_out(root / name, root)


def _was_written_here_by_a_release(store: Store) -> bool:
    """Those kept no notes. A copy's files came to be long after its trials ran."""
    files = list(store.journal_path.glob("*.parquet")) or list(store.folder.glob("results.parquet"))
    if not files or (store.folder / RECIPES).exists():
        return False
    spans = [
        (start / 1000, start / 1000 + (seconds or 0))
        for table in store.snapshot(columns=["seconds"]).tables()
        for start, seconds in zip(
            table["started"].cast(pa.int64()).to_pylist(), table["seconds"].to_pylist(), strict=True
        )
    ]
    if not spans:
        return False
    newest = max(files, key=lambda file: file.stat().st_ctime)
    # `sweep forget` writes the results anew, but the lock stays from before the first trial.
    return _was_made_at(newest, max(end for _, end in spans)) or any(
        _was_made_at(lock, min(spans)[0]) for lock in store.folder.glob(".lock")
    )


def _was_made_at(file: Path, moment: float) -> bool:
    state = file.stat()
    is_fresh = abs(state.st_ctime - moment) < _STORING_SECONDS
    return is_fresh and state.st_uid == os.getuid() and abs(state.st_ctime - state.st_mtime) < 1
