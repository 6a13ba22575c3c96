"""Finding a table's header, among sheets and under titles, and the words in it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from sweep.tables.formats import Row, Sheet

TITLE_ROWS = 50


class HeaderRow(NamedTuple):
    """The likeliest header of a sheet."""

    position: int
    # How many of its cells were expected.
    matches: int
    # Whether the sheet has all that such a table must have, as a list of items has not.
    is_whole: bool = False


HeaderFinder = Callable[[Sheet], HeaderRow | None]


def plain(header: Any) -> str:
    """A header without its case, spacing, punctuation and bracketed unit."""
    text = unicodedata.normalize("NFKC", str(header)).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*[)\]]", "", text))


def words(header: str) -> set[str]:
    """Those of "unitPrice ($)" are unit, price and $."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return set(re.findall(r"[^\W\d_]+|[$€£¥%]", spaced.casefold()))


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def is_comment(row: Row) -> bool:
    first = str(row.cells[0])
    return first.startswith("# ") or (len(row.cells) == 1 and first.startswith("#"))


def header_with(expected: Iterable[Any], patterns: Iterable[str] = ()) -> HeaderFinder:
    """Finds the row with the most expected headers; of equals, the widest, and then the first."""
    known = {plain(header) for header in expected}
    compiled = [re.compile(pattern) for pattern in patterns]

    def is_expected(header: str) -> bool:
        return header in known or any(pattern.fullmatch(header) for pattern in compiled)

    def find(sheet: Sheet) -> HeaderRow | None:
        candidates = [
            HeaderRow(position, sum(map(is_expected, set(map(plain, row.cells)))))
            for position, row in enumerate(sheet.rows[:TITLE_ROWS])
            if not is_comment(row)
        ]
        return best_header(sheet, candidates)

    return find


def best_header(sheet: Sheet, candidates: list[HeaderRow]) -> HeaderRow | None:
    def merit(candidate: HeaderRow) -> tuple[int, int]:
        return candidate.matches, len(sheet.rows[candidate.position].cells)

    return max(candidates, key=merit, default=None)
