"""From a column of dates or period numbers to consecutive periods."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any, Literal, NamedTuple

import numpy as np
from dateutil import parser

from engine.core.arrays import Integers
from sweep.tables.table import InputTable

DateOrder = Literal["dmy", "mdy", "ymd"]

_TIME = r"(?:[ T,]+\d{1,2}:\d\d.*)?"
_NUMERIC_DATE = re.compile(rf"(\d{{1,4}})[-/.] ?(\d{{1,2}})[-/.] ?(\d{{1,4}})\.?{_TIME}")
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_ISO_WEEK = re.compile(r"(\d{4})[- ]?[Ww](\d{1,2})")
_MONTH = re.compile(r"(\d{4})[-/](\d{1,2})")
_NUMBERED = re.compile(r"(?:period|day|week|month|wk|[ptdwm])?[ _]?(-?\d{1,9})(?:[.,]0+)?", re.I)


class Timeline(NamedTuple):
    """Each row's period, counted from 0, and how long a period is, such as "1 week"."""

    periods: Integers
    length: str


def read_timeline(table: InputTable, column: int, order: DateOrder | None) -> Timeline:
    cells = [row.cells[column] for row in table.rows]
    cells = [cell if isinstance(cell, date) else table.text(cell).lstrip("'") for cell in cells]
    distinct = list(dict.fromkeys(cells))
    if _period_number(distinct[0]) is not None:
        ticks, unit = _complete(table, cells, {c: _period_number(c) for c in distinct}), "period"
    else:
        ticks, unit = _date_ticks(_dates(table, cells, distinct, order))
    gaps = np.diff(np.unique(ticks))
    step = math.gcd(*gaps.tolist()) or 1
    # A few periods may be missing. If most are, the dates were probably not meant as read.
    if len(gaps) and (np.median(gaps) > 4 * step or gaps.max() > max(len(gaps), 31) * step):
        after = ticks.index(np.unique(ticks)[gaps.argmax() + 1])
        table.fault(
            f"'{cells[after]}' follows a gap of {gaps.max():,} {unit}s, and the periods are not "
            f"evenly spaced. Correct it, add rows of zeros, or set {table.group}.date_order.",
            table.rows[after],
        )
        table.raise_faults()
    count, unit = (step // 7, "week") if unit == "day" and step % 7 == 0 else (step, unit)
    return Timeline((np.array(ticks) - min(ticks)) // step, f"{count} {unit}{'s' * (count > 1)}")


def _period_number(cell: Any) -> int | None:
    # 202401 may be a week or a month, and 20240105 is a date.
    if not isinstance(cell, str) or re.fullmatch(r"(19|20)\d{4}(\d\d)?", cell):
        return None
    found = _NUMBERED.fullmatch(cell)
    return int(found[1]) if found else None


def _complete(table: InputTable, cells: Sequence[Any], values: dict[Any, Any]) -> list[Any]:
    for row, cell in zip(table.rows, cells, strict=True):
        if values[cell] is None:
            table.fault(
                f"'{cell}' is not a date or period like the others. Write dates as 2024-01-31 "
                "and weeks as 2024-W05, and remove any totals.",
                row,
            )
    table.raise_faults()
    return [values[cell] for cell in cells]


def _dates(
    table: InputTable, cells: Sequence[Any], distinct: Sequence[Any], order: DateOrder | None
) -> list[date]:
    orders: list[DateOrder] = [order] if order else ["dmy", "mdy"]
    readings = [{cell: _date(cell, each) for cell in distinct} for each in orders]
    readings.sort(key=lambda reading: list(reading.values()).count(None))
    dates = _complete(table, cells, readings[0])
    if readings[0] != readings[-1] and None not in readings[-1].values():
        at = next(i for i, cell in enumerate(cells) if readings[0][cell] != readings[-1][cell])
        table.fault(
            f"'{cells[at]}' may be day-first or month-first. "
            f"Set {table.group}.date_order to dmy or mdy.",
            table.rows[at],
        )
        table.raise_faults()
    return dates


def _date(cell: Any, order: DateOrder) -> date | None:
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    with suppress(ValueError, OverflowError):
        if found := _NUMERIC_DATE.fullmatch(cell) or _COMPACT_DATE.fullmatch(cell):
            letters = "ymd" if len(found[1]) == 4 else order
            part = dict(zip(letters, map(int, found.groups()), strict=True))
            century = 0 if part["y"] >= 100 else 2000 if part["y"] < 70 else 1900
            return date(century + part["y"], part["m"], part["d"])
        if found := _ISO_WEEK.fullmatch(cell):
            return date.fromisocalendar(int(found[1]), int(found[2]), 1)
        if found := _MONTH.fullmatch(cell):
            return date(int(found[1]), int(found[2]), 1)
        if re.search("[A-Za-z]{3}", cell):
            # A date that leaves out its year or month would take them from the default.
            one, other = (
                parser.parse(cell, default=datetime(year, month, 1), ignoretz=True).date()
                for year, month in ((2000, 1), (2004, 3))
            )
            return one if one == other else None
    return None


def _date_ticks(dates: list[date]) -> tuple[list[int], str]:
    distinct = set(dates)
    month_ends = all((day + timedelta(days=1)).day == 1 for day in distinct - {date.max})
    if len(distinct) > 1 and (month_ends or len({day.day for day in distinct}) == 1):
        return [12 * day.year + day.month for day in dates], "month"
    return [day.toordinal() for day in dates], "day"
