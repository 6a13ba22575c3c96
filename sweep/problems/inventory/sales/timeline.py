"""The period of each quantity in a sales table."""

import re
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Integers
from sweep.problems.inventory.sales.choices import column_answers, filtering
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.period_column import is_dated, joined
from sweep.problems.inventory.sales.period_totals import owners_of, with_period_of_totals
from sweep.problems.inventory.sales.quantities import Quantities
from sweep.problems.inventory.sales.roles import Roles
from sweep.problems.inventory.sales.rows import FILTERED
from sweep.support.wording import listing
from sweep.tables.column import Column, Encoded, Mask, encode
from sweep.tables.durations import PeriodLength
from sweep.tables.file import Answers, text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.period_cells import PeriodCells
from sweep.tables.period_labels import Label, any_period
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
    table: LargeTable,
    file: DemandFile,
    roles: Roles,
    quantities: Quantities,
    kept: Mask,
    wanted: Mask,
) -> WithinHistory:
    """Rows that are not `wanted` lend it their periods too, if they have any."""
    if roles.period and roles.across != "periods" and not wanted.all():
        undated = kept & ~wanted & joined(roles.period).where(lambda c: not any_period(as_date(c)))
        table.changed(table.lines[undated], "row", FILTERED)
        kept = kept & ~undated
        if not kept.any():
            table.refuse("no row is left. Check demand.filter.")
    given = ~np.isnan(quantities.values if kept.all() else quantities.values[kept])
    if roles.across == "periods":
        timeline = _from_headers(table, file, roles, kept, given)
    else:
        roles = with_period_of_totals(table, file, roles, kept)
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
    cells = PeriodCells(table, column, lines, file.date_order, partial(_ways_out, table, roles))
    own = TimelineReader(cells, given, length)
    cycle = own.without_years()
    places = cycle and _through_the_years(cycle.periods, owners_of(roles, kept))
    if cycle is None or places is None:
        return own.read(file, _days_beside(column, roles, kept) if file.period_column else None)
    table.note(f"no column gives the year, so the {len(lines):,} rows are read in their order.")
    timeline = in_order(places, cycle.length)
    inside = np.flatnonzero(timeline.periods != LEFT_OUT)
    first, last = text_of(column.cell(inside[0])), text_of(column.cell(inside[-1]))
    return timeline._replace(first=first, last=last)


def _days_beside(periods: Column, roles: Roles, kept: Mask) -> Integers | None:
    """How many dates each period's rows have, if a column's dates each lie in one period."""
    for other in roles.others:
        if is_dated(other) and len(other.cells) > 2 * len(periods.cells):
            pairs = np.unique(other.codes[kept] * np.int64(len(periods.cells)) + periods.codes)
            dates, owners = np.divmod(pairs, len(periods.cells))
            if np.diff(dates).all():
                return np.bincount(owners, minlength=len(periods.cells))
    return None


def _ways_out(table: LargeTable, roles: Roles, cells: list[str]) -> Answers:
    """For cells of the period's column that are no periods: another column, or fewer rows."""
    others = [other.name for other in roles.others if other.name and is_dated(other)]
    answers = dict(column_answers(table, "period", "period_column", others))
    # A cell with digits is a slip in a date. Words, such as "pending", stand for none.
    if len(roles.period) == 1 and len(cells) <= 5 and not re.search(r"\d", "".join(cells)):
        leave_out = filtering(table, roles.period[0], f"!={'+'.join(cells)}")
        answers[f"the rows with {listing(cells)} are left out"] = leave_out
    return answers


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
