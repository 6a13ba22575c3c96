"""From a column of dates or labels to consecutive periods, with a check of their spacing."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from engine.core.arrays import Integers
from engine.core.settings import Settings, Verbatim
from sweep.support.wording import counted
from sweep.tables import calendars, coverage
from sweep.tables.calendars import PeriodUnit, Ticks
from sweep.tables.column import Mask
from sweep.tables.durations import PeriodLength
from sweep.tables.file import Answers
from sweep.tables.period_cells import PeriodCells
from sweep.tables.period_labels import Label

_MOST_IN_A_YEAR = {"week": 53, "month": 12, "quarter": 4}
# A month may lack a holiday or two at its edge, and still be whole.
_MOST_UNCOVERED = 0.1
# The chances, of days without a row, below which a period is doubted, and is left out.
_UNLIKELY, _BEYOND_CHANCE = 0.2, 0.005
LEFT_OUT = -1


class Span(Settings):
    """The periods to use, as the file writes them, and what a long gap among them means."""

    since: Annotated[str | None, Verbatim(splits=True)] = None
    until: Annotated[str | None, Verbatim(splits=True)] = None
    gaps: Literal["zero"] | None = None


class Timeline(NamedTuple):
    """Each row's period, counted from 0, or LEFT_OUT."""

    periods: Integers
    length: PeriodLength
    # The first and the last period, as the file names them.
    first: str
    last: str
    # Whether they are weeks or months without a year, which two years would share.
    lacks_year: bool = False


