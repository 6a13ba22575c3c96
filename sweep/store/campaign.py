"""A campaign's folder: an append-only journal, and results.parquet, which is built from it."""

import os
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

import pyarrow as pa
from filelock import FileLock, Timeout

from engine.core.spelling import suggest
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.store import rows
from sweep.store.artifacts import Artifacts
from sweep.store.segments import DamagedSegmentError, Segment, write_segment
from sweep.support.errors import InputError
from sweep.support.files import PARTIAL, names_in, remove, remove_if_empty
from sweep.support.log import log

# The mirror of a command that was killed ends after the runs in hand.
_MIRROR_WAIT_SECONDS = 2.0


def campaign_names(root: str | os.PathLike[str]) -> list[str]:
    folder = Path(root).expanduser()
    marks = ("campaign.json", "results.parquet", "journal/*.parquet")
    paths = (path for mark in marks for path in folder.glob(f"*/{mark}"))
    return sorted({path.relative_to(folder).parts[0] for path in paths})


class Snapshot:
    """The latest row of each trial, as the files stood when it was taken."""

    def __init__(self, segments: list[Segment], artifacts: Artifacts) -> None:
        self._segments, self._artifacts = segments, artifacts
        self.through = max((segment.through for segment in segments), default=0)
        self.statuses: dict[str, str] = {}
        self._latest: dict[str, Segment] = {}
        for segment in segments:
            self.statuses.update(zip(segment.trials, segment.statuses, strict=True))
            self._latest.update(dict.fromkeys(segment.trials, segment))

    def schema(self) -> pa.Schema:
        return rows.unite(segment.schema for segment in self._segments)

    def tables(
        self, only: Collection[str] | None = None, without: Collection[str] = ()
    ) -> Iterator[pa.Table]:
        for segment in self._segments:
            for table in segment.tables(without):
                wanted = [
                    self._latest[trial] is segment and (only is None or trial in only)
                    for trial in table["trial"].to_pylist()
                ]
                yield table if all(wanted) else table.filter(pa.array(wanted))

    def results(
        self, only: Collection[str] | None = None, without: Collection[str] = ()
    ) -> Iterator[Result]:
        for table in self.tables(only, without):
            for result in rows.to_results(table):
                if result.artifacts:
                    result.folder = self._artifacts.of(result.trial)
                yield result


