"""Which column, or pair of columns, says when the demand arose."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import ask_which
from sweep.problems.key_columns import KEY_WORDS
from sweep.tables.column import Column, Encoded, combine
from sweep.tables.durations import unit_in_header
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.numbers import is_number
from sweep.tables.period_labels import Label, any_period, is_bare_number
from sweep.tables.serial_dates import as_date, is_calendar
from sweep.tables.totals import is_total

# Of a column's distinct cells. The rest are reported by row when the column is read.
_LEAST_SHARE = 0.5


def choose_period(table: LargeTable, columns: Sequence[Column]) -> list[Column]:
    """The finest of the columns that hold periods; with the year, if that stands apart."""
    years = [column for column in columns if is_year(column)]
    found = [column for column in columns if column not in years and _holds_periods(column)]
    found = _without_incomplete(table, found or list(filter(_holds_serial_dates, columns)))
    found = [c for c in found if not c.words & vocabulary.OTHER_DATE_WORDS] or found
    choices = _choices(found, years)
    if not choices or _count(max(choices, key=_count)) == 1:
        choices += [[column] for column in [c for c in found if not _is_complete(c)] or years]
    if len(choices) <= 1:
        return choices[0] if choices else []

    # Of equally fine ones, a date says the most.
    finest = max(choices, key=lambda choice: (_count(choice), is_dated(choice[0])))
    rivals = [choice for choice in choices if _is_rival(choice, finest)]
    if rivals:
        names = ["+".join(column.name for column in choice) for choice in [finest, *rivals]]
        ask_which(table, "period", "period_column", names)
    return finest


def longer_periods(columns: Sequence[Column]) -> list[list[Column]]:
    """Those that give weeks, months or the like, the finest first."""
    years = [column for column in columns if is_year(column)]
    found = [c for c in columns if c not in years and _holds_periods(c)]
    found = [c for c in found if unit_of(c) != "day" and (unit_of(c) or not is_dated(c))]
    alone = [[column] for column in found if not years and not _is_complete(column)]
    return sorted(_choices(found, years) + alone, key=_count, reverse=True)


def _choices(found: Sequence[Column], years: Sequence[Column]) -> list[list[Column]]:
    choices = [[column] for column in found if _is_complete(column)]
    yearless = [column for column in found if not _is_complete(column)]
    # Weekdays and hours repeat within any period.
    days = [column for column in yearless if unit_of(column) == "day"]
    for column in yearless:
        if years and column not in days:
            choices.append([_year_of(column, years), column])
            if days and unit_of(column) == "month" and "week" not in days[0].plain:
                choices.append([_year_of(column, years), column, days[0]])
    return choices


def _without_incomplete(table: LargeTable, found: list[Column]) -> list[Column]:
    """Dates that many rows lack give way to others, as fine, which every row has."""
    columns = [column for column in found if is_dated(column)]
    if len(columns) < 2:
        return found
    has_date = {column: column.where(partial(_is_date, column)) for column in columns}
    rows = np.any(list(has_date.values()), axis=0)
    whole = [column for column in columns if has_date[column][rows].all()]
    finest = max((len(column.cells) for column in whole), default=0)
    lacking = {
        column: int(np.count_nonzero(rows & ~has_date[column]))
        for column in columns
        if column not in whole and len(column.cells) <= 2 * finest and not _is_outline(column)
    }
    # A few such rows are slips, and are reported when the column is read.
    lacking = {column: n for column, n in lacking.items() if n > max(2, 0.02 * rows.sum())}
    for column, count in lacking.items():
        if not column.words & vocabulary.OTHER_DATE_WORDS:
            table.warn(f"'{column.name}' is not the period, as {count:,} rows have no date there.")
    return [column for column in found if column not in lacking]


def _is_outline(column: Column) -> bool:
    """Whether each date stands once, above rows that leave it blank, as in a pivot table."""
    written = column.codes[column.where(lambda cell: cell != "")]
    is_first = column.positions == (0,) and column.cell(0) != ""
    return is_first and "" in column.cells and len(np.unique(written)) == len(written)


def joined(columns: Sequence[Column], is_in_order: bool = False) -> Column:
    """One column of periods, from a year and a month, week or period, and perhaps a day.

    With `is_in_order`, any year's January may follow its December, as a fiscal year's may.
    """
    if len(columns) == 1:
        return columns[0]
    columns = sorted(columns, key=lambda c: (not is_year(c), unit_of(c) == "day"))
    parts, codes = combine(columns)
    periods = [_period_of(cells, unit_of(columns[1])) for cells in parts]
    is_fiscal = columns[0].words & {"fiscal", "fy"} or columns[0].share(_end_of_split_year)
    if (is_fiscal or is_in_order) and columns[1].share(lambda cell: str(cell).isalpha()):
        periods = _in_calendar_years(periods)
    positions = [position for column in columns for position in column.positions]
    return Column(" and ".join(c.name for c in columns), Encoded(periods, codes), positions)


def _period_of(cells: Sequence[Any], unit: str | None) -> Any:
    """What cannot be read stays text, for the complaint to show."""
    year, part, *days = map(any_period, [_end_of_split_year(cells[0]) or cells[0], *cells[1:]])
    if isinstance(year, Label) and isinstance(part, Label):
        full_year = year.number if year.number > 99 else 2000 + year.number
        if not days:
            return Label(part.unit or unit or "period", full_year, part.number)
        if isinstance(days[0], Label):
            with suppress(ValueError):
                return date(full_year, part.number, days[0].number)
    return " ".join(map(text_of, cells)).strip()


def _end_of_split_year(cell: Any) -> int | None:
    """2024 for the year "2023/24"."""
    found = re.fullmatch(r"(?:FY ?)?(?:20)?(\d\d)[-/](?:20)?(\d\d)", text_of(cell))
    return 2000 + int(found[2]) if found and int(found[2]) == int(found[1]) + 1 else None


def _in_calendar_years(periods: list[Any]) -> list[Any]:
    """A fiscal year's January may follow its December. The order of the file tells."""
    labels = [period for period in periods if isinstance(period, Label)]
    first_month = 1
    for before, after in pairwise(labels):
        if (after.year or 0) == (before.year or 0) + 1 and after.number == before.number % 12 + 1:
            first_month = after.number
        elif (before.year, before.number, after.number) == (after.year, 12, 1) and first_month == 1:
            first_month = next(label.number for label in labels if label.year == before.year)
    return [
        period._replace(year=(period.year or 0) - 1)
        if isinstance(period, Label) and 1 < first_month <= period.number
        else period
        for period in periods
    ]


