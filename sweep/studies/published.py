"""The figures that the papers print, from the folder `published` of each."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sweep.analysis.dataset import CellResults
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


def scores(cell: CellResults, theirs: Mapping[str, Any]) -> dict[str, Any]:
    """An inventory cell's cost and fill rates, each beside the published one."""
    return {
        "n": len(cell.results),
        "cost": cell.estimate("holding_cost"),
        "published cost": theirs["cost"],
        "fill rate": cell.estimate("fill_rate"),
        "hold-out fill rate": cell.estimate("holdout_fill_rate"),
        "published fill rate": theirs.get("fill_rate"),
    }


def _printed(text: str) -> Any:
    try:
        return Number(float(text), f",.{len(text.partition('.')[2])}f")
    except ValueError:
        return text or None
