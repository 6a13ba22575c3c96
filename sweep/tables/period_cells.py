"""The distinct cells of a column of periods, as dates or labels of one form."""

from collections.abc import Callable
from datetime import date
from typing import Any, NoReturn

import numpy as np

from engine.core.arrays import Integers
from sweep.tables import calendars
from sweep.tables.column import Column, Mask
from sweep.tables.coverage import days_of
from sweep.tables.durations import unit_in_header
from sweep.tables.file import Answers, TableFile, text_of
from sweep.tables.period_labels import DateOrder, Label, parse_period
from sweep.tables.serial_dates import as_date, as_dates
from sweep.tables.workbooks import Uncalculated


class PeriodCells:
    """`lines` has the row in the file of each of the column's cells.

    `ways_out` gives the answers to some cells that are no periods, if there are any.
    """

    def __init__(
        self,
        table: TableFile,
        column: Column,
        lines: Integers,
        order: DateOrder | None,
        ways_out: Callable[[list[str]], Answers] = lambda _: {},
    ) -> None:
        self.table, self.column, self.lines = table, column, lines
        # Only the cells that some row has, in the order of the file.
        first_rows = np.full(len(column.cells), len(lines))
        first_rows[column.codes[::-1]] = np.arange(len(lines), dtype=np.int32)[::-1]
        self.used = np.argsort(first_rows)[: np.count_nonzero(first_rows < len(lines))]
        self.first_rows = first_rows[self.used]
        written = [column.cells[code] for code in self.used]
        self.cells = as_dates(written, column.name, table.sheet.epoch)
        if serial := [n for n, cell in enumerate(self.cells) if cell is not written[n]]:
            table.note(
                f"numbers are read as dates, such as {text_of(written[serial[0]])} as "
                f"{self.cells[serial[0]]}."
            )
        self.orders: list[DateOrder] = [order] if order else ["dmy", "mdy"]
        self.periods = self._parse(ways_out)
        self.is_dated = isinstance(self.periods[0], date)
        self.unit = None if self.is_dated else self._unit()

    def shown(self, index: int | np.integer[Any]) -> str:
        cell = self.cells[index]
        if isinstance(cell, Label):
            return f"{cell.year} {cell.unit or 'period'} {cell.number}"
        return text_of(cell)

    def line(self, index: int | np.integer[Any]) -> int:
        return int(self.lines[self.first_rows[index]])

    def bound(self, option: str, text: str) -> date | Label:
        """The period that an option names."""
        cell = as_date(text, self.column.name, self.table.sheet.epoch) if self.is_dated else text
        readings = {parse_period(cell, order) for order in self.orders} - {None}
        bound = readings.pop() if len(readings) == 1 else None
        return bound or self._refuse_bound(option, text)

    def beyond(self, option: str, text: str) -> Mask:
        """The cells that lie after `until`, or before `since`."""
        bound, first = self.bound(option, text), self.periods[0]
        sign = 1 if option == "until" else -1
        if isinstance(bound, Label) and not self.is_dated and _are_alike(bound, first):
            labels = self.periods if bound in self.periods else [*self.periods, bound]
            if bound.year:
                places = np.array([100 * (label.year or 0) + label.number for label in labels])
            else:
                places = calendars.past_new_year(np.array([x.number for x in labels]), self.unit)
            own = next(n for n, label in enumerate(labels) if label[1:] == bound[1:])
            return np.asarray(sign * (places[: len(self.periods)] - places[own]) > 0)
        limits = days_of(bound)
        days = [each for period in self.periods if (each := days_of(period, self.unit))]
        if not limits or len(days) < len(self.periods):
            self._refuse_bound(option, text)
        return np.array([a > limits[1] if sign > 0 else b < limits[0] for a, b in days])

    def _refuse_bound(self, option: str, text: str) -> NoReturn:
        example = self.periods[-1] if self.is_dated else self.shown(-1)
        self.table.refuse(
            f"{self.table.group}.{option} is '{text}', which is not clearly one of its periods. "
            f"Write it like '{example}'."
        )

    def _parse(self, ways_out: Callable[[list[str]], Answers]) -> list[Any]:
        readings = {each: [parse_period(cell, each) for cell in self.cells] for each in self.orders}
        best, *others = sorted(readings.values(), key=lambda reading: reading.count(None))
        forms = [_form(period) for period in best]
        usual = max(set(forms) - {None}, key=forms.count, default="none")
        odd = [index for index, form in enumerate(forms) if form != usual]
        texts = [self.cells[index] for index in odd]
        if odd and all(isinstance(text, str) for text in texts) and (answers := ways_out(texts)):
            self.table.ask(
                f"'{texts[0]}' under '{self.column.name}' is not a date or period like the others. "
                "Write it as they are written, or choose.",
                answers,
                self.line(odd[0]),
            )
        for index in odd[:20]:
            cell = self.cells[index]
            complaint = (
                f"'{self.shown(index)}' under '{self.column.name}' is not a date or period like "
                "the others. Write dates as 2024-01-31 and weeks as 2024-W05, or remove the row."
            )
            if isinstance(cell, Uncalculated):
                complaint = cell.complaint()
            self.table.fault(complaint, self.line(index))
        self.table.raise_faults()
        if others and others[0] != best and None not in others[0]:
            index = next(n for n in range(len(best)) if best[n] != others[0][n])
            self.table.ask(
                f"'{self.shown(index)}' may be day-first or month-first.",
                {f"it is {readings[each][index]}": {"date_order": each} for each in self.orders},
                self.line(index),
            )
        self.orders = [each for each in self.orders if readings[each] == best]
        return best

    def _unit(self) -> str | None:
        first = self.periods[0]
        unit: str | None = first.unit or unit_in_header(self.column.name)
        if unit in ("period", "hour") or (unit == "year" and first.year):
            unit = None
        # Written as 2024-05, it is a month unless something says otherwise.
        is_dashed = first.year and not first.unit and not self.shown(0).isdecimal()
        if not unit and is_dashed and isinstance(self.cells[0], str):
            unit = "month" if max(label.number for label in self.periods) <= 12 else None
        return unit


def _form(period: date | Label | None) -> Any:
    """What all periods of a column must have in common."""
    if isinstance(period, Label):
        return period.year is None, period.unit if period.year else None
    return period and "date"


def _are_alike(bound: Label, label: Label) -> bool:
    """Whether their numbers count the same thing. Beside 2024-W05, 2024-05 is a month."""
    if (bound.year is None) != (label.year is None):
        return False
    if bound.unit is None:
        return not (label.year and label.unit in ("week", "quarter"))
    return label.unit in (None, bound.unit)