class Store:
    """Anyone may read at any time. Writing needs `lock`."""

    def __init__(self, root: str | os.PathLike[str], name: str) -> None:
        self.root, self.name = Path(root).expanduser(), name
        self.folder = self.root / name
        self.results_path = self.folder / "results.parquet"
        self.manifest_path = self.folder / "campaign.json"
        self.mirror_lock_path = self.folder / ".mirror.lock"
        self.mirrored_path = self.folder / ".mirrored"
        self._lock_path = self.folder / ".lock"
        self.journal_path = self.folder / "journal"
        self.artifacts = Artifacts(self.folder)
        self._locked = False
        self._last_entry = 0

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        return cls(schedule.location.root, schedule.location.name)

    @classmethod
    def existing(cls, root: str | os.PathLike[str], name: str) -> Self:
        store = cls(root, name)
        names = campaign_names(root)
        if name not in names:
            hint = suggest(name, names) if names else "Run one first, or give root=DIR."
            raise InputError(f"no campaign '{name}' under {store.root}. {hint}")
        return store

    @contextmanager
    def lock(self, wait: bool = True) -> Iterator[Snapshot]:
        """Become the campaign's one writer, after any other has finished."""
        with ExitStack() as stack:
            lock = FileLock(self._lock_path)
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(lock.acquire(timeout=0))
            except Timeout:
                if not wait:
                    raise self._in_use() from None
                log.warning(f"Waiting for another command to finish with {self.folder}.")
                stack.enter_context(lock.acquire())
            except OSError as error:
                raise InputError(
                    f"cannot write in {self.folder}: {error.strerror}. Choose another root."
                ) from None
            # Only what is written under the lock: a report may be in the making right now.
            for stem in (".*", "journal/.*", "checkpoints/.*", "solutions/*/.*"):
                for leftover in self.folder.glob(stem + PARTIAL):
                    leftover.unlink()
            self._locked = True
            stack.callback(setattr, self, "_locked", False)
            snapshot = self.snapshot()
            self._last_entry = max([snapshot.through, *self._entries()])
            yield snapshot

    @contextmanager
    def lock_out_mirror(self) -> Iterator[None]:
        """Keep `sweep sync` from copying trials to MLflow while they are being removed."""
        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(self.mirror_lock_path, timeout=_MIRROR_WAIT_SECONDS))
            except Timeout:
                raise self._in_use() from None
            yield

    def manifest(self) -> Manifest:
        return Manifest.read(self.manifest_path)

    def append(self, results: Sequence[Result]) -> None:
        assert self._locked
        table, number = rows.to_table(results), self._last_entry + 1
        write_segment(self.journal_path / f"{number:08}.parquet", table.schema, [table], number)
        self._last_entry = number

    def compact(self) -> None:
        """Bring results.parquet up to date."""
        assert self._locked
        segments = self._segments(0)
        if any(segment.path != self.results_path for segment in segments):
            self._write_results(Snapshot(segments, self.artifacts))

    def remove(self, trials: Collection[str]) -> None:
        """Remove these trials' rows: all of them or, if the process is killed, none."""
        self.compact()
        # The journal would bring them back if results.parquet were ever rebuilt from it.
        for path in self._entries().values():
            remove(path)
        snapshot = self.snapshot()
        kept = {trial for trial in snapshot.statuses if trial not in trials}
        self._write_results(snapshot, kept)

    def dissolve(self) -> None:
        """Remove the store's own files. The manifest keeps it a campaign until the rest is gone."""
        assert self._locked
        for pattern in ("results.parquet.damaged-*", "journal/*.parquet.damaged-*"):
            for path in self.folder.glob(pattern):
                remove(path)
        remove_if_empty(self.journal_path)
        locks = (self.mirror_lock_path, self._lock_path)
        for path in (self.mirrored_path, self.results_path, self.manifest_path, *locks):
            remove(path)

    def snapshot(self, after: int = 0, columns: Collection[str] | None = None) -> Snapshot:
        """Everything, or only what came after the snapshot whose `through` is given."""
        return Snapshot(self._segments(after, columns), self.artifacts)

    def table(self, trials: Sequence[str] | None = None) -> pa.Table:
        """All rows, or those of these trials in this order."""
        snapshot = self.snapshot()
        schema = snapshot.schema()
        tables = snapshot.tables(None if trials is None else set(trials))
        table = pa.concat_tables([schema.empty_table(), *(rows.conform(t, schema) for t in tables)])
        row_of = {trial: row for row, trial in enumerate(table["trial"].to_pylist())}
        order = [row_of[trial] for trial in trials or row_of if trial in row_of]
        return table.take(pa.array(order, pa.int64()))

    def _in_use(self) -> InputError:
        return InputError(
            f"the campaign '{self.name}' is running: another command is using {self.folder}. "
            "Wait for it to end, or stop it."
        )

    def _write_results(self, snapshot: Snapshot, only: Collection[str] | None = None) -> None:
        schema = snapshot.schema()
        tables = (rows.conform(table, schema) for table in snapshot.tables(only) if len(table))
        write_segment(self.results_path, schema, tables, snapshot.through)

    def _entries(self) -> dict[int, Path]:
        paths = (self.journal_path / name for name in names_in(self.journal_path))
        return {int(p.stem): p for p in paths if p.suffix == ".parquet" and p.stem.isdecimal()}

    def _segments(self, after: int, columns: Collection[str] | None = None) -> list[Segment]:
        merged = []
        if not after and self.results_path.name in names_in(self.folder):
            merged = self._open(self.results_path, columns)
        after = merged[0].through if merged else after
        newer = (path for number, path in self._entries().items() if number > after)
        return merged + [segment for path in newer for segment in self._open(path, columns)]

    def _open(self, path: Path, columns: Collection[str] | None) -> list[Segment]:
        try:
            return [Segment(path, hold_open=path == self.results_path, columns=columns)]
        except DamagedSegmentError:
            aside = path.with_name(f"{path.name}.damaged-{int(time.time())}")
            if self._locked:
                path.rename(aside)
            action = f"Kept as {aside.name}" if self._locked else "Passed over"
            log.warning(f"{path} is damaged. {action}; sweep run makes up what is missing.")
            return []
