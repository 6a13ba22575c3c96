"""One Parquet file of results, with its format version and checksums."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from sweep.core.files import FORMAT_VERSION, atomically, check_format

_FORMAT, _THROUGH = b"stocksweep.format", b"stocksweep.through"
_ROWS_AT_ONCE, _BYTES_IN_GROUP = 512, 32 * 2**20
DAMAGE = (pa.ArrowException, OSError, KeyError, TypeError, ValueError)


def write_segment(path: Path, schema: pa.Schema, tables: Iterable[pa.Table], through: int) -> None:
    """`through` is the number of the last journal entry that the file accounts for."""
    schema = schema.with_metadata({_FORMAT: str(FORMAT_VERSION), _THROUGH: str(through)})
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


class Segment:
    """Opening one reads it through, and raises one of DAMAGE unless it is whole."""

    def __init__(self, path: Path, hold_open: bool = False) -> None:
        self.path, self._held = path, None
        file = self._open()
        # A file that may be replaced meanwhile must be read from the handle that was checked.
        self._held = file if hold_open else None
        metadata = file.schema_arrow.metadata
        check_format(int(metadata[_FORMAT]), path)
        self.through = int(metadata[_THROUGH])
        self.schema = file.schema_arrow.remove_metadata()
        self.trials: list[str] = []
        self.statuses: list[str] = []
        for table in self.tables():
            self.trials += table["trial"].to_pylist()
            self.statuses += table["status"].to_pylist()

    def tables(self, without: Collection[str] = ()) -> Iterator[pa.Table]:
        file = self._held or self._open()
        columns = [name for name in self.schema.names if name not in without]
        for batch in file.iter_batches(_ROWS_AT_ONCE, columns=columns, use_threads=False):
            yield pa.Table.from_batches([batch])

    def _open(self) -> pq.ParquetFile:
        return pq.ParquetFile(pa.OSFile(str(self.path)), page_checksum_verification=True)
