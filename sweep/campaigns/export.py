"""A campaign's results as CSV, a row for each trial."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from sweep.core.trial import show
from sweep.store.campaign import Store
from sweep.store.listing import read_listing
from sweep.store.rows import BULKY, conform
from sweep.support.files import reading
from sweep.tables.writing import inert

# These outgrow a spreadsheet's cell, and each setting has a column of its own.
_LEFT_OUT = {*BULKY, "settings"}


def export_csv(store: Store, file: BinaryIO) -> int:
    """Writes a few hundred rows at a time. Gives the number of trials."""
    snapshot = store.snapshot()
    listing = read_listing(store)
    schema = pa.schema(column for column in snapshot.schema() if column.name not in _LEFT_OUT)

    def tables() -> Iterator[pa.Table]:
        for table in snapshot.tables(without=_LEFT_OUT):
            yield listing.for_users(conform(table, schema))

    header = _lines([listing.for_users(schema.empty_table()).column_names])
    if not header.isascii() or not all(map(_is_ascii, tables())):
        file.write(codecs.BOM_UTF8)  # Excel needs the mark to see UTF-8.
    file.write(header)
    for table in tables():
        file.write(_lines(zip(*(column.to_pylist() for column in table.columns), strict=True)))
    return len(snapshot.statuses)


def may_replace(path: Path) -> bool:
    """Whether a file is empty or an earlier export, so that nothing is lost with it."""
    with reading(path), path.open("rb") as file:
        start = file.read(20).removeprefix(codecs.BOM_UTF8)
    return not start or start.startswith(b"trial,status,")


def _is_ascii(table: pa.Table) -> bool:
    texts = [column for column in table.columns if column.type == pa.string()]
    values = [*(column.unique().to_pylist() for column in texts), table["notes"].to_pylist()]
    return str(values).isascii()


def _lines(rows: Iterable[Iterable[Any]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return stream.getvalue().encode()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return show(value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds")
    return inert(" ".join(value) if isinstance(value, list) else value)
