"""Columns which say that some rows are no sales: a status, a flag, or a kind of movement."""

import re
from collections import Counter
from datetime import date

import numpy as np

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import filtering, handle, ignoring
from sweep.problems.inventory.sales.roles import Roles
from sweep.support.wording import listing
from sweep.tables.column import Column, Mask, combine
from sweep.tables.file import text_of
from sweep.tables.header import word_set, words
from sweep.tables.large_table import LargeTable
from sweep.tables.period_labels import any_period

_MOST_KINDS = 30
_YES, _NO = word_set("1 y yes true t x ja"), word_set("0 n no false f nein")


def check_marks(table: LargeTable, roles: Roles, counted: Mask) -> None:
    """`counted` has the rows that would count as demand."""
    for column in roles.others:
        marks = _marks(column)
        if (marked := _dated_as_cancelled(column) & counted).any():
            finding, condition = f"some rows have a date under '{column.name}'", "="
        elif marks and (marked := column.among(marks) & counted).any():
            finding = f"'{handle(column)}' marks some rows as {listing(marks)}"
            condition = f"!={'+'.join(marks)}"
        else:
            _check_movements(table, roles, column, counted)
            continue
        answers = {
            "Leave those out": filtering(table, column, condition),
            "Count them": ignoring(table, [column]),
        }
        table.ask(f"{finding}, so they may be no demand.", answers, table.line(marked))


def names_movements(column: Column) -> bool:
    """Such as "Movement code" or "Transaction type", or a bare "Type" that holds codes."""
    if not 1 < len(column.sample) <= _MOST_KINDS or column.share(_is_date):
        return False
    if column.words & (vocabulary.QUANTITY_WORDS | vocabulary.MONEY_WORDS | {"value", "amount"}):
        return False
    kinds = vocabulary.KIND_WORDS - {"status", "state"} | {"code", "reason", "typ", "tipo"}
    if column.words and column.words <= kinds:
        return column.share(lambda cell: re.fullmatch(r"[A-Z\d]{1,4}", text_of(cell))) == 1
    has_kind = column.words & kinds and column.words & vocabulary.MOVEMENT_WORDS
    return bool(has_kind or vocabulary.MOVEMENT_HEADER.search(column.plain))


def says_receipt(column: Column) -> Mask | bool:
    if not column.words & vocabulary.KIND_WORDS and not names_movements(column):
        return False
    return column.where(lambda cell: words(text_of(cell)) & vocabulary.RECEIPTS)


def _check_movements(table: LargeTable, roles: Roles, column: Column, counted: Mask) -> None:
    if not names_movements(column):
        return
    rows = Counter[str]()
    for cell, count in zip(column.cells, np.bincount(column.codes, counted), strict=False):
        rows[text_of(cell)] += int(count)
    kinds = [kind for kind, count in rows.most_common() if count]
    are_sales = all(kind.casefold() in vocabulary.WAYS_OF_SELLING for kind in kinds)
    if are_sales or not 1 < len(kinds) < counted.sum():
        return
    # The type of a product, or of a shop, is the same in all of its rows.
    for owner in filter(None, [roles.product, roles.node]):
        if len(combine([owner, column]).cells) == len(owner.cells):
            return
    answers = {
        f"Only '{kind}' is demand": filtering(table, column, f"={kind}") for kind in kinds[:4]
    }
    table.ask(
        f"'{column.name}' may tell receipts and transfers from issues. Which of "
        f"{listing(sorted(kinds), _MOST_KINDS)} are demand? In demand.filter, join several with +.",
        answers | {"All are demand": ignoring(table, [column])},
    )


def _is_date(cell: object) -> bool:
    return isinstance(any_period(cell), date)


def _dated_as_cancelled(column: Column) -> Mask | bool:
    """Under a header such as "Cancelled at", which is blank for an order that stands."""
    is_named = column.words & vocabulary.NOT_A_SALE and "" in column.cells
    return column.where(_is_date) if is_named else False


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
