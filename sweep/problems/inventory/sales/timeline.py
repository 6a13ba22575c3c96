"""The period of each quantity in a sales table."""

import re
from typing import Any

import numpy as np

from engine.core.arrays import Integers
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.period_column import joined
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.column import Column, Mask, combine, encode
from sweep.tables.durations import PeriodLength
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import Label, any_period
from sweep.tables.periods import Timeline, TimelineReader


def read_timeline(table: LargeTable, file: DemandFile, roles: Roles, kept: Mask) -> Timeline:
    """Its periods are kept rows × quantity columns, with length 1 where they do not vary."""
    if roles.across == "periods":
        return _from_headers(table, file, roles, kept)
    count = int(kept.sum())
    if not roles.period:
        rows = np.arange(count)[:, None]
        return Timeline(rows, PeriodLength(1, file.period or "period"), "1", str(count))
    column = joined(roles.period).select(kept)
    lines = table.lines if count == len(kept) else table.lines[kept]
    timeline = TimelineReader(table, column, lines).read(file.date_order, file.period)
    if timeline.lacks_year:
        in_order = _through_the_years(timeline.periods, _owners(roles, kept))
        if in_order is not None:
            table.note(f"no column gives the year, so the {count:,} rows are read in their order.")
            first, last = text_of(column.cell(0)), text_of(column.cell(-1))
            return Timeline(in_order[:, None], timeline.length, first, last)
    return timeline._replace(periods=timeline.periods[:, None])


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


def _from_headers(table: LargeTable, file: DemandFile, roles: Roles, kept: Mask) -> Timeline:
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
    timeline = TimelineReader(table, column, lines).read(file.date_order, file.period)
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
        if years and isinstance(period, Label) and period.year is None:
            headers.append(period._replace(year=int(years[-1])))
        else:
            headers.append(header[position])
    return headers
