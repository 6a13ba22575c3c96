"""From a column of dates or labels to consecutive periods, with a check of their spacing."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Integers
from sweep.tables import calendars
from sweep.tables.calendars import PeriodUnit, Ticks
from sweep.tables.column import Column
from sweep.tables.durations import PeriodLength, unit_in_header
from sweep.tables.file import TableFile, text_of
from sweep.tables.formats import Uncalculated
from sweep.tables.period_labels import DateOrder, Label, parse_period

# How programs count time: from when, how many to a day, and the counts that are plausible.
_CLOCKS = (
    (date(1899, 12, 30), 1, range(25_000, 75_000)),
    (date(1970, 1, 1), 86_400, range(10**9, 4 * 10**9)),
    (date(1970, 1, 1), 86_400_000, range(10**12, 4 * 10**12)),
)
_MOST_IN_A_YEAR = {"week": 53, "month": 12, "quarter": 4}


class Timeline(NamedTuple):
    """Each row's period, counted from 0."""

    periods: Integers
    length: PeriodLength
    # The first and the last period, as the file names them.
    first: str
    last: str
    # Whether they are weeks or months without a year, which two years would share.
    lacks_year: bool = False


class TimelineReader:
    """Reads one column. `lines` has the row in the file of each of its cells."""

    def __init__(self, table: TableFile, column: Column, lines: Integers) -> None:
        self.table, self.column, self.lines = table, column, lines
        # Only the cells that some row has, in the order of the file.
        first_rows = np.full(len(column.cells), len(lines))
        first_rows[column.codes[::-1]] = np.arange(len(lines), dtype=np.int32)[::-1]
        self.used = np.argsort(first_rows)[: np.count_nonzero(first_rows < len(lines))]
        self.first_rows = first_rows[self.used]
        self.cells = [column.cells[code] for code in self.used]
        if "date" in column.plain or "timestamp" in column.plain:
            self.cells = _counted_dates(self.cells) or self.cells

    def read(self, order: DateOrder | None, wanted: PeriodUnit | None) -> Timeline:
        periods = self._parse(order)
        dates = periods if isinstance(periods[0], date) else []
        ticks = self._date_ticks(dates, wanted) if dates else self._label_ticks(periods, wanted)
        self._check_gaps(ticks, is_dated=bool(dates), is_trusted=bool(wanted))
        by_code = np.zeros(len(self.column.cells), dtype=np.int64)
        by_code[self.used] = ticks.numbers - ticks.numbers.min()
        if dates:
            first, last = str(min(dates)), str(max(dates))
        else:
            first, last = self._shown(ticks.numbers.argmin()), self._shown(ticks.numbers.argmax())
        lacks_year = not dates and periods[0].year is None and ticks.length.unit in _MOST_IN_A_YEAR
        return Timeline(by_code[self.column.codes], ticks.length, first, last, lacks_year)

    def _shown(self, index: int | np.integer[Any]) -> str:
        cell = self.cells[index]
        if isinstance(cell, Label):
            return f"{cell.year} {cell.unit or 'period'} {cell.number}"
        return text_of(cell)

    def _line(self, index: int | np.integer[Any]) -> int:
        return int(self.lines[self.first_rows[index]])

    def _parse(self, order: DateOrder | None) -> list[Any]:
        orders: list[DateOrder] = [order] if order else ["dmy", "mdy"]
        readings = [[parse_period(cell, each) for cell in self.cells] for each in orders]
        best, *others = sorted(readings, key=lambda reading: reading.count(None))
        forms = [_form(period) for period in best]
        usual = max(set(forms) - {None}, key=forms.count, default="none")
        for index in [index for index, form in enumerate(forms) if form != usual][:20]:
            cell = self.cells[index]
            complaint = (
                f"'{self._shown(index)}' under '{self.column.name}' is not a date or period like "
                "the others. Write dates as 2024-01-31 and weeks as 2024-W05, or name another "
                f"column with {self.table.group}.period_column."
            )
            if isinstance(cell, Uncalculated):
                complaint = cell.complaint()
            self.table.fault(complaint, self._line(index))
        self.table.raise_faults()
        if others and others[0] != best and None not in others[0]:
            index = next(n for n in range(len(best)) if best[n] != others[0][n])
            key = f"{self.table.group}.date_order"
            self.table.refuse(
                f"'{self._shown(index)}' may be day-first or month-first. "
                f"Set {key}=dmy or {key}=mdy.",
                self._line(index),
            )
        return best

    def _date_ticks(self, dates: list[date], wanted: PeriodUnit | None) -> Ticks:
        own = calendars.ticks_of_dates(dates)
        filled = len(np.unique(own.numbers)) / (np.ptp(own.numbers) + 1)
        key = f"{self.table.group}.period"
        if wanted is None:
            if own.length.days != 1 and (
                filled < 0.8 or (len(dates) < 8 and own.length.number > 1)
            ):
                self.table.warn(
                    f"the dates happen to be multiples of {own.length} apart, which is taken as "
                    f"the period. If they are single orders, set {key}=day, week or month."
                )
            elif filled < 0.5:
                self.table.warn(
                    f"most days have no row, and count as no demand. If a row stands for more "
                    f"than a day, set {key}=week or month."
                )
            return own
        ticks = calendars.ticks_in_unit(dates, wanted)
        if calendars.is_finer(wanted, own.length) and filled == 1 and len(dates) >= 8:
            self.table.warn(
                f"each date is {own.length} after the last, so most {wanted}s are empty."
            )
        elif wanted == "month" and own.length.unit == "week":
            self.table.warn(
                "each week counts in the month of its date, so months have 4 or 5 weeks."
            )
        elif own.length.days == 1:
            around = [min(dates) - timedelta(days=1), max(dates) + timedelta(days=1)]
            outer = calendars.ticks_in_unit([*dates, *around], wanted).numbers
            if filled >= 0.5 and np.ptp(outer) < np.ptp(ticks.numbers) + 2:
                self.table.warn(
                    f"the first or last {wanted} is covered only in part, and looks low."
                )
        return ticks

    def _label_ticks(self, labels: list[Label], wanted: PeriodUnit | None) -> Ticks:
        unit = labels[0].unit or unit_in_header(self.column.name)
        if unit in ("period", "hour") or (unit == "year" and labels[0].year):
            unit = None
        # Written as 2024-05, it is a month unless something says otherwise.
        is_dashed = labels[0].year and not labels[0].unit and not self._shown(0).isdecimal()
        if not unit and is_dashed and isinstance(self.cells[0], str):
            unit = "month" if max(label.number for label in labels) <= 12 else None
        self._check_numbers(labels, unit)
        ticks = _iso_weeks(labels) or calendars.ticks_of_labels(labels, unit)
        if wanted is None or ticks.length == PeriodLength(1, wanted):
            return ticks
        if ticks.length.unit in ("period", wanted):
            return Ticks(ticks.numbers * ticks.length.number, PeriodLength(1, wanted))
        if (ticks.length, wanted) == (PeriodLength(1, "day"), "week"):
            return Ticks((ticks.numbers - ticks.numbers.min()) // 7, PeriodLength(1, wanted))
        self.table.refuse(
            f"'{self.column.name}' counts in {ticks.length.unit}s, which cannot be made into "
            f"{wanted}s. Leave out {self.table.group}.period, or give dates."
        )

    def _check_numbers(self, labels: list[Label], unit: str | None) -> None:
        if labels[0].year is None:
            return
        for index, label in enumerate(labels):
            if label.number > _MOST_IN_A_YEAR.get(unit or "", 53):
                self.table.refuse(f"a year has no {unit} {label.number}.", self._line(index))
        years = len({label.year for label in labels})
        has_short_years = (
            isinstance(self.cells[0], str) and str(labels[0].year) not in self.cells[0]
        )
        if (
            has_short_years
            and labels[0].unit == "month"
            and (years > 20 or len(labels) < 2 * years - 2)
        ):
            self.table.refuse(
                f"'{self.cells[0]}' may be a month and its year, or a day without its year. "
                "Write the year in full.",
                self._line(0),
            )

    def _check_gaps(self, ticks: Ticks, is_dated: bool, is_trusted: bool) -> None:
        """A few periods may be missing. A vast gap is more likely a slip of the pen."""
        distinct = np.unique(ticks.numbers)
        gaps = np.diff(distinct)
        if not len(gaps):
            return
        if is_dated:
            a_quarter = 92 / (ticks.length.days or 1)
            is_vast = gaps.max() > max(a_quarter, 31, gaps.sum() - gaps.max())
        else:
            is_vast = np.median(gaps) > 4 or gaps.max() > max(len(gaps), 31)
        if not is_vast:
            return
        after = int(np.flatnonzero(ticks.numbers == distinct[gaps.argmax() + 1])[0])
        message = f"'{self._shown(after)}' follows a gap of {gaps.max():,} periods."
        if is_trusted:
            self.table.warn(f"{message} They count as no demand.")
        else:
            self.table.refuse(
                f"{message} Correct it, or set {self.table.group}.period to day, week or month if "
                "there really was no demand.",
                self._line(after),
            )


def _counted_dates(cells: Sequence[Any]) -> list[date]:
    """Empty unless they are a spreadsheet's day numbers, or Unix times."""
    with suppress(ValueError, TypeError, OverflowError):
        counts = [int(float(cell)) for cell in cells]
        for start, in_a_day, plausible in _CLOCKS:
            if all(count in plausible for count in counts):
                return [start + timedelta(days=count // in_a_day) for count in counts]
    return []


def _form(period: date | Label | None) -> Any:
    """What all periods of a column must have in common."""
    if isinstance(period, Label):
        return period.year is None, period.unit if period.year else None
    return period and "date"


def _iso_weeks(labels: Sequence[Label]) -> Ticks | None:
    """Unless the file's own calendar has a week that ISO's lacks."""
    if labels[0].unit == "week" and labels[0].year:
        with suppress(ValueError):
            mondays = [date.fromisocalendar(each.year or 0, each.number, 1) for each in labels]
            return calendars.evenly_spaced(
                np.array([day.toordinal() // 7 for day in mondays]), "week"
            )
    return None
