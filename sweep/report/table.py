"""A table of a report, whatever it is then written as."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from sweep.report.statistics import Estimate


@dataclass(frozen=True)
class Table:
    # Also the stem of its files.
    name: str
    title: str
    header: list[str]
    rows: list[Sequence[Any]]
    note: str = ""

    @classmethod
    def from_columns(
        cls, name: str, title: str, columns: Mapping[str, Sequence[Any]], note: str = ""
    ) -> Self:
        return cls(name, title, list(columns), list(zip(*columns.values(), strict=True)), note)

    def text_rows(self) -> list[list[str]]:
        return [[text(cell) for cell in row] for row in self.rows]

    def to_csv(self) -> str:
        """With every digit, and each interval in a column of its own."""
        split = [
            any(isinstance(row[column], Estimate) for row in self.rows)
            for column in range(len(self.header))
        ]
        header = [(name, f"{name}_ci95") for name in self.header]
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        for row in [header, *([_pair(cell) for cell in row] for row in self.rows)]:
            pairs = zip(row, split, strict=True)
            writer.writerow(_inert(value) for pair, two in pairs for value in pair[: 1 + two])
        return stream.getvalue()


def text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(Estimate(cell, math.nan, 0 if math.isnan(cell) else 1))
    return "–" if cell is None else f"{cell:,}" if type(cell) is int else str(cell)


def _pair(cell: Any) -> tuple[Any, Any]:
    return (cell.mean, cell.margin) if isinstance(cell, Estimate) else (cell, None)


def _inert(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and re.match(r"(?!-?[\d.]+$)[=+\-@\t\r]", value):
        return f"'{value}"
    return None if isinstance(value, float) and math.isnan(value) else value
