"""Which column holds the demand, and which hold money."""

from collections.abc import Sequence
from typing import Any

from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import ask_which, column_answers, handle
from sweep.problems.inventory.sales.row_numbers import is_index
from sweep.problems.key_columns import KEY_WORDS
from sweep.support.questions import OpenQuestionsError
from sweep.support.wording import listing
from sweep.tables.column import Column
from sweep.tables.durations import split_unit
from sweep.tables.large_table import LargeTable
from sweep.tables.numbers import currencies, is_blank, is_number, parse_number
from sweep.tables.reading import Reading
from sweep.tables.totals import is_total

_ROWS_COMPARED, _LEAST_DISTINCT_COUNTS = 400, 6


class UnnamedQuantitiesError(OpenQuestionsError):
    """Several columns hold numbers, and no header says what they are. Each may be a product."""

    names: list[str]
    reading: Reading


def holds_numbers(column: Column) -> bool:
    def is_quantity(cell: Any) -> bool:
        return is_blank(cell) or is_number(cell) or is_number(split_unit(cell)[0])

    return column.share(is_quantity) >= 0.5


def is_money(column: Column) -> bool:
    has_name = column.words & vocabulary.MONEY_WORDS and holds_numbers(column)
    return bool(has_name or currencies(column.sample))


def choose_quantity(
    table: LargeTable, columns: Sequence[Column], has_products: bool, is_plan: bool
) -> Column:
    """The one column that its header and its contents both allow."""
    usable = [column for column in columns if not is_money(column)]
    numeric = [column for column in usable if holds_numbers(column)]
    allowed = [c for c in usable if not _is_other_quantity(c)]
    clear = [column for column in allowed if _is_clearly_quantity(column)]
    likely = [c for c in allowed if c in numeric and _may_be_quantity(c)]
    unknown = [c for c in allowed if c in numeric and c not in likely and _may_be_anything(c)]
    if len(parts := [c for c in unknown if not is_total(c.name)]) > 1:
        unknown = parts
    # "Units" may hold EA and CS. If nothing holds numbers, the complaint is about its cells.
    clear = [c for c in clear if c in numeric] or ([] if likely or unknown else clear)

    candidates = [column for column in clear if column.plain == "demand"] or clear or likely
    if not clear and (not likely or all(map(_has_cents, likely))):
        candidates = likely + unknown
    # Two products may well sell alike.
    if clear or likely or has_products or not is_plan:
        candidates = _without_copies(candidates)
    if len(candidates) == 1:
        if not clear:
            _check_uncertain(table, candidates[0], columns)
        return candidates[0]

    names = [handle(column) for column in candidates or columns if holds_numbers(column)]
    if candidates and names:
        try:
            ask_which(table, "quantity", "demand_column", names)
        except OpenQuestionsError as error:
            if clear or likely or has_products:
                raise
            unnamed = UnnamedQuantitiesError(error.questions)
            unnamed.names, unnamed.reading = [column.name for column in unknown], table.reading
            raise unnamed from None
    if names:
        table.ask(
            f"no column is a quantity sold: {listing(names)} looks like money, or like something "
            "else. If it is, export the units.",
            column_answers(table, "quantity after all", "demand_column", names),
        )
    table.refuse(
        f"no 'demand' column among {listing(table.header)}. Give a period and then a column for "
        "each node, or the columns period, node and demand."
    )


def _check_uncertain(table: LargeTable, chosen: Column, columns: Sequence[Column]) -> None:
    """For a column whose header does not clearly name a quantity."""
    confirm = {"demand_column": chosen.name}
    for price in columns:
        if "price" in price.words and is_money(price) and _is_multiple(chosen, price):
            table.ask(
                f"'{chosen.name}' is always a whole multiple of '{price.name}', so it is likely "
                "money. If it is, export the units.",
                {"It does hold the units": confirm},
            )
    has_currency = any("currency" in column.words for column in columns)
    has_other_money = any(is_money(column) and holds_numbers(column) for column in columns)
    if _has_cents(chosen) or (has_currency and not has_other_money):
        table.warn(f"'{chosen.name}' is read as units, but its values look like money.")
    elif not (_may_be_quantity(chosen) or chosen.words & vocabulary.OUTFLOW_WORDS):
        doubt = f"'{chosen.name}' is read as the units sold, because no other column could be."
        table.advise(f"{doubt} If that is right", confirm)


def _is_multiple(amount: Column, price: Column) -> bool:
    """Whether the first rows show, beyond chance, that the amount is a count times the price."""
    counts = set()
    for row in range(min(len(amount.codes), _ROWS_COMPARED)):
        total, each = _number(amount.cell(row)), _number(price.cell(row))
        if total and each and each > 1:
            counts.add(round(total / each, 3))
    return len(counts) >= _LEAST_DISTINCT_COUNTS and all(count % 1 == 0 for count in counts)


def _number(cell: Any) -> float | None:
    return parse_number(cell, "point") or parse_number(cell, "comma")


def _is_other_quantity(column: Column) -> bool:
    comes_in = "in" in column.words and column.plain.endswith("in")
    return comes_in or bool(column.words & vocabulary.OTHER_QUANTITY_WORDS)


def _is_clearly_quantity(column: Column) -> bool:
    others = column.words - vocabulary.QUANTITY_WORDS
    is_plain = column.plain in ("unitssold", "quantitysold", "orderqty", "orderquantity")
    return is_plain or (others != column.words and others <= vocabulary.NEUTRAL_WORDS)


def _may_be_quantity(column: Column) -> bool:
    return bool(column.words & (vocabulary.QUANTITY_WORDS | vocabulary.VAGUE_QUANTITY_WORDS))


def _may_be_anything(column: Column) -> bool:
    known = vocabulary.ADDITIVE_WORDS | vocabulary.PERIOD_WORDS | vocabulary.YEAR_WORDS
    if is_index(column) or vocabulary.CONSTRAINT.search(column.plain):
        return False
    return not column.words & (known | KEY_WORDS["product"])


def _has_cents(column: Column) -> bool:
    values = [_number(cell) for cell in column.sample]
    fractions = [value for value in values if value and value % 1]
    in_cents = all(abs(100 * value - round(100 * value)) < 1e-6 for value in fractions)
    return in_cents and 2 * len(fractions) > len(values)


def _without_copies(columns: list[Column]) -> list[Column]:
    return [c for place, c in enumerate(columns) if not any(map(c.is_copy_of, columns[:place]))]
