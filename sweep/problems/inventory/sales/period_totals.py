"""Rows that are totals of a week or a month, although each has a date as well."""

import math
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from engine.core.arrays import Integers
from sweep.problems.inventory.sales.options import DemandFile
from sweep.problems.inventory.sales.period_column import is_dated, joined, longer_periods, unit_of
from sweep.problems.inventory.sales.roles import Roles
from sweep.tables.calendars import ticks_of_dates
from sweep.tables.column import Column, Mask, combine
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import parse_period
from sweep.tables.serial_dates import as_date


def with_period_of_totals(table: LargeTable, file: DemandFile, roles: Roles, kept: Mask) -> Roles:
    """Where each product has one row for each week, a date beside it only says when it was made."""
    if file.period_column or len(roles.period) != 1 or not is_dated(roles.period[0]):
        return roles
    most_owners = math.prod(len(each.cells) for each in (roles.node, roles.product) if each)
    for columns in longer_periods(roles.others):
        # Order lines, of which there may be millions, mostly fail this quick test.
        if kept.sum() > most_owners * math.prod(len(each.cells) for each in columns):
            continue
        coarse = joined(columns).select(kept)
        unit = unit_of(columns[-1])
        if file.period in (None, unit) and _are_totals(coarse, owners_of(roles, kept)):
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


def owners_of(roles: Roles, kept: Mask) -> Integers:
    """A number for each kept row, which the rows of one node and product share."""
    labels = [column for column in (roles.node, roles.product) if column]
    codes = combine(labels).codes if labels else np.zeros(len(kept))
    return np.unique(codes[kept], return_inverse=True)[1]
