"""A campaign's folder: an append-only journal, and results.parquet, which is built from it."""

import os
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn, Self, TypeVar

import pyarrow as pa

from engine.core.spelling import suggest
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.core.schedule import Schedule
from sweep.store import rows
from sweep.store.artifacts import Artifacts
from sweep.store.bucket_roots import locate, shown, visit_to
from sweep.store.contents import Contents
from sweep.store.journal import JournalFile, as_forgetting, coverage_of, entries_in, new_entries
from sweep.store.segments import (
    DamagedSegmentError,
    Segment,
    VanishedSegmentError,
    last_starts,
    write_segment,
)
from sweep.store.snapshot import Snapshot
from sweep.support.errors import InputError
from sweep.support.files import PARTIAL, clear_if_abandoned, remove, remove_if_empty
from sweep.support.locks import holding
from sweep.support.log import log

T = TypeVar("T")
# How often to start again when another writer has changed the files meanwhile.
_TRIES = 3
# The mirror of a command that was killed ends after the runs in hand.
_MIRROR_WAIT_SECONDS = 2.0
_DRAFT_PLACES = (
    *(".*", "journal/.*", "checkpoints/.*", "artifacts/.*"),
    *("solutions/*/.*", "recipes/**/.*"),
)
_MARKS = ("campaign.json", "results.parquet", "journal/*.parquet")


def campaign_names(root: str | os.PathLike[str]) -> list[str]:
    if visit := visit_to(root):
        return visit.campaign_names()
    folder = Path(root).expanduser()
    paths = (path for mark in _MARKS for path in folder.glob(f"*/{mark}"))
    return sorted({path.relative_to(folder).parts[0] for path in paths})


def _patiently(read: Callable[[], T]) -> T:
    for _ in range(_TRIES):
        with suppress(VanishedSegmentError):
            return read()
    return read()


