"""From CSV, TSV, XML, xlsx and Parquet to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from typing import Any, Literal, NamedTuple

from engine.core.spelling import suggest
from sweep.support.errors import InputError
from sweep.tables import workbooks
from sweep.tables.text import Decoded, decode, read_bytes
from sweep.tables.xml_sheets import flattened_xml_tables, xml_tables

MAX_BYTES = 256 * 2**20
MAX_CELLS = 20_000_000
# In order of preference: commas also occur within numbers.
_DELIMITERS = "\t;|,"
# The day from which a spreadsheet counts its dates. Some workbooks count from 1904.
USUAL_EPOCH = date(1899, 12, 30)


class Row(NamedTuple):
    line: int
    # Text, trimmed; or the numbers and dates of a typed format. A blank cell is "".
    cells: list[Any]


@dataclass
class Sheet:
    """One table of a file. Only text files have a delimiter."""

    rows: list[Row]
    format: Literal["text", "xlsx", "xml", "parquet"]
    name: str = ""
    delimiter: str = ""
    decoded: Decoded = field(default_factory=lambda: Decoded(""))
    epoch: date = USUAL_EPOCH
    warnings: Sequence[str] = ()


def read_sheets(path: str, encoding: str | None, sheet: str | None) -> list[Sheet]:
    """The file's sheets, or the one named, without blank rows. The contents tell the format."""
    return parse_sheets(read_bytes(path, MAX_BYTES), path, encoding, sheet)


def parse_sheets(data: bytes, path: str, encoding: str | None, sheet: str | None) -> list[Sheet]:
    if data.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is compressed, encrypted or an old .xls. Save it as CSV or xlsx.")
    if not data.startswith((b"PK\x03\x04", b"PAR1")):
        declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
        decoded = decode(data, path, encoding or (declared[1].decode() if declared else None))
        if not re.match(r"\s*<[?!\w]", decoded.text):
            return _unflattened(delimited_sheet(path, decoded))
        tables = xml_tables(path, decoded.text)
        return [Sheet(_rows(path, lines), "xml", name, ",", decoded) for name, lines in tables]
    try:
        return _workbook(path, data, sheet) if data.startswith(b"PK") else [_parquet(path, data)]
    except InputError:
        raise
    except Exception as error:  # Both libraries raise all sorts on a damaged file.
        raise damaged(path, error) from None


def _unflattened(sheet: Sheet) -> list[Sheet]:
    """A spreadsheet saves XML as one ragged table, with headers such as /arcs/arc/@from."""
    for top, header in enumerate(sheet.rows[:2]):
        if all(cell.startswith("/") for cell in header.cells) and "/@" in "".join(header.cells):
            records = [(row.line, row.cells) for row in sheet.rows[top:]]
            tables = flattened_xml_tables(records)
            return [replace(sheet, name=name, rows=_rows("", lines)) for name, lines in tables]
    return [sheet]


def damaged(path: str, error: Exception) -> InputError:
    return InputError(
        f"{path} is damaged, or is not xlsx or Parquet ({error}). Save it again, or as CSV."
    )


def _rows(path: str, lines: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows, count = [], 0
    for line, values in lines:
        cells = [trimmed(value) for value in values]
        count += len(cells)
        _check_size(path, count)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def trimmed(value: Any) -> Any:
    if value is None:
        return ""
    return value.strip().strip("\u200b") if isinstance(value, str) else value


def _check_size(path: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{path} has over {MAX_CELLS:,} cells, the limit. Use a smaller file.")


def delimited_sheet(path: str, decoded: Decoded) -> Sheet:
    text = decoded.text
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regular_rows(text, candidate))
    _check_size(path, text.count(delimiter))
    # Spaces after a closing quote would fail the strict reading that catches an unclosed one.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    return Sheet(_rows(path, _records(path, text, delimiter)), "text", "", delimiter, decoded)


def _records(path: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, row {line}: {error}. Check that each opening quote has a closing one."
        ) from None


def _regular_rows(text: str, delimiter: str) -> int:
    """How many of the first lines the delimiter splits into the same number of cells."""
    lines = islice(io.StringIO(text[: 2**22], newline=None), 200)
    widths = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
    return max((count for width, count in widths.items() if width), default=0)


def _workbook(path: str, data: bytes, sheet: str | None) -> list[Sheet]:
    if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
        raise InputError(f"{path} unpacks to over {MAX_BYTES // 2**20} MB. Save it as CSV.")
    with warnings.catch_warnings(action="ignore"):
        book = workbooks.opened(data, formulas=False)
        if sheet is not None and sheet not in book.sheetnames:
            raise InputError(f"{path} has no sheet '{sheet}'. {suggest(sheet, book.sheetnames)}")
        sheets = []
        for page in book.worksheets:
            if page.title == sheet or (sheet is None and page.sheet_state == "visible"):
                values, doubts = workbooks.values_of(data, page)
                rows, epoch = _rows(path, enumerate(values, 1)), book.epoch.date()
                sheets.append(Sheet(rows, "xlsx", page.title, epoch=epoch, warnings=doubts))
    return sheets


def parquet_header(names: Iterable[str]) -> list[str]:
    # pandas stores an index that has no name under such a one.
    return [re.sub(r"__index_level_\d+__", "", name) for name in names]


def _parquet(path: str, data: bytes) -> Sheet:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    _check_size(path, file.metadata.num_rows * file.metadata.num_columns)
    table = file.read()
    header = parquet_header(table.column_names)
    records = zip(*(column.to_pylist() for column in table.columns), strict=True)
    return Sheet(_rows(path, enumerate([header, *records], 1)), "parquet")
