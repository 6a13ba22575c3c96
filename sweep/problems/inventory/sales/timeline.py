"""The period of each quantity in a sales table."""

import re
from typing import Any

import numpy as np

from engine.core.arrays import Integers
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.period_column import is_year, joined
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.column import Column, Mask, encode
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
        in_order = np.arange(count)[:, None]
        return Timeline(in_order, PeriodLength(1, file.period or "period"), "1", str(count))
    column = joined(roles.period).select(kept)
    lines = table.lines if count == len(kept) else table.lines[kept]
    timeline = TimelineReader(table, column, lines).read(file.date_order, file.period)
    if timeline.lacks_year and _runs_through_years(timeline.periods):
        table.note(f"no column gives the year, so the {count:,} rows are read in their order.")
        first, last = text_of(column.cell(0)), text_of(column.cell(-1))
        return Timeline(np.arange(count)[:, None], timeline.length, first, last)
    return timeline._replace(periods=timeline.periods[:, None])


def _runs_through_years(periods: Integers) -> bool:
    cycle = int(periods.max()) + 1
    is_in_turn = bool((np.diff(periods) % cycle == 1).all())
    return is_in_turn and cycle in (4, 12, 52) and len(periods) > cycle


def _from_headers(table: LargeTable, file: DemandFile, roles: Roles, kept: Mask) -> Timeline:
    headers = _headers_with_years(table, roles)
    if len(set(headers)) < len(headers):
        table.refuse(
            "some periods head two columns. Give each its year, as in Jan 2024, "
            "or keep one kind of quantity.",
            table.reading.header_row,
        )
    column = Column("", encode(headers))
    first = any_period(headers[0])
    year = next(filter(is_year, roles.others), None)
    if year and isinstance(first, Label) and first.year is None:
        roles.others.remove(year)
        table.reading.roles[year.positions[0]] = "period"
        down = year.recoded(np.repeat(year.codes[kept], len(headers)))
        column = joined([down, column.recoded(np.tile(column.codes, int(kept.sum())))])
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
