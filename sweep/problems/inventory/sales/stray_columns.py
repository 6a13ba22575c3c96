"""Beside a column for each node or period, another of numbers may be one that is misspelt."""

import calendar
import re
from datetime import date
from difflib import get_close_matches

import numpy as np

from engine.core.arrays import Floats
from engine.core.spelling import suggest
from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import handle, ignoring
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.quantities import read_quantities
from sweep.problems.inventory.sales.quantity_column import is_money
from sweep.problems.inventory.sales.roles import Roles
from sweep.problems.inventory.sales.row_numbers import is_index
from sweep.support.wording import counted, listing
from sweep.tables.column import Column, Mask
from sweep.tables.large_table import LargeTable
from sweep.tables.numbers import is_number
from sweep.tables.period_labels import any_period
from sweep.tables.totals import is_total


def check_further_quantities(
    table: LargeTable, file: DemandFile, nodes: NodeNames, roles: Roles, values: Floats, kept: Mask
) -> None:
    strangers, first = [], roles.quantities[0]
    for column in list(roles.others):
        is_among_periods = roles.across == "periods" and column.positions > first.positions
        if (is_index(column) and not is_among_periods) or not column.share(is_number):
            continue
        if is_total(column.name) or _sums(table, column, values, kept):
            table.note(f"the column '{column.name}' is a total, and is passed over.")
            roles.others.remove(column)
        elif roles.across == "nodes" and not _has_known_header(column):
            strangers.append(column)
        elif roles.across == "periods" and _may_be_a_period(table, column, roles, values, kept):
            table.ask(
                f"'{handle(column)}' stands with the periods and has numbers like theirs, but is "
                "not written as they are. If it is a period, mend its header.",
                {"It is no period: leave it out": ignoring(table, [column])},
                table.reading.header_row,
            )
    names = [column.name for column in strangers]
    if strangers and file.unknown_nodes:
        table.note(
            f"{counted(len(names), 'column')} left out, as the network lacks {listing(names)}."
        )
        roles.others = [column for column in roles.others if column not in strangers]
    elif strangers:
        table.ask(
            f"the network has no node for the demand under {listing(names)}. "
            f"{suggest(names[0], nodes.all)}",
            {"Keep only the network's nodes": {"unknown_nodes": "ignore"}},
        )


def _sums(table: LargeTable, column: Column, values: Floats, kept: Mask) -> bool:
    if values.shape[1] < 2 or column.share(is_number) < 0.5:
        return False
    own = np.nan_to_num(read_quantities(table, [column]).values[kept, 0], posinf=0.0)
    return bool(own.any() and np.allclose(own, np.nansum(values[kept], axis=1), rtol=1e-6))


def _may_be_a_period(
    table: LargeTable, column: Column, roles: Roles, values: Floats, kept: Mask
) -> bool:
    (first,), (last,) = roles.quantities[0].positions, roles.quantities[-1].positions
    (place,), headers = column.positions, [each.name for each in roles.quantities]
    other = (
        vocabulary.OTHER_QUANTITY_WORDS | vocabulary.YEAR_WORDS | vocabulary.PRODUCT_DETAIL_WORDS
    )
    if is_money(column) or column.words & other or vocabulary.CONSTRAINT.search(column.plain):
        return False
    is_beside = first - 1 <= place <= last + 1 and _resembles(column, headers)
    if not is_beside and not first < place < last:
        return False
    # A quarter's or a year's sum is larger than any period.
    own, theirs = (
        np.nan_to_num(each[kept], posinf=0.0).sum(axis=0)
        for each in (read_quantities(table, [column]).values, values)
    )
    return bool(0 < own[0] <= 1.5 * theirs.max())


def _resembles(column: Column, headers: list[str]) -> bool:
    """Such as "Dec-22*", "Jna", or a month that a spreadsheet has made into a date."""
    name = column.name
    if not name or isinstance(any_period(name), date) or any(map(any_period, column.words)):
        return True
    if re.search(r"\d", name):
        return bool(get_close_matches(name[: len(headers[0])], headers, cutoff=0.5))
    return len(column.plain) == 3 and bool(get_close_matches(name, calendar.month_abbr[1:]))


def _has_known_header(column: Column) -> bool:
    known = vocabulary.PERIOD_WORDS | vocabulary.YEAR_WORDS | vocabulary.PERIOD_DETAIL_WORDS
    is_known = is_money(column) or vocabulary.CONSTRAINT.search(column.plain)
    return bool(is_known) or bool(column.words and column.words <= known)
