"""The period of each quantity in a sales table."""

import re
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Integers
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.period_column import is_dated, joined, longer_periods, unit_of
from sweep.problems.inventory.sales.quantities import Quantities
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.calendars import ticks_of_dates
from sweep.tables.column import Column, Encoded, Mask, combine, encode
from sweep.tables.durations import PeriodLength
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.period_cells import PeriodCells
from sweep.tables.period_labels import Label, any_period, parse_period
from sweep.tables.periods import LEFT_OUT, Timeline, TimelineReader
from sweep.tables.serial_dates import as_date


class WithinHistory(NamedTuple):
    """A table without the rows and columns that lie outside its history."""

    # Its periods are kept rows × quantity columns, with length 1 where they do not vary.
    timeline: Timeline
    roles: Roles
    quantities: Quantities
    kept: Mask


def read_timeline(
    table: LargeTable, file: DemandFile, roles: Roles, quantities: Quantities, kept: Mask
) -> WithinHistory:
    given = ~np.isnan(quantities.values if kept.all() else quantities.values[kept])
    if roles.across == "periods":
        timeline = _from_headers(table, file, roles, kept, given)
    else:
        roles = _with_period_of_totals(table, file, roles, kept)
        timeline = _from_column(table, file, roles, kept, given.sum(axis=1))
        timeline = timeline._replace(periods=timeline.periods[:, None])
    return _without_left_out(WithinHistory(timeline, roles, quantities, kept))


def _without_left_out(whole: WithinHistory) -> WithinHistory:
    timeline, roles, quantities, kept = whole
    inside = timeline.periods != LEFT_OUT
    if inside.all():
        return whole
    periods, values = timeline.periods, quantities.values
    if roles.across != "periods" or roles.period:
        kept = kept.copy()
        kept[kept] = inside.any(axis=1)
        periods = periods[inside.any(axis=1)]
    if roles.across == "periods":
        columns = np.flatnonzero(inside.any(axis=0))
        periods, values = periods[:, columns], values[:, columns]
        # A row for each year may end, or start, within the year.
        values[kept] = np.where(periods == LEFT_OUT, 0.0, values[kept])
        roles = replace(roles, quantities=[roles.quantities[place] for place in columns])
        units = [quantities.units[place] for place in columns]
        quantities = quantities._replace(values=values, units=units)
        periods = np.where(periods == LEFT_OUT, periods.max(axis=1, keepdims=True), periods)
    return WithinHistory(timeline._replace(periods=periods), roles, quantities, kept)


def _from_column(
    table: LargeTable, file: DemandFile, roles: Roles, kept: Mask, given: Integers
) -> Timeline:
    lines, length = table.lines if kept.all() else table.lines[kept], file.period

    def reader(column: Column) -> TimelineReader:
        return TimelineReader(PeriodCells(table, column, lines, file.date_order), given, length)

    def in_order(places: Integers, unit: PeriodLength) -> Timeline:
        """Such periods go by their numbers, from 1."""
        if named := [text for text in (file.since, file.until) if text and not text.isdecimal()]:
            table.refuse(
                f"'{named[0]}' is not clearly one of its periods, which have no dates or years. "
                "Give the period's number, counted from 1."
            )
        numbers = Encoded(list(range(1, int(places.max()) + 2)), places.astype(np.int32))
        source = PeriodCells(table, Column("", numbers), lines, None)
        return TimelineReader(source, given, None).read(file)._replace(length=unit)

    if not roles.period:
        return in_order(np.arange(len(lines)), PeriodLength(1, length or "period"))
    column = joined(roles.period).select(kept)
    own = reader(column)
    cycle = own.without_years()
    places = cycle and _through_the_years(cycle.periods, _owners(roles, kept))
    if cycle is None or places is None:
        return own.read(file)
    table.note(f"no column gives the year, so the {len(lines):,} rows are read in their order.")
    timeline = in_order(places, cycle.length)
    inside = np.flatnonzero(timeline.periods != LEFT_OUT)
    first, last = text_of(column.cell(inside[0])), text_of(column.cell(inside[-1]))
    return timeline._replace(first=first, last=last)


