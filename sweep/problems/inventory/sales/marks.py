"""Columns which say that some rows are no sales: a status, or a flag for cancelled orders."""

from datetime import date
from typing import NoReturn

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.roles import Roles
from sweep.support.wording import listing, override
from sweep.tables.column import Column, Mask
from sweep.tables.file import text_of
from sweep.tables.header import word_set, words
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import any_period

_MOST_KINDS = 30
_YES, _NO = word_set("1 y yes true t x ja"), word_set("0 n no false f nein")


def check_marks(table: LargeTable, roles: Roles, counted: Mask) -> None:
    """`counted` has the rows that would count as demand."""
    for column in roles.others:
        if (dated := _dated_as_cancelled(column, counted)) is not None:
            _refuse(table, column, dated, f"some rows have a date under '{column.name}'", "=")
        marks = _marks(column)
        if marks and (marked := column.among(marks) & counted).any():
            finding = f"'{column.name}' marks some rows as {listing(marks)}"
            _refuse(table, column, marked, finding, f"!={'+'.join(marks)}")


def _refuse(
    table: LargeTable, column: Column, rows: Mask, finding: str, condition: str
) -> NoReturn:
    leave_out = override("demand.filter", column.name + condition)
    count = override("demand.ignore_columns", column.name)
    table.refuse(
        f"{finding}, so they may be no demand. Leave those out with {leave_out}, or count them "
        f"with {count}.",
        table.line(rows),
    )


def _dated_as_cancelled(column: Column, counted: Mask) -> Mask | None:
    """Under a header such as "Cancelled at", which is blank for an order that stands."""
    if not column.words & vocabulary.NOT_A_SALE or "" not in column.cells:
        return None
    dated = column.where(lambda cell: isinstance(any_period(cell), date)) & counted
    return dated if dated.any() else None


def _marks(column: Column) -> list[str]:
    if len(column.sample) > _MOST_KINDS:
        return []
    if column.words & vocabulary.NOT_A_SALE:
        cells = {text_of(cell): text_of(cell).casefold() for cell in column.cells if cell != ""}
        is_flag = set(cells.values()) <= _YES | _NO and not column.words & vocabulary.QUANTITY_WORDS
        return [cell for cell, answer in cells.items() if is_flag and answer in _YES]
    if column.words & vocabulary.KIND_WORDS:
        known = vocabulary.NOT_A_SALE | vocabulary.OTHER_MOVEMENTS
        cells = {text_of(cell): text_of(cell).casefold() for cell in column.cells}
        return [cell for cell, text in cells.items() if words(cell) & known or text == "in"]
    if column.share(_is_no_sale):
        return [text_of(cell) for cell in column.cells if _is_no_sale(cell)]
    return []


def _is_no_sale(cell: object) -> bool:
    return str(cell).casefold() in vocabulary.NOT_A_SALE
