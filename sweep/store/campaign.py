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
from sweep.core.errors import InputError
from sweep.core.files import PARTIAL
from sweep.core.log import log
from sweep.core.manifest import Manifest
from sweep.core.plan import Plan
from sweep.core.result import Result
from sweep.store import rows
from sweep.store.segments import DAMAGE, Segment, write_segment


class Snapshot:
    """The latest row of each trial, as the files stood when it was taken."""

    def __init__(self, segments: list[Segment]) -> None:
        self._segments = segments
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
            yield from rows.to_results(table)


class Store:
    """Anyone may read at any time. Writing needs `lock`."""

    def __init__(self, root: str | os.PathLike[str], name: str) -> None:
        self.root, self.name = Path(root).expanduser(), name
        self.folder = self.root / name
        self.results_path = self.folder / "results.parquet"
        self.manifest_path = self.folder / "campaign.json"
        self._journal = self.folder / "journal"
        self._locked = False
        self._last_entry = 0

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan.location.root, plan.location.name)

    @classmethod
    def existing(cls, root: str | os.PathLike[str], name: str) -> Self:
        store = cls(root, name)
        marks = ("campaign.json", "results.parquet", "journal")
        names = sorted(
            {path.parent.name for mark in marks for path in store.root.glob(f"*/{mark}")}
        )
        if name not in names:
            hint = suggest(name, names) if names else "Run one first, or give root=DIR."
            raise InputError(f"no campaign '{name}' under {store.root}. {hint}")
        return store

    @contextmanager
    def lock(self) -> Iterator[Snapshot]:
        """Become the campaign's one writer, after any other has finished."""
        with ExitStack() as stack:
            lock = FileLock(self.folder / ".lock")
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(lock.acquire(timeout=0))
            except Timeout:
                log.warning(f"Waiting for another command to finish with {self.folder}.")
                stack.enter_context(lock.acquire())
            except OSError as error:
                raise InputError(
                    f"cannot write in {self.folder}: {error.strerror}. Choose another root."
                ) from None
            # Only what is written under the lock: a report may be in the making right now.
            for stem in ("journal/.*", "checkpoints/.*", ".results.parquet.*", ".campaign.json.*"):
                for leftover in self.folder.glob(stem + PARTIAL):
                    leftover.unlink()
            self._locked = True
            stack.callback(setattr, self, "_locked", False)
            snapshot = self.snapshot()
            self._last_entry = max([snapshot.through, *self._entries()])
            yield snapshot

    def manifest(self) -> Manifest:
        return Manifest.read(self.manifest_path)

    def append(self, results: Sequence[Result]) -> None:
        assert self._locked
        table, number = rows.to_table(results), self._last_entry + 1
        write_segment(self._journal / f"{number:08}.parquet", table.schema, [table], number)
        self._last_entry = number

    def compact(self) -> None:
        """Bring results.parquet up to date."""
        assert self._locked
        segments = self._segments(0)
        if any(segment.path != self.results_path for segment in segments):
            snapshot = Snapshot(segments)
            schema = snapshot.schema()
            tables = (rows.conform(table, schema) for table in snapshot.tables())
            write_segment(self.results_path, schema, tables, snapshot.through)

    def snapshot(self, after: int = 0) -> Snapshot:
        """Everything, or only what came after the snapshot whose `through` is given."""
        return Snapshot(self._segments(after))

    def table(self, trials: Sequence[str] | None = None) -> pa.Table:
        """All rows, or those of these trials in this order."""
        snapshot = self.snapshot()
        schema = snapshot.schema()
        tables = snapshot.tables(None if trials is None else set(trials))
        table = pa.concat_tables([schema.empty_table(), *(rows.conform(t, schema) for t in tables)])
        row_of = {trial: row for row, trial in enumerate(table["trial"].to_pylist())}
        order = [row_of[trial] for trial in trials or row_of if trial in row_of]
        return table.take(pa.array(order, pa.int64()))

    def _entries(self) -> dict[int, Path]:
        paths = sorted(self._journal.glob("*.parquet"))
        return {int(path.stem): path for path in paths if path.stem.isdecimal()}

    def _segments(self, after: int) -> list[Segment]:
        merged = [] if after or not self.results_path.exists() else self._open(self.results_path)
        after = merged[0].through if merged else after
        newer = (path for number, path in self._entries().items() if number > after)
        return merged + [segment for path in newer for segment in self._open(path)]

    def _open(self, path: Path) -> list[Segment]:
        try:
            return [Segment(path, hold_open=path == self.results_path)]
        except PermissionError:
            raise InputError(f"{path} cannot be read. Check its permissions.") from None
        except DAMAGE:
            aside = path.with_name(f"{path.name}.damaged-{int(time.time())}")
            if self._locked:
                path.rename(aside)
            action = f"Kept as {aside.name}" if self._locked else "Passed over"
            log.warning(f"{path} is damaged. {action}; sweep run makes up what is missing.")
            return []