def _with_period_of_totals(table: LargeTable, file: DemandFile, roles: Roles, kept: Mask) -> Roles:
    """Where each product has one row for each week, a date beside it only says when it was made."""
    if file.period_column or len(roles.period) != 1 or not is_dated(roles.period[0]):
        return roles
    for columns in longer_periods(roles.others):
        coarse = joined(columns).select(kept)
        unit = unit_of(columns[-1])
        if file.period in (None, unit) and _are_totals(coarse, _owners(roles, kept)):
            dates = roles.period[0].select(kept)
            if _are_scattered(dates, len(np.unique(coarse.codes))):
                table.note(f"each row is the total of a '{coarse.name}', so that is the period.")
                del table.reading.roles[dates.positions[0]]
                table.reading.roles |= dict.fromkeys(coarse.positions, "period")
                others = [other for other in roles.others if other not in columns]
                return replace(roles, period=columns, others=[*others, *roles.period])
    return roles


def _are_totals(periods: Column, owners: Integers) -> bool:
    """Whether no owner has two rows in a period, although single orders would often meet."""
    count = len(np.unique(periods.codes))
    meetings = (np.bincount(owners) ** 2).sum() / (2 * count)
    pairs = owners * len(periods.cells) + periods.codes
    return meetings >= 4 and len(np.unique(pairs)) == len(pairs)


def _are_scattered(dates: Column, periods: int) -> bool:
    """Whether they would make many more periods than this, with day or month first."""
    cells = [as_date(dates.cells[code], dates.name) for code in np.unique(dates.codes)]
    for order in ("dmy", "mdy"):
        days: list[Any] = [parse_period(cell, order) for cell in cells]
        are_dates = all(isinstance(day, date) for day in days)
        if are_dates and np.ptp(ticks_of_dates(days).numbers) < 3 * periods:
            return False
    return True


def _owners(roles: Roles, kept: Mask) -> Integers:
    """A number for each kept row, which the rows of one node and product share."""
    labels = [column for column in (roles.node, roles.product) if column]
    codes = combine(labels).codes if labels else np.zeros(len(kept))
    return np.unique(codes[kept], return_inverse=True)[1]


def _through_the_years(periods: Integers, owners: Integers) -> Integers | None:
    """Each row's period, if all owners list the same months or weeks in turn for over a year."""
    cycle, counts = int(periods.max()) + 1, np.bincount(owners)
    if cycle not in (4, 12, 52) or counts.min() < counts.max() or counts[0] <= cycle:
        return None
    in_order = np.empty_like(periods)
    in_order[np.argsort(owners, kind="stable")] = np.tile(np.arange(counts[0]), len(counts))
    return in_order if ((periods[0] + in_order) % cycle == periods).all() else None


def _from_headers(
    table: LargeTable, file: DemandFile, roles: Roles, kept: Mask, given: Mask
) -> Timeline:
    headers = _headers_with_years(table, roles)
    if len(set(headers)) < len(headers):
        table.refuse(
            "some periods head two columns. Give each its year, as in Jan 2024, "
            "or keep one kind of quantity.",
            table.reading.header_row,
        )
    column = Column("", encode(headers))
    if roles.period:
        (year,) = roles.period
        down = year.recoded(np.repeat(year.codes[kept], len(headers)))
        across = column.recoded(np.tile(column.codes, int(kept.sum())))
        column = joined([down, across], is_in_order=True)
    lines = np.full(len(column.codes), table.reading.header_row)
    source = PeriodCells(table, column, lines, file.date_order)
    counts = given.ravel().astype(np.int64) if roles.period else given.sum(axis=0)
    timeline = TimelineReader(source, counts, file.period).read(file)
    return timeline._replace(periods=timeline.periods.reshape(-1, len(headers)))


def _headers_with_years(table: LargeTable, roles: Roles) -> list[Any]:
    """A pivot table gives each year once, in the row above its months."""
    header = table.sheet.rows[table.top].cells
    above = table.sheet.rows[table.top - 1].cells if table.top else []
    headers = []
    for column in roles.quantities:
        (position,) = column.positions
        years = [text_of(cell) for cell in above[: position + 1]]
        years = [year for year in years if re.fullmatch(r"(19|20)\d\d", year)]
        period = any_period(header[position])
        if years and isinstance(period, Label) and period.year is None and period.number < 367:
            headers.append(period._replace(year=int(years[-1])))
        else:
            headers.append(header[position])
    return headers