class TimelineReader:
    """Reads one column. `given` has the number of values that each of its rows comes with."""

    def __init__(self, source: PeriodCells, given: Integers, wanted: PeriodUnit | None) -> None:
        self.source, self.table, self.wanted = source, source.table, wanted
        column = source.column
        # These have an entry for each distinct cell.
        self.given = np.bincount(column.codes, given, len(column.cells))[source.used].astype(int)
        self.kept = np.ones(len(source.used), dtype=bool)
        self.ticks = np.zeros(len(source.used), dtype=np.int64)
        self.length = PeriodLength()

    def without_years(self) -> Timeline | None:
        """All of its periods, if they are weeks or months that name no year."""
        if self.source.is_dated or self.source.periods[0].year:
            return None
        self.ticks, self.length = self._label_ticks(self.source.periods)
        timeline = self._timeline()
        return timeline if timeline.lacks_year else None

    def read(self, span: Span, days: Integers | None = None) -> Timeline:
        """`days` has the number of dates beside each cell, if another column gives dates."""
        source, group = self.source, self.table.group
        for option, side in (("since", "before"), ("until", "after")):
            if text := getattr(span, option):
                self._leave_out(source.beyond(option, text), f"{side} {group}.{option}")
                if not self.kept.any():
                    self.table.refuse(f"all of its periods are {side} {text}. Name another one.")
        periods = [source.periods[index] for index in np.flatnonzero(self.kept)]
        ticks = self._date_ticks(periods) if source.is_dated else self._label_ticks(periods)
        self.ticks[self.kept], self.length = ticks
        self._leave_out_blank_end()
        self._check_gaps(span)
        self._leave_out_parts(span)
        if days is not None:
            self._leave_out_short_of_days(span, days)
        self._check_last(span)
        return self._timeline()

    def _timeline(self) -> Timeline:
        source, ticks = self.source, self.ticks[self.kept]
        by_code = np.full(len(source.column.cells), LEFT_OUT)
        by_code[source.used[self.kept]] = ticks - ticks.min()
        first, last = self._name(ticks.min(), min), self._name(ticks.max(), max)
        lacks_year = source.periods[0].year is None and self.length.unit in _MOST_IN_A_YEAR
        return Timeline(by_code[source.column.codes], self.length, first, last, lacks_year)

    def _name(self, tick: int, end: Any) -> str:
        """The first or last cell of a period, by `end`, in a form that an option takes."""
        cells = np.flatnonzero(self.kept & (self.ticks == tick))
        index = end(cells, key=self.source.periods.__getitem__) if self._are_days else cells[0]
        return str(self.source.periods[index]) if self.source.is_dated else self.source.shown(index)

    @property
    def _are_days(self) -> bool:
        return self.source.is_dated or self.source.unit == "day"

    def _leave_out(self, cells: Mask, reason: str) -> None:
        if (cells := cells & self.kept).any():
            line, values = self.source.line(cells.argmax()), int(self.given[cells].sum())
            self.table.changed([line] * values, "value", f"left out, {reason}")
            self.kept &= ~cells

    def _leave_out_blank_end(self) -> None:
        """A template may list periods that are yet to come."""
        ticks, filled = self.ticks[self.kept], self.ticks[self.kept & (self.given > 0)]
        if len(filled) and (blank := int(ticks.max() - filled.max())):
            self.table.note(f"left out {counted(blank, 'period')} at the end, with only blanks.")
            self.kept &= self.ticks <= filled.max()

    def _date_ticks(self, dates: list[date]) -> Ticks:
        own, wanted = calendars.ticks_of_dates(dates), self.wanted
        filled = len(np.unique(own.numbers)) / (np.ptp(own.numbers) + 1)
        if wanted is None:
            if own.length.days != 1 and (
                filled < 0.8 or (len(dates) < 8 and own.length.number > 1)
            ):
                self.table.advise(
                    f"the dates happen to be multiples of {own.length} apart, which is taken as "
                    "the period. If they are single orders, to be summed by the day",
                    {"period": "day"},
                )
            elif filled < 0.5:
                unit = "month" if filled < 1 / 14 else "week"
                doubt = f"most days have no row, and count as no demand. To sum them by the {unit}"
                self.table.advise(doubt, {"period": unit})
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
        return ticks

    def _label_ticks(self, labels: list[Label]) -> Ticks:
        self._check_numbers()
        wanted = self.wanted
        ticks = _iso_weeks(labels) or calendars.ticks_of_labels(labels, self.source.unit)
        if wanted is None or ticks.length == PeriodLength(1, wanted):
            return ticks
        if ticks.length.unit in ("period", wanted):
            return Ticks(ticks.numbers * ticks.length.number, PeriodLength(1, wanted))
        if (ticks.length, wanted) == (PeriodLength(1, "day"), "week"):
            return Ticks((ticks.numbers - ticks.numbers.min()) // 7, PeriodLength(1, wanted))
        self.table.ask(
            f"'{self.source.column.name}' counts in {ticks.length.unit}s, which cannot be made "
            f"into {wanted}s without dates.",
            {f"the periods stay {ticks.length.unit}s": {"period": None}},
        )

    def _check_numbers(self) -> None:
        labels, unit = self.source.periods, self.source.unit
        if labels[0].year is None:
            return
        for index, label in enumerate(labels):
            if label.number > _MOST_IN_A_YEAR.get(unit or "", 53):
                self.table.refuse(f"a year has no {unit} {label.number}.", self.source.line(index))
        cell = self.source.cells[0]
        years = len({label.year for label in labels})
        has_short_years = isinstance(cell, str) and str(labels[0].year) not in cell
        if (
            has_short_years
            and labels[0].unit == "month"
            and (years > 20 or len(labels) < 2 * years - 2)
        ):
            self.table.refuse(
                f"'{cell}' may be a month and its year, or a day without its year. "
                "Write the year in full.",
                self.source.line(0),
            )

    def _by_period(self, counts: Integers) -> tuple[Integers, Integers]:
        """The periods that have values, and the sum of the counts of each one's cells."""
        filled = self.kept & (self.given > 0)
        ticks, places = np.unique(self.ticks[filled], return_inverse=True)
        return ticks, np.bincount(places, counts[filled]).astype(int)

    def _leave_out_short_of_days(self, span: Span, days: Integers) -> None:
        ticks, counts = self._by_period(days[self.source.used])
        for which, bound, end in ("last", span.until, -1), ("first", span.since, 0):
            if not bound and len(ticks) > 4 and coverage.falls_short(counts[end], counts[1:-1]):
                reason = f"as the {which} period is covered only in part"
                self._leave_out(self.ticks == ticks[end], reason)

    def _check_last(self, span: Span) -> None:
        """An export may end with the first few rows of a new period."""
        ticks, rows = self._by_period(self.given)
        if len(ticks) < 8 or span.until or span.gaps:
            return
        is_few, is_short = 2 * rows[-1] < rows[:-1].min(), coverage.falls_short(rows[-1], rows[:-1])
        before, last = (self._name(tick, max) for tick in ticks[-2:])
        doubt = (
            f"the last period has {counted(rows[-1], 'value')}, and every other has "
            f"{rows[:-1].min():,} or more."
        )
        if is_few and is_short:
            answers = {
                f"it is incomplete, so the history ends with {before}": {"until": before},
                "it is complete": {"until": last},
            }
            self.table.ask(doubt, answers)
        if is_few or is_short:
            self.table.advise(f"{doubt} If it is incomplete", {"until": before})

    def _check_gaps(self, span: Span) -> None:
        """Periods without any row count as no demand, unless that is hard to believe."""
        ticks, rows = self._by_period(self.given)
        if len(ticks) < 2:
            return
        doubtful = coverage.doubtful_gap(ticks, rows, self.length)
        is_vast = coverage.is_vast(
            np.unique(self.ticks[self.kept]), self.length, self.source.is_dated
        )
        if not doubtful and not is_vast:
            return
        gap = doubtful or coverage.widest_gap(np.unique(self.ticks[self.kept]))
        before, after = self._name(gap.before, max), self._name(gap.after, min)
        missing = counted(gap.after - gap.before - 1, "period")
        doubt = f"'{after}' follows a gap: nothing is given for the {missing} after '{before}'."
        # Naming the length of a period is the older way to vouch for a vast gap.
        if span.gaps or (is_vast and self.wanted and not gap.is_stray):
            self.table.warn(f"{doubt} That counts as no demand.")
            return
        earlier, later = rows[ticks <= gap.before].sum(), rows[ticks >= gap.after].sum()
        sides: list[tuple[int, str, dict[str, str]]] = [
            (later, f"the history ends with {before}", {"until": before}),
            (earlier, f"the history starts with {after}", {"since": after}),
        ]
        answers: Answers = {
            f"{meaning}, which leaves out {counted(lost, 'value')}": options
            for lost, meaning, options in sorted(sides, key=lambda side: side[0])
            if 4 * lost <= 3 * rows.sum()
        }
        line = self.source.line((self.kept & (self.ticks == gap.after)).argmax())
        self.table.ask(doubt, {**answers, "there was no demand in the gap": {"gaps": "zero"}}, line)

    def _leave_out_parts(self, span: Span) -> None:
        """Days are summed into weeks or months, of which the first and last may lack some."""
        filled, unit, days = self.kept & (self.given > 0), self.wanted, self._days()
        if unit is None or unit == "day" or days is None:
            return
        distinct = np.unique(days[filled])
        if len(distinct) == len(np.unique(self.ticks[filled])):
            return
        ends = ("last", span.until, distinct.max()), ("first", span.since, days[self.kept].min())
        for which, bound, day in ends:
            edge = coverage.Edge(date.fromordinal(day), unit, is_end=which == "last")
            share, chance = edge.uncovered(distinct)
            if not share or chance > _UNLIKELY:
                continue
            is_wanted = bound and edge.is_bounded_by(self.source.bound(which, bound))
            is_clear = share > _MOST_UNCOVERED and chance < _BEYOND_CHANCE
            if not is_clear or is_wanted or np.ptp(self.ticks[self.kept]) < 2:
                self.table.warn(f"the {which} {unit} is covered only in part, and looks low.")
            else:
                cells = self.ticks == self.ticks[days == day][0]
                self._leave_out(cells, f"as the {which} {unit} is covered only in part")

    def _days(self) -> Integers | None:
        """Each cell's day, as an ordinal of the calendar, whose day 1 is a Monday."""
        periods = self.source.periods
        if self.source.is_dated:
            return np.array([day.toordinal() for day in periods])
        if not self._are_days or periods[0].year:
            return None
        numbers = np.array([label.number for label in periods])
        return np.asarray(numbers + 1 - numbers[self.kept].min())


def _iso_weeks(labels: Sequence[Label]) -> Ticks | None:
    """Unless the file's own calendar has a week that ISO's lacks."""
    if labels[0].unit == "week" and labels[0].year:
        with suppress(ValueError):
            mondays = [date.fromisocalendar(each.year or 0, each.number, 1) for each in labels]
            return calendars.evenly_spaced(
                np.array([day.toordinal() // 7 for day in mondays]), "week"
            )
    return None