class Store:
    """Anyone may read at any time. Writing needs `lock`, but is safe where locks do not hold."""

    def __init__(self, root: str | os.PathLike[str], name: str) -> None:
        self.name = name
        self.root, self._link = locate(root, name)
        self.folder = self.root / name
        self.results_path = self.folder / "results.parquet"
        self.manifest_path = self.folder / "campaign.json"
        self.mirror_lock_path = self.folder / ".mirror.lock"
        self.mirrored_path = self.folder / ".mirrored"
        self._lock_path = self.folder / ".lock"
        self.journal_path = self.folder / "journal"
        self.artifacts = Artifacts(self.folder)
        self._locked = False
        self._names = new_entries()
        self._forgotten: Mapping[str, int] = {}
        # For `snapshot(after=)`: journal files by their order of arrival, and the finished trials.
        self._arrivals: dict[str, int] = {}
        self._settled: dict[str, int] = {}

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        return cls(schedule.location.root, schedule.location.name)

    @classmethod
    def existing(cls, root: str | os.PathLike[str], name: str) -> Self:
        store = cls(root, name)
        if store._link and store.exists():
            return store
        names = campaign_names(root)
        if name not in names and "=" in name:
            raise InputError(
                "the campaign's name is missing. Give it first, without a key. "
                "sweep list shows the names."
            )
        if name not in names:
            hint = suggest(name, names) if names else "Run one first, or give root=DIR."
            raise InputError(f"no campaign '{name}' under {shown(store.root)}. {hint}")
        return store

    @contextmanager
    def lock(self, wait: bool = True, shared: bool = False) -> Iterator[Snapshot]:
        """Become a writer, after any other has finished. Shards share, and do not wait."""
        waiting = f"Waiting for another command to finish with {self.folder}."
        if_busy = partial(log.warning, waiting) if wait else self._refuse
        with ExitStack() as stack:
            stack.enter_context(self._hold(self._lock_path, if_busy, shared=shared))
            for stem in _DRAFT_PLACES:
                for draft in self.folder.glob(stem + PARTIAL):
                    clear_if_abandoned(draft)
            if self._link:
                stack.enter_context(self._link.writing())
            self._locked, self._names = True, new_entries()
            stack.callback(setattr, self, "_locked", False)
            yield self.snapshot()

    @contextmanager
    def lock_out_mirror(self) -> Iterator[None]:
        """Keep `sweep sync` from copying trials to MLflow while they are being removed."""
        with self._hold(self.mirror_lock_path, self._refuse, patience=_MIRROR_WAIT_SECONDS):
            yield

    def exists(self) -> bool:
        return any(any(self.folder.glob(mark)) for mark in _MARKS)

    def has_finished(self, trial: str) -> bool:
        """By any writer, as the journal stands now."""
        self.snapshot(after=len(self._arrivals), columns=())
        return trial in self._settled

    def forgetting(self) -> AbstractContextManager[None]:
        """Only what is removed in this block is also removed from a bucket."""
        return self._link.forgetting() if self._link else nullcontext()

    def fetch_files(self) -> None:
        """From a bucket, a reader gets more than the rows only if it asks. A writer gets all."""
        if self._link:
            self._link.fetch_files()

    def manifest(self) -> Manifest:
        return Manifest.read(self.manifest_path)

    def append(self, results: Sequence[Result]) -> None:
        assert self._locked
        table = rows.to_table([self._after_forgetting(result) for result in results])
        write_segment(self.journal_path / next(self._names).name, table.schema, [table])

    def compact(self) -> None:
        """Bring results.parquet up to date, also if this replaced another writer's newer one."""
        assert self._locked
        for _ in range(_TRIES):
            if not _patiently(self._rebuild):
                return

    def remove(self, trials: Collection[str]) -> None:
        """Remove these trials' rows: all of them or, if the process is killed, none."""
        assert self._locked
        starts = last_starts(self.snapshot(columns=()).segments)
        void = [
            {"trial": trial, "status": "forgotten", "started": starts[trial]}
            for trial in starts.keys() & trials
        ]
        if void:
            # This file keeps them forgotten if another writer, or a copy, brings their rows back.
            table = pa.Table.from_pylist(void, rows.unite([]))
            path = self.journal_path / as_forgetting(next(self._names)).name
            write_segment(path, table.schema, [table])
            _patiently(partial(self._rebuild, afresh=True))
            self.snapshot(columns=())

    def dissolve(self) -> None:
        """Remove the store's own files. The manifest keeps it a campaign until the rest is gone."""
        assert self._locked
        for pattern in ("results.parquet.damaged-*", "journal/*.parquet.damaged-*"):
            for path in self.folder.glob(pattern):
                remove(path)
        remove(self.results_path)
        # The lists of what is forgotten go last.
        for entry in sorted(entries_in(self.journal_path), key=lambda entry: entry.forgets):
            remove(self.journal_path / entry.name)
        remove_if_empty(self.journal_path)
        locks = (self.mirror_lock_path, self._lock_path)
        for path in (self.mirrored_path, self.manifest_path, *locks):
            remove(path)

    def snapshot(self, after: int = 0, columns: Collection[str] | None = None) -> Snapshot:
        """Everything, or what came after this object's snapshot whose `through` is given."""
        return _patiently(partial(self._snapshot, after, columns))

    def table(self, trials: Sequence[str] | None = None) -> pa.Table:
        """All rows, or those of these trials in this order."""
        snapshot = self.snapshot()
        schema = snapshot.schema()
        tables = snapshot.tables(None if trials is None else set(trials))
        table = pa.concat_tables([schema.empty_table(), *(rows.conform(t, schema) for t in tables)])
        row_of = {trial: row for row, trial in enumerate(table["trial"].to_pylist())}
        order = [row_of[trial] for trial in trials or row_of if trial in row_of]
        return table.take(pa.array(order, pa.int64()))

    @contextmanager
    def _hold(
        self, path: Path, if_busy: Callable[[], object], shared: bool = False, patience: float = 0.0
    ) -> Iterator[None]:
        with ExitStack() as stack:
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(holding(path, if_busy, shared, patience))
            except OSError as error:
                raise InputError(
                    f"cannot write in {self.folder}: {error.strerror}. Choose another root."
                ) from None
            yield

    def _refuse(self) -> NoReturn:
        raise InputError(
            f"the campaign '{self.name}' is running: another command is using {self.folder}. "
            "Wait for it to end, or stop it."
        )

    def _after_forgetting(self, result: Result) -> Result:
        """A new row must start after a forgotten one, whatever the clocks say."""
        void = self._forgotten.get(result.trial)
        return result if void is None else replace(result, started=max(result.started, void + 1))

    def _snapshot(self, after: int, columns: Collection[str] | None) -> Snapshot:
        entries = entries_in(self.journal_path) if after else []
        new = [entry for entry in entries if self._arrivals.get(entry.name, after + 1) > after]
        if after and not any(entry.forgets for entry in new):
            paths = (self.journal_path / entry.name for entry in new)
            segments = [segment for path in paths for segment in self._open(path, columns)]
            named = {trial for segment in segments for trial in segment.trials}
            settled = {trial for trial in named if self._settled.get(trial, after + 1) <= after}
            snapshot = Snapshot(segments, self.artifacts, self._forgotten, settled)
            arrived = [segment.path.name for segment in segments]
        else:
            contents, snapshot = self._read(columns)
            arrived = ["", *(entry.name for entry in contents.entries)]
            if snapshot.forgotten != self._forgotten:
                self._forgotten, self._settled = snapshot.forgotten, {}
        for name in arrived:
            self._arrivals.setdefault(name, len(self._arrivals) + 1)
        snapshot.through = len(self._arrivals)
        for trial in snapshot.finished():
            self._settled.setdefault(trial, snapshot.through)
        return snapshot

    def _read(self, columns: Collection[str] | None = None) -> tuple[Contents, Snapshot]:
        contents = self._contents(columns)
        return contents, Snapshot(contents.segments(), self.artifacts, contents.forgotten())

    def _contents(self, columns: Collection[str] | None) -> Contents:
        return Contents(self.results_path, self.journal_path, partial(self._open, columns=columns))

    def _rebuild(self, afresh: bool = False) -> bool:
        """Whether there was anything to do. `afresh` moves all rows to one new journal file."""
        if not afresh and self._contents(columns=()).is_cached:
            return False
        contents, snapshot = self._read()
        covered, moved = contents.entries, []
        if afresh or not contents.is_whole:
            # Any writer may replace results.parquet, so it is never left a row's only holder.
            whole = next(self._names)
            _write(self.journal_path / whole.name, snapshot)
            moved = [each for each in covered if not each.forgets and (afresh or not each.writer)]
            covered = [*set(covered).difference(moved), whole]
        _write(self.results_path, snapshot, covered)
        for entry in moved:
            remove(self.journal_path / entry.name)
            if self._link:
                self._link.copy.moved.add(f"journal/{entry.name}")
        return True

    def _open(self, path: Path, columns: Collection[str] | None) -> list[Segment]:
        try:
            return [Segment(path, hold_open=path == self.results_path, columns=columns)]
        except DamagedSegmentError:
            aside = path.with_name(f"{path.name}.damaged-{int(time.time())}")
            if self._locked:
                with suppress(FileNotFoundError):
                    path.rename(aside)
            action = f"Kept as {aside.name}" if self._locked else "Passed over"
            log.warning(f"{path} is damaged. {action}; sweep run makes up what is missing.")
            return []


def _write(path: Path, snapshot: Snapshot, covered: Collection[JournalFile] = ()) -> None:
    schema = snapshot.schema()
    tables = (rows.conform(table, schema) for table in snapshot.tables() if len(table))
    write_segment(path, schema, tables, coverage_of(covered))
