"""One Parquet file of results, with its format version and checksums."""

import errno
import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from sweep.core.result import RETURNED
from sweep.store.journal import Coverage
from sweep.support.errors import StocksweepError
from sweep.support.files import FORMAT_VERSION, atomically, check_format, reading

_FORMAT, _COVERS = b"stocksweep.format", b"stocksweep.covers"
# In format 1, the number of the last journal file that was covered.
_THROUGH = b"stocksweep.through"
_ROWS_AT_ONCE, _BYTES_IN_GROUP = 512, 32 * 2**20
_READ_ERRORS = (pa.ArrowException, OSError, KeyError, TypeError, ValueError)


class DamagedSegmentError(Exception):
    """The file's bytes were read, and have a bad checksum or format."""


class VanishedSegmentError(StocksweepError):
    """Another writer has moved the file's rows to a new one since the folder was listed."""


def write_segment(
    path: Path, schema: pa.Schema, tables: Iterable[pa.Table], covers: Coverage | None = None
) -> None:
    """`covers` names the journal files that the file accounts for."""
    metadata = {_FORMAT: str(FORMAT_VERSION), _COVERS: json.dumps(covers or {})}
    schema = schema.with_metadata(metadata)
    with (
        atomically(path) as file,
        pq.ParquetWriter(file, schema, compression="zstd", write_page_checksum=True) as writer,
    ):
        group: list[pa.Table] = []
        size = 0
        for table in tables:
            group.append(table)
            size += table.nbytes
            if size > _BYTES_IN_GROUP:
                writer.write_table(pa.concat_tables(group))
                group, size = [], 0
        if group:
            writer.write_table(pa.concat_tables(group))


def last_starts(segments: Iterable["Segment"]) -> dict[str, int]:
    starts: dict[str, int] = {}
    for segment in segments:
        for trial, start in zip(segment.trials, segment.starts, strict=True):
            starts[trial] = max(start, starts.get(trial, start))
    return starts


def _coverage(metadata: dict[bytes, bytes]) -> Coverage:
    if _COVERS not in metadata:
        return {"": [(1, int(metadata[_THROUGH]))]}
    covers = dict(json.loads(metadata[_COVERS]))
    return {writer: [(int(a), int(b)) for a, b in series] for writer, series in covers.items()}


def _as_first_runs(table: pa.Table) -> pa.Table:
    """Rows from before there were runs. A column `run` of theirs is a user's metric."""
    table = table.rename_columns([RETURNED * (n == "run") + n for n in table.column_names])
    return table.append_column("run", pa.repeat(pa.scalar(0, pa.int64()), len(table)))


class Segment:
    """Opening one reads it through. With `columns`, it has and checks only those."""

    def __init__(
        self, path: Path, hold_open: bool = False, columns: Collection[str] | None = None
    ) -> None:
        self.path = path
        self._held: pq.ParquetFile | None = None
        try:
            self._check(self._open(), columns)
        except _READ_ERRORS:
            self._check_in_memory(columns)
        else:
            # A file that may be replaced meanwhile must be read from the handle that was checked.
            if not hold_open:
                self._held = None

    def tables(self, without: Collection[str] = ()) -> Iterator[pa.Table]:
        with self._reading():
            yield from self._read(self._held or self._open(), without)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with reading(self.path):
            try:
                yield
            except OSError as error:
                # NFS does not keep a replaced file for those who have it open.
                if error.errno not in (errno.ENOENT, errno.ESTALE):
                    raise
                raise VanishedSegmentError(
                    f"{self.path} was removed while it was being read. Run the command again."
                ) from None

    def _check(self, file: pq.ParquetFile, columns: Collection[str] | None) -> None:
        self._held = file
        metadata = file.schema_arrow.metadata
        check_format(int(metadata[_FORMAT]), self.path)
        self.covers = _coverage(metadata)
        stored = file.schema_arrow.remove_metadata()
        self._has_runs = "run" in stored.names and stored.field("run").type == pa.int64()
        self.schema = stored if self._has_runs else _as_first_runs(stored.empty_table()).schema
        if columns is not None:
            wanted = [*columns, "trial", "status", "started"]
            self.schema = pa.schema(self.schema.field(name) for name in dict.fromkeys(wanted))
        self.trials: list[str] = []
        self.statuses: list[str] = []
        self.starts: list[int] = []
        for table in self._read(file):
            self.trials += table["trial"].to_pylist()
            self.statuses += table["status"].to_pylist()
            self.starts += [start or 0 for start in table["started"].cast(pa.int64()).to_pylist()]

    def _check_in_memory(self, columns: Collection[str] | None) -> None:
        """Tells a bad checksum from a failing disk: Arrow raises OSError for both."""
        with self._reading():
            content = pa.BufferReader(self.path.read_bytes())
            try:
                self._check(pq.ParquetFile(content, page_checksum_verification=True), columns)
            except MemoryError:
                raise
            except _READ_ERRORS as error:
                raise DamagedSegmentError from error

    def _read(self, file: pq.ParquetFile, without: Collection[str] = ()) -> Iterator[pa.Table]:
        columns = [name for name in self.schema.names if name not in without]
        # Arrow passes over a name that the file lacks.
        read = columns if self._has_runs else list(dict.fromkeys([*columns, "run"]))
        for batch in file.iter_batches(_ROWS_AT_ONCE, columns=read, use_threads=False):
            table = pa.Table.from_batches([batch])
            yield table if self._has_runs else _as_first_runs(table).select(columns)

    def _open(self) -> pq.ParquetFile:
        return pq.ParquetFile(pa.OSFile(str(self.path)), page_checksum_verification=True)
