"""A campaign's folder may be a colleague's, so what it says cannot lead a command elsewhere."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from sweep.core.manifest import Manifest
from sweep.core.schedule import Schedule
from sweep.core.tracking_options import MlflowTracking
from sweep.store.campaign import Store
from sweep.store.recipes import FOLDER as RECIPES
from sweep.support.errors import InputError
from sweep.support.files import digest, refuse_link_out
from sweep.support.log import log
from sweep.support.secrets import redacted
from sweep.support.wording import visible

_WRITTEN = ("journal", "checkpoints", "artifacts", "logs", "solutions", "report", RECIPES)
_EMBEDDED = ("mlflow.db", "mlflow.artifacts")
# A result is stored within this time of its trial's end.
_STORING_SECONDS = 60.0


def note_places(schedule: Schedule) -> None:
    """Remembers where this user has sent runs, so that later commands may go there unasked."""
    named = schedule.tracking.remembered()
    links = [repr(path.resolve()) for path in _links(Store.of(schedule).root)]
    for place in [repr(named)] * any(named) + links:
        with suppress(OSError, RuntimeError):
            _note(place).parent.mkdir(parents=True, exist_ok=True)
            _note(place).touch()


def trusted_manifest(store: Store, given: MlflowTracking) -> Manifest:
    """Without an MLflow address or experiment that this user has never named."""
    manifest = store.manifest()
    named = manifest.tracking_uri, manifest.tracking_experiment
    if not any(named) or _is_noted(repr(named)) or _was_written_here_by_a_release(store):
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
    """A user may have moved the embedded MLflow to another disk, and run campaigns with it."""
    for path in _links(root):
        if not _is_noted(repr(path.resolve())):
            try:
                refuse_link_out(path, root)
            except InputError as error:
                raise InputError(f"{error} If the link is yours, run any campaign there.") from None


def _links(root: Path) -> list[Path]:
    return [root / name for name in _EMBEDDED if (root / name).is_symlink()]


def _note(place: str) -> Path:
    state = Path(os.environ.get("XDG_STATE_HOME") or "~/.local/state").expanduser()
    return state / "stocksweep" / "places" / digest(place)


def _is_noted(place: str) -> bool:
    with suppress(OSError, RuntimeError):
        return _note(place).exists()
    return False


def _was_written_here_by_a_release(store: Store) -> bool:
    """Those kept no notes. A copy's files came to be long after its last trial ended."""
    files = list(store.journal_path.glob("*.parquet")) or list(store.folder.glob("results.parquet"))
    if not files or (store.folder / RECIPES).exists():
        return False
    state = max((file.stat() for file in files), key=lambda each: each.st_ctime)
    ends = [
        start / 1000 + (seconds or 0)
        for table in store.snapshot(columns=["seconds"]).tables()
        for start, seconds in zip(
            table["started"].cast(pa.int64()).to_pylist(), table["seconds"].to_pylist(), strict=True
        )
    ]
    is_fresh = abs(state.st_ctime - max(ends, default=0)) < _STORING_SECONDS
    return is_fresh and state.st_uid == os.getuid() and abs(state.st_ctime - state.st_mtime) < 1
