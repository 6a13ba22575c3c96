"""Finding a table's header, among sheets and under titles."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, NamedTuple

from sweep.tables.formats import Row, Sheet

_TITLE_ROWS = 50


class _Candidate(NamedTuple):
    """A row that may be the header."""

    sheet: Sheet
    position: int
    matches: int
    width: int


def plain(header: Any) -> str:
    """A header without its case, spacing, punctuation and bracketed unit."""
    text = unicodedata.normalize("NFC", str(header)).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*[)\]]", "", text))


def is_comment(row: Row) -> bool:
    first = str(row.cells[0])
    return first.startswith("# ") or (len(row.cells) == 1 and first.startswith("#"))


def likeliest_headers(sheets: Iterable[Sheet], expected: Iterable[Any]) -> list[tuple[Sheet, int]]:
    """The sheets that have the most expected headers in one row, each with that row's index."""
    known = {plain(header) for header in expected}
    best_rows = []
    for sheet in sheets:
        candidates = []
        for index, row in enumerate(sheet.rows[:_TITLE_ROWS]):
            if not is_comment(row):
                matches = len(known.intersection(map(plain, row.cells)))
                candidates.append(_Candidate(sheet, index, matches, len(row.cells)))
        if candidates:
            # Of rows with equally many matches, the widest; of those, the first.
            best_rows.append(max(candidates, key=lambda row: (row.matches, row.width)))
    most = max((row.matches for row in best_rows), default=0)
    return [(row.sheet, row.position) for row in best_rows if row.matches == most]