def _holds_periods(column: Column) -> bool:
    periods = [_period_in(column, cell) for cell in column.sample if not is_total(text_of(cell))]
    parsed = [period for period in periods if period]
    if not parsed or len(parsed) < _LEAST_SHARE * len(periods):
        return False
    if column.plain in vocabulary.PERIOD:
        return True
    # "Weekly sales" and "Lead time" are numbers, and a code such as P01 may be a product's.
    not_time = vocabulary.QUANTITY_WORDS | vocabulary.VAGUE_QUANTITY_WORDS | vocabulary.MONEY_WORDS
    others = column.words - vocabulary.PERIOD_WORDS - vocabulary.YEAR_WORDS
    if all(isinstance(period, date) or period.year for period in parsed):
        texts = [text_of(cell) for cell in column.sample if _period_in(column, cell)]
        is_numeric = all(is_number(text) or text.replace(".", "").isdecimal() for text in texts)
        # 45292 may be an amount too, or a number of seconds.
        is_serial = is_numeric and any(as_date(cell) is not cell for cell in column.sample)
        amounts = not_time | vocabulary.OTHER_QUANTITY_WORDS | {"time", "total"}
        if is_serial and "date" not in column.words and column.words & amounts:
            return False
        return not is_numeric or bool(column.words & vocabulary.PERIOD_WORDS)
    if not column.words & vocabulary.PERIOD_WORDS or column.words & not_time:
        return False
    return others <= vocabulary.PERIOD_DETAIL_WORDS


def _holds_serial_dates(column: Column) -> bool:
    """Under a header in any language, day numbers show themselves by a week's or month's pace."""
    if column.words & KEY_WORDS["product"] or not is_dated(column):
        return False
    days = sorted({as_date(cell) for cell in column.cells if isinstance(as_date(cell), date)})
    return is_calendar(days) and (days[1] - days[0]).days > 1


def _period_in(column: Column, cell: Any) -> date | Label | None:
    return any_period(as_date(cell, column.name))


def _is_date(column: Column, cell: Any) -> bool:
    return isinstance(_period_in(column, cell), date)


def is_year(column: Column) -> bool:
    def is_one(cell: Any) -> bool:
        period = any_period(_end_of_split_year(cell) or cell)
        return is_bare_number(period) or is_total(text_of(cell))

    has_name = column.words & vocabulary.YEAR_WORDS and not column.words & vocabulary.PERIOD_WORDS
    is_about_time = column.words - vocabulary.YEAR_WORDS <= vocabulary.PERIOD_DETAIL_WORDS
    return bool(has_name and is_about_time and column.share(is_one) >= _LEAST_SHARE)


def _year_of(column: Column, years: Sequence[Column]) -> Column:
    """A fiscal week goes with the fiscal year."""
    return max(years, key=lambda year: len(year.words & column.words) - len(year.words) / 10)


def unit_of(column: Column) -> str | None:
    labels = [period for period in map(any_period, column.sample) if isinstance(period, Label)]
    return (labels[0].unit if labels else None) or unit_in_header(column.name)


def is_dated(column: Column) -> bool:
    return column.share(partial(_is_date, column)) >= _LEAST_SHARE


def _is_complete(column: Column) -> bool:
    """Whether it needs no year beside it."""

    def is_complete(cell: Any) -> bool:
        period: Any = _period_in(column, cell)
        return bool(period and (period.year or period.number > 366))

    return column.share(is_complete) >= _LEAST_SHARE


def _count(columns: Sequence[Column]) -> int:
    return len(columns[0].cells if len(columns) == 1 else combine(columns).cells)


def _is_rival(choice: list[Column], finest: list[Column]) -> bool:
    """Another date, which does not follow from the chosen one."""
    if choice is finest or len(choice) > 1 or not is_dated(choice[0]):
        return False
    return _count([*finest, *choice]) > _count(finest)
