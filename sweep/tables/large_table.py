"""A table by columns. Arrow parses a large or typed file, and the ordinary reader all others."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from sweep.support.errors import InputError
from sweep.tables.column import Column, Mask, encode
from sweep.tables.file import FileSettings, TableFile
from sweep.tables.formats import (
    MAX_BYTES,
    Row,
    Sheet,
    damaged,
    delimited_sheet,
    parquet_header,
    parse_sheets,
    trimmed,
)
from sweep.tables.header import HeaderFinder
from sweep.tables.text import Decoded, decode, read_bytes
from sweep.tables.unit_row import GOODS, ROWS_SEEN
from sweep.tables.workbooks import Uncalculated

MAX_LARGE_BYTES, MAX_LARGE_CELLS = 2**30, 200_000_000
# Up to this size the ordinary reader is quick enough, and gives the better messages.
SMALL_BYTES = 2**20
_HEAD_BYTES, _CHUNK_BYTES = 2**18, 2**23
_MOST_DISTINCT_SHARE = 0.25


class LargeTable(TableFile):
    """The columns under a file's header. `lines` has each row's number in the file."""

    # Its headers may be the names of products, and its quantities keep their own unit.
    unsaid_units = GOODS

    def __init__(self, file: FileSettings, group: str, find_header: HeaderFinder) -> None:
        data = read_bytes(file.path, MAX_LARGE_BYTES)
        if data.startswith(b"PAR1"):
            arrow = _read_parquet(file.path, data)
            sheet = Sheet([Row(1, list(parquet_header(arrow.column_names)))], "parquet")
            super().__init__(file, group, [sheet], find_header)
            top = zip(*(each[:ROWS_SEEN].to_pylist() for each in arrow.columns), strict=True)
            self.take_units([Row(n, list(map(trimmed, row))) for n, row in enumerate(top, 2)])
            self._from_arrow(arrow)
            return
        if len(data) > SMALL_BYTES and not re.match(rb"PK\x03\x04|\xd0\xcf|\x1f\x8b|\s*<", data):
            utf8, head = _as_utf8(data, file)
            super().__init__(file, group, [delimited_sheet(file.path, head)], find_header)
            if (arrow := self._parse(utf8, head.text)) is not None:
                self._from_arrow(arrow)
                return
        if len(data) > MAX_BYTES:
            raise InputError(
                f"{file.path} is over {MAX_BYTES // 2**20} MB, the limit for a workbook or for a "
                "text file whose rows are not all alike. Save it as plain CSV, or as Parquet."
            )
        sheets = parse_sheets(data, file.path, file.encoding, file.sheet)
        super().__init__(file, group, sheets, find_header)
        rows = self.body()
        self.lines = np.array([row.line for row in rows])
        self.columns = [
            Column(name, encode([row.cells[position] for row in rows]), [position])
            for position, name in enumerate(self.header)
        ]

    def line(self, rows: Mask) -> int:
        """The number in the file of the first of these rows."""
        return int(self.lines[rows.argmax()])

    def refuse_uncalculated(self, columns: Iterable[Column | None]) -> None:
        for column in filter(None, columns if self.sheet.format == "xlsx" else ()):
            rows = column.where(lambda cell: isinstance(cell, Uncalculated))
            if rows.any():
                self.refuse(column.cell(int(rows.argmax())).complaint(), self.line(rows))

    def _from_arrow(self, arrow: pa.Table) -> None:
        first = self.reading.header_row + 1
        if self.unit_line:
            arrow, first = arrow.slice(self.unit_line + 1 - first), self.unit_line + 1
        if not arrow.num_rows:
            raise InputError(f"{self.file.path} has no rows under its header. Add the data.")
        self.reading.rows = arrow.num_rows
        self.lines = np.arange(first, first + arrow.num_rows, dtype=np.int32)
        self.columns = [
            Column(name, arrow.column(position), [position])
            for position, name in enumerate(self.header)
        ]

    def _parse(self, data: bytes, head: str) -> pa.Table | None:
        """None if some row is irregular, which the ordinary reader can explain or pass over."""
        from pyarrow import csv

        delimiter = self.sheet.delimiter
        if f'{delimiter} "' in head or f'" {delimiter}' in head:
            return None
        header_line = head.splitlines()[self.reading.header_row - 1]
        # A line may end with further separators.
        width = len(self.header) + len(header_line) - len(header_line.rstrip(delimiter))
        names = [str(position) for position in range(width)]

        def on_irregular(row: Any) -> str:
            return "skip" if row.text.startswith("# ") else "error"

        try:
            return csv.read_csv(
                pa.BufferReader(data),
                csv.ReadOptions(
                    skip_rows=self.reading.header_row, column_names=names, block_size=_CHUNK_BYTES
                ),
                csv.ParseOptions(
                    delimiter=delimiter,
                    newlines_in_values='"' in head,
                    ignore_empty_lines=False,
                    invalid_row_handler=on_irregular,
                ),
                csv.ConvertOptions(column_types={name: self._type(int(name)) for name in names}),
            )
        except pa.ArrowInvalid:
            return None

    def _type(self, position: int) -> pa.DataType:
        """A column that repeats itself is encoded while it is parsed, which uses every core."""
        rows = self.sheet.rows
        distinct = {row.cells[position] for row in rows if position < len(row.cells)}
        is_repetitive = len(distinct) < _MOST_DISTINCT_SHARE * len(rows)
        return pa.dictionary(pa.int32(), pa.string()) if is_repetitive else pa.string()


def _as_utf8(data: bytes, file: FileSettings) -> tuple[bytes, Decoded]:
    """The whole file for Arrow, and its first lines as text."""
    is_plain = not file.encoding and b"\0" not in data[:4]
    if is_plain and _is_utf8(data):
        decoded = Decoded(data[:_HEAD_BYTES].decode("utf-8-sig", "ignore"), encoding="utf-8")
    else:
        decoded = decode(data, file.path, file.encoding)
        data = decoded.text.encode()
    head = decoded.text[:_HEAD_BYTES]
    head = head[: max(head.rfind("\n"), head.rfind("\r")) + 1]
    # It may have been cut within a quoted value.
    if head.count('"') % 2:
        head = head[: head.rfind("\n", 0, head.rfind('"')) + 1]
    return data, Decoded(head, decoded.code_pages, decoded.encoding)


def _is_utf8(data: bytes) -> bool:
    offsets = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    text = pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(data)])
    try:
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _read_parquet(path: str, data: bytes) -> pa.Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        if file.metadata.num_rows * file.metadata.num_columns > MAX_LARGE_CELLS:
            raise InputError(
                f"{path} has over {MAX_LARGE_CELLS:,} cells, the limit. Keep fewer columns or rows."
            )
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise damaged(path, error) from None
    # A stored dictionary may have nulls, and values that no row uses.
    columns = [
        column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column
        for column in table.columns
    ]
    return pa.table(columns, names=table.column_names)
