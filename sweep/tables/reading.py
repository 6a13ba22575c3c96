"""An account of how a file was read, for `sweep inspect`, the log and the report."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sweep.support.log import WARNING
from sweep.support.wording import counted


class Change(NamedTuple):
    """Rows or values that were dropped or changed, for one reason."""

    number: int
    # What was counted, such as "row".
    noun: str
    reason: str
    first_row: int | None

    def __str__(self) -> str:
        where = f" (first in row {self.first_row})" if self.first_row else ""
        return f"{counted(self.number, self.noun)}{where}: {self.reason}."


@dataclass
class Reading:
    """What was found in one table, and what was made of it."""

    path: str
    format: str
    encoding: str | None
    sheet: str | None
    header_row: int
    header: list[str]
    rows: int = 0
    # By the column's position. The others are ignored.
    roles: dict[int, str] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # What the table's own reader adds, such as the totals by node.
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else self.path

    def copy(self) -> "Reading":
        return replace(self, **{name: copy(value) for name, value in vars(self).items()})

    def notes(self) -> list[str]:
        """The short form: a line for each remark, change and warning."""
        notes = [f"{self.place}: {line}" for line in [*self.remarks, *self.changes]]
        return notes + [f"{WARNING}{self.place}: {line}" for line in self.warnings]


_collected: ContextVar[list[Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def collect_readings() -> Iterator[list[Reading]]:
    """Gives a list that fills with the readings of the block, also of those that fail."""
    readings: list[Reading] = []
    token = _collected.set(readings)
    try:
        yield readings
    finally:
        _collected.reset(token)


def announce(reading: Reading, in_place_of: Reading | None = None) -> None:
    readings = _collected.get()
    if readings is not None:
        readings[:] = [*(each for each in readings if each is not in_place_of), reading]
