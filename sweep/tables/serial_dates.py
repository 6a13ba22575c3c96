"""Dates that have lost their format: a spreadsheet's day numbers, and Unix times."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from sweep.tables.calendars import ticks_of_dates
from sweep.tables.durations import unit_in_header
from sweep.tables.formats import USUAL_EPOCH
from sweep.tables.period_labels import parse_period

# From 1990 to 2049. Under a header that says "date", the number can hardly be anything else.
_LIKELY_DAYS, _POSSIBLE_DAYS = range(32_874, 54_789), range(25_000, 75_000)
# How many counts make a day, and the counts that are plausible.
_UNIX_CLOCKS = ((86_400, range(10**9, 4 * 10**9)), (86_400_000, range(10**12, 4 * 10**12)))
# With a time of day, or in a number's format, as 45,292.
_COUNT = re.compile(r"(\d{5,13})(?:[.,]\d+)?|(\d\d[,.\s]\d{3})(?:[.,]00)?")


def as_date(cell: Any, header: str = "", epoch: date = USUAL_EPOCH) -> Any:
    """The date that a number stands for. Any other cell stays as it is."""
    if (isinstance(cell, float) and cell < 100) or not (found := _COUNT.fullmatch(str(cell))):
        return cell
    count = int(re.sub(r"\D", "", found[1] or found[2]))
    says_date = re.search("date|timestamp", header, re.IGNORECASE)
    if count in (_POSSIBLE_DAYS if says_date else _LIKELY_DAYS):
        return epoch + timedelta(days=count)
    for in_a_day, plausible in _UNIX_CLOCKS:
        if says_date and count in plausible:
            return date(1970, 1, 1) + timedelta(days=count // in_a_day)
    return cell


def as_dates(cells: Sequence[Any], header: str, epoch: date) -> list[Any]:
    """A column of periods, with dates for its numbers unless they just count the periods."""
    dated = [as_date(cell, header, epoch) for cell in cells]
    days = {new.toordinal() for old, new in zip(cells, dated, strict=True) if new is not old}
    has_other_numbers = any(re.fullmatch(r"\d{1,6}", str(cell)) for cell in dated)
    if not days or has_other_numbers:
        return list(cells)
    are_consecutive = max(days) - min(days) + 1 == len(days) == len(cells)
    counts_longer = unit_in_header(header) in ("week", "month") and "date" not in header.casefold()
    return list(cells) if are_consecutive and counts_longer else dated


def serial_headers(cells: Sequence[Any]) -> list[Any]:
    """A row, with dates for its numbers if they keep a calendar's pace, as quantities do not."""
    dated = [as_date(cell) for cell in cells]
    if all(old is new for old, new in zip(cells, dated, strict=True)):
        return dated
    for order in ("dmy", "mdy"):
        periods = [parse_period(cell, order) for cell in dated]
        if is_calendar([day for day in periods if isinstance(day, date)]):
            return dated
    return list(cells)


def is_calendar(dates: Sequence[date]) -> bool:
    """Whether most of them are a day, or some weeks or months, after the last; or before it."""
    if len(dates) < 3:
        return False
    numbers, length = ticks_of_dates(dates)
    steps = numbers[1:] - numbers[:-1]
    is_usual = length.number == 1 or (length.unit != "day" and length.number <= 4)
    return is_usual and bool(max((steps == 1).mean(), (steps == -1).mean()) >= 0.7)
