"""From distinct dates or labels to the numbers of consecutive periods."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from engine.core.arrays import Integers
from sweep.tables.durations import DAYS, PeriodLength
from sweep.tables.period_labels import Label

PeriodUnit = Literal["day", "week", "month"]
_IN_A_YEAR = {"week": 52, "month": 12, "quarter": 4}


class Ticks(NamedTuple):
    """A number for each date or label. Consecutive periods differ by one."""

    numbers: Integers
    length: PeriodLength


def ticks_of_dates(dates: Sequence[date]) -> Ticks:
    """At the spacing that the dates themselves have."""
    days = np.array([day.toordinal() for day in dates])
    gaps = np.diff(np.unique(days))
    month_ends = all(day == date.max or (day + timedelta(days=1)).day == 1 for day in dates)
    if len(gaps) and (month_ends or len({day.day for day in dates}) == 1):
        return evenly_spaced(months_of(dates), "month")
    uneven = len(gaps) >= 3 and gaps.min() < gaps.max()
    # Such as each month's last working day, or a fiscal calendar of 4, 4 and 5 weeks.
    if uneven and gaps.min() >= 26 and gaps.max() <= 36:
        return Ticks(np.unique(days, return_inverse=True)[1], PeriodLength(1, "month"))
    # A week's report may come a day or two late.
    near_weeks = gaps.min(initial=7) >= 5 and (abs((gaps + 3) % 7 - 3) <= 2).all()
    if uneven and near_weeks and (gaps % 7).any() and np.mean(gaps == 7) >= 0.7:
        weeks = np.append(0, np.cumsum((gaps + 3) // 7))
        return Ticks(weeks[np.unique(days, return_inverse=True)[1]], PeriodLength(1, "week"))
    numbers, length = evenly_spaced(days, "day")
    if length.number % 7 == 0:
        length = PeriodLength(length.number // 7, "week")
    return Ticks(numbers, length)


def ticks_in_unit(dates: Sequence[date], unit: PeriodUnit) -> Ticks:
    """In calendar days, weeks from Monday, or months; or in the dates' own, if they are such."""
    own = ticks_of_dates(dates)
    if own.length == PeriodLength(1, unit):
        return own
    days = np.array([day.toordinal() for day in dates])
    # Day 1 is a Monday.
    numbers = {"day": days, "week": (days - 1) // 7, "month": months_of(dates)}[unit]
    return Ticks(numbers, PeriodLength(1, unit))


def months_of(dates: Sequence[date]) -> Integers:
    return np.array([12 * day.year + day.month for day in dates])


def evenly_spaced(numbers: Integers, unit: str) -> Ticks:
    step = math.gcd(*np.diff(np.unique(numbers)).tolist()) or 1
    return Ticks(numbers // step, PeriodLength(step, unit))


def ticks_of_labels(labels: Sequence[Label], unit: str | None) -> Ticks:
    """`labels` are in the order of the file. `unit` is what the header says, if anything."""
    numbers = np.array([label.number for label in labels])
    if labels[0].year is None:
        return evenly_spaced(past_new_year(numbers, unit), unit or "period")
    years = np.array([label.year for label in labels])
    unit = unit or _unit_by_count(numbers, years)
    # The last number of each year: its usual one, or the 53rd week of some.
    usual = _IN_A_YEAR.get(unit, int(numbers.max()))
    starts, start = {}, 0
    for year in range(years.min(), years.max() + 1):
        own = numbers[years == year]
        starts[year] = start + (1 if len(own) and own.min() == 0 else 0)
        start = starts[year] + int(own.max(initial=usual))
    return evenly_spaced(np.array([starts[year] for year in years.tolist()]) + numbers, unit)


def _unit_by_count(numbers: Integers, years: Integers) -> str:
    """202405 is a month or a week, and only the other labels can tell which."""
    if numbers.max() > 13:
        return "week"
    return "month" if numbers.max() <= 12 and (numbers.max() == 12 or np.ptp(years)) else "period"


def past_new_year(numbers: Integers, unit: str | None) -> Integers:
    """Months or weeks without a year that run Nov, Dec, Jan have passed into the next one."""
    in_a_year = _IN_A_YEAR.get(unit or "")
    falls = [index for index, (a, b) in enumerate(pairwise(numbers.tolist()), 1) if b < a]
    if not in_a_year or len(falls) != 1 or not in_a_year <= numbers.max() <= in_a_year + 1:
        return numbers
    before, after = np.split(numbers, falls)
    if after.max() >= before.min() or len(numbers) < 3:
        return numbers
    return np.append(before, after + numbers.max())


def is_finer(unit: str, than: PeriodLength) -> bool:
    return than.days is not None and DAYS[unit] < than.days
