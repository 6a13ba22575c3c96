"""Which periods a history really covers: its bounds, its gaps, and its periods in part."""

from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta

from engine.core.arrays import Integers
from sweep.tables.calendars import PeriodUnit
from sweep.tables.durations import PeriodLength
from sweep.tables.period_labels import Label

_MONTHS_IN = {"month": 1, "quarter": 3}
# A shorter gap within a history may well be a holiday.
_LONG_DAYS, _LONG_PERIODS = 56, 3


class Gap(NamedTuple):
    """The periods with rows on either side of some that have none."""

    before: int
    after: int
    # Whether one side has so few rows that they seem to have strayed there.
    is_stray: bool = False


def days_of(period: date | Label, unit: str | None = None) -> tuple[date, date] | None:
    """Its first and last day, if the calendar knows it. `unit` is for a label that has none."""
    if isinstance(period, date):
        return period, period
    unit = period.unit or unit or ("month" if period.number <= 12 else "week")
    with suppress(ValueError, OverflowError):
        if period.year is None and period.number > 1900:
            return date(period.number, 1, 1), date(period.number, 12, 31)
        if period.year and unit == "week":
            monday = date.fromisocalendar(period.year, period.number, 1)
            return monday, monday + timedelta(days=6)
        if period.year and (months := _MONTHS_IN.get(unit)):
            first = date(period.year, months * (period.number - 1) + 1, 1)
            return first, first + relativedelta(months=months, days=-1)
    return None


def widest_gap(ticks: Integers) -> Gap:
    """`ticks` are distinct and in order, and there are two or more."""
    place = int(np.diff(ticks).argmax())
    return Gap(int(ticks[place]), int(ticks[place + 1]))


def is_vast(ticks: Integers, length: PeriodLength, is_dated: bool) -> bool:
    """Whether a gap is so wide that it is more likely a slip of the pen."""
    steps = np.diff(ticks)
    if is_dated:
        return bool(steps.max() > max(92 / (length.days or 1), 31, steps.sum() - steps.max()))
    return bool(np.median(steps) > 4 or steps.max() > max(len(steps), 31))


def doubtful_gap(ticks: Integers, rows: Integers, length: PeriodLength) -> Gap | None:
    """One that the rest of the history does not explain. `rows` has the number in each tick."""
    steps = np.diff(ticks)
    for place in np.argsort(-steps, kind="stable")[:3].tolist():
        gap, missing = Gap(int(ticks[place]), int(ticks[place + 1])), int(steps[place]) - 1
        earlier, later = rows[: place + 1].sum(), rows[place + 1 :].sum()
        inner, outer = (steps[:place], steps[place + 1 :])[:: 1 if earlier >= later else -1]
        usual_rate = max(earlier, later) / (inner.sum() + 1)
        expected = usual_rate * (steps[place] + outer.sum())
        is_few = 3 * min(earlier, later) <= expected and 6 * min(earlier, later) <= rows.sum()
        if missing and is_few and _stands_out(steps[place], inner):
            return gap._replace(is_stray=True)
        is_long = missing * length.days >= _LONG_DAYS if length.days else missing >= _LONG_PERIODS
        if is_long and missing > 1 and _stands_out(steps[place], np.delete(steps, place)):
            return gap
    return None


def _stands_out(step: int, others: Integers) -> bool:
    """Weekends, closed seasons and the pauses of a slow seller all come again."""
    if len(others) < 4:
        return False
    return bool(others.max() == 1 or (len(others) >= 6 and step >= 3 * others.max()))


def falls_short(count: int, others: Integers) -> bool:
    """Whether a period has clearly fewer rows, or days, than chance gives any of the others."""
    return bool(count < others.min() and count <= 0.9 * others.mean() - 3 * others.std())


class Edge(NamedTuple):
    """The day on which a history starts or ends, within its week or month."""

    day: date
    unit: PeriodUnit
    is_end: bool

    @property
    def period(self) -> tuple[date, date]:
        if self.unit == "week":
            monday = self.day - timedelta(days=self.day.weekday())
            return monday, monday + timedelta(days=6)
        return self.day.replace(day=1), self.day + relativedelta(day=31)

    def uncovered(self, days: Integers) -> tuple[float, float]:
        """The share of the period's usual trade that falls beyond the edge, and the chance that
        those days would have no row anyway. `days` are the ordinals of the days with rows."""
        first, last = self.period
        whole = np.arange(first.toordinal(), last.toordinal() + 1)
        beyond = whole > self.day.toordinal() if self.is_end else whole < self.day.toordinal()
        weekdays = np.bincount(np.arange(days.min(), days.max() + 1) % 7, minlength=7)
        trade = (np.bincount(days % 7, minlength=7) / np.maximum(weekdays, 1))[whole % 7]
        return float(trade[beyond].sum() / (trade.sum() or 1)), float(np.prod(1 - trade[beyond]))

    def is_bounded_by(self, bound: date | Label) -> bool:
        """Whether the user's bound takes in just the whole period."""
        limits = days_of(bound)
        return limits is not None and limits[self.is_end] == self.period[self.is_end]
