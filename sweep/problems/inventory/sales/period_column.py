"""Which column, or pair of columns, says when the demand arose."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import column_choices
from sweep.support.wording import listing
from sweep.tables.column import Column, Encoded, combine
from sweep.tables.durations import unit_in_header
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import Label, any_period, is_bare_number
from sweep.tables.totals import is_total

# Of a column's distinct cells. The rest are reported by row when the column is read.
_LEAST_SHARE = 0.5


def choose_period(table: LargeTable, columns: Sequence[Column]) -> list[Column]:
    """The finest of the columns that hold periods; with the year, if that stands apart."""
    years = [column for column in columns if is_year(column)]
    found = [column for column in columns if column not in years and _holds_periods(column)]
    found = [c for c in found if not c.words & vocabulary.OTHER_DATE_WORDS] or found
    choices = [[column] for column in found if _is_complete(column)]
    partial = [column for column in found if not _is_complete(column)]
    # Weekdays and hours repeat within any period.
    days = [column for column in partial if _unit(column) == "day"]
    for column in partial:
        if years and column not in days:
            choices.append([_year_of(column, years), column])
            if days and _unit(column) == "month" and "week" not in days[0].plain:
                choices.append([_year_of(column, years), column, days[0]])
    if not choices or _count(max(choices, key=_count)) == 1:
        choices += [[column] for column in partial or years]
    if len(choices) <= 1:
        return choices[0] if choices else []

    # Of equally fine ones, a date says the most.
    finest = max(choices, key=lambda choice: (_count(choice), _is_dated(choice[0])))
    rivals = [choice for choice in choices if _is_rival(choice, finest)]
    if rivals:
        names = ["+".join(column.name for column in choice) for choice in [finest, *rivals]]
        options = column_choices(table, "period_column", names)
        table.refuse(f"the columns {listing(names)} could each be the period. Set {options}.")
    return finest


def joined(columns: Sequence[Column], is_in_order: bool = False) -> Column:
    """One column of periods, from a year and a month, week or period, and perhaps a day.

    With `is_in_order`, any year's January may follow its December, as a fiscal year's may.
    """
    if len(columns) == 1:
        return columns[0]
    columns = sorted(columns, key=lambda c: (not is_year(c), _unit(c) == "day"))
    parts, codes = combine(columns)
    periods = [_period_of(cells, _unit(columns[1])) for cells in parts]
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
    periods = [any_period(cell) for cell in column.sample if not is_total(text_of(cell))]
    parsed = [period for period in periods if period]
    if not parsed or len(parsed) < _LEAST_SHARE * len(periods):
        return False
    if column.plain in vocabulary.PERIOD:
        return True
    # "Weekly sales" and "Lead time" are numbers, and a code such as P01 may be a product's.
    not_time = vocabulary.QUANTITY_WORDS | vocabulary.VAGUE_QUANTITY_WORDS | vocabulary.MONEY_WORDS
    others = column.words - vocabulary.PERIOD_WORDS - vocabulary.YEAR_WORDS
    if all(isinstance(period, date) or period.year for period in parsed):
        is_numeric = all(text_of(cell).replace(".", "").isdecimal() for cell in column.sample)
        return not is_numeric or bool(column.words & vocabulary.PERIOD_WORDS)
    if not column.words & vocabulary.PERIOD_WORDS or column.words & not_time:
        return False
    return others <= vocabulary.PERIOD_DETAIL_WORDS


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


def _unit(column: Column) -> str | None:
    labels = [period for period in map(any_period, column.sample) if isinstance(period, Label)]
    return (labels[0].unit if labels else None) or unit_in_header(column.name)


def _is_dated(column: Column) -> bool:
    return column.share(lambda cell: isinstance(any_period(cell), date)) >= _LEAST_SHARE


def _is_complete(column: Column) -> bool:
    """Whether it needs no year beside it."""

    def is_complete(cell: Any) -> bool:
        period: Any = any_period(cell)
        return bool(period and (period.year or period.number > 366))

    return column.share(is_complete) >= _LEAST_SHARE


def _count(columns: Sequence[Column]) -> int:
    return len(columns[0].cells if len(columns) == 1 else combine(columns).cells)


def _is_rival(choice: list[Column], finest: list[Column]) -> bool:
    """Another date, which does not follow from the chosen one."""
    if choice is finest or len(choice) > 1 or not _is_dated(choice[0]):
        return False
    return _count([*finest, *choice]) > _count(finest)
