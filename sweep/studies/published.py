"""The figures that the papers print, from the folder `published` of each."""

import csv
from functools import cache
from pathlib import Path
from typing import Any

from sweep.reports.table import Number


@cache
def published(name: str) -> list[dict[str, Any]]:
    """A table of figures from a paper. Numbers are shown with the digits that it printed."""
    (path,) = Path(__file__).parent.glob(f"*/published/{name}.csv")
    lines = path.read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [{key: _printed(value) for key, value in row.items()} for row in rows]


def published_row(name: str, **wanted: Any) -> dict[str, Any]:
    """The row with these values, or one of blanks."""
    table = published(name)
    matches = (row for row in table if all(row[key] == value for key, value in wanted.items()))
    return next(matches, dict.fromkeys(table[0]))


def _printed(text: str) -> Any:
    try:
        return Number(float(text), f",.{len(text.partition('.')[2])}f")
    except ValueError:
        return text or None
