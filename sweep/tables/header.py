"""Finding a table's header, among sheets and under titles."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from sweep.tables.formats import Row, Sheet

_TITLE_ROWS = 50


def plain(header: Any) -> str:
    """A header without its case, spacing, punctuation and bracketed unit."""
    text = unicodedata.normalize("NFC", str(header)).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*[)\]]", "", text))


def is_comment(row: Row) -> bool:
    first = str(row.cells[0])
    return first.startswith("# ") or (len(row.cells) == 1 and first.startswith("#"))


def likeliest_headers(sheets: Iterable[Sheet], expected: Iterable[Any]) -> list[tuple[Sheet, int]]:
    """The sheets that have the most expected headers in one row, each with that row's index."""
    known, found = set(map(plain, expected)), []
    for sheet in sheets:
        marks = [
            (len(known.intersection(map(plain, row.cells))), len(row.cells), -index)
            for index, row in enumerate(sheet.rows[:_TITLE_ROWS])
            if not is_comment(row)
        ]
        if marks:
            matches, _, negated = max(marks)
            found.append((matches, sheet, -negated))
    most = max((matches for matches, *_ in found), default=0)
    return [(sheet, index) for matches, sheet, index in found if matches == most]
