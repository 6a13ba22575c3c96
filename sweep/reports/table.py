"""A table of a report, whatever it is then written as."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from sweep.analysis.statistics import Estimate
from sweep.support.wording import visible


class Number(float):
    """A number that is shown in a style of its own, and exported with every digit."""

    style: str

    def __new__(cls, value: float, style: str) -> Self:
        number = super().__new__(cls, value)
        number.style = style
        return number


@dataclass(frozen=True)
class Best:
    """A cell that people see in bold."""

    value: Any


@dataclass(frozen=True)
class Marked:
    """A cell that people see with a sign after it."""

    value: Any
    sign: str
    # Where only some cells of a column have a sign, this keeps their digits in line.
    is_before: bool = False


def plain(cell: Any) -> Any:
    """A cell without what only people see."""
    return plain(cell.value) if isinstance(cell, Best | Marked) else cell


def is_best(cell: Any) -> bool:
    return isinstance(cell, Best) or (isinstance(cell, Marked) and is_best(cell.value))


@dataclass(frozen=True)
class Table:
    # Also the stem of its files.
    name: str
    title: str
    header: list[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    # Whether its cells are sentences, which wrap, and which a narrow screen stacks.
    prose: bool = False
    # Headings that people see in place of the CSV's, which programs rely on.
    headings: Mapping[str, str] = field(default_factory=dict)
    # Columns that only the CSV has.
    file_only: Collection[str] = ()

    @classmethod
    def from_columns(
        cls, name: str, title: str, columns: Mapping[str, Sequence[Any]], note: str = ""
    ) -> Self:
        return cls(name, title, list(columns), list(zip(*columns.values(), strict=True)), note)

    @classmethod
    def from_rows(
        cls, name: str, title: str, rows: Sequence[Mapping[str, Any]], note: str = "", **looks: Any
    ) -> Self:
        """`looks` are its further fields, such as `headings`."""
        header = list(dict.fromkeys(key for row in rows for key in row))
        cells = [[row.get(key) for key in header] for row in rows]
        return cls(name, title, header, cells, note, **looks)

    def for_people(self) -> "Table":
        """With the headings that people see, and without the columns that only the CSV has."""
        kept = [index for index, name in enumerate(self.header) if name not in self.file_only]
        if len(kept) == len(self.header) and not self.headings:
            return self
        header = [self.headings.get(self.header[index], self.header[index]) for index in kept]
        rows = [[row[index] for index in kept] for row in self.rows]
        return replace(self, header=header, rows=rows, headings={}, file_only=())

    def columns(self) -> list[list[Any]]:
        return [[plain(row[index]) for row in self.rows] for index in range(len(self.header))]

    def numeric(self) -> list[bool]:
        kinds = int | float | Estimate
        return [any(isinstance(cell, kinds) for cell in column) for column in self.columns()]

    def text_rows(self, most: int | None = None) -> list[list[str]]:
        return [[text(cell) for cell in row] for row in self.rows[:most]]


def text(cell: Any) -> str:
    if isinstance(cell, Best):
        return text(cell.value)
    if isinstance(cell, Marked):
        parts = text(cell.value), cell.sign
        return " ".join(reversed(parts) if cell.is_before else parts).strip()
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "–"
    if isinstance(cell, Number):
        return format(cell, cell.style)
    if isinstance(cell, float):
        return str(Estimate(cell, math.nan, 1))
    if isinstance(cell, list):
        return " ".join(map(text, cell))
    return f"{cell:,}" if type(cell) is int else visible(" ".join(str(cell).split("\n")))
