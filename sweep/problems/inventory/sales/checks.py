"""Checks that a reading accounts for everything in the file."""

import unicodedata
from typing import NoReturn

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.choices import filtering, handle, ignoring
from sweep.problems.inventory.sales.quantity_column import holds_numbers, is_money
from sweep.problems.inventory.sales.roles import Roles
from sweep.problems.inventory.sales.row_numbers import is_index
from sweep.problems.key_columns import KEY_WORDS
from sweep.support.wording import listing
from sweep.tables.column import Column, Mask
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable

# A larger table is checked on every row of some of its periods.
_MOST_ROWS_CHECKED = 100_000
_MOST_TO_PICK_FROM = 10


def check_shared_periods(
    table: LargeTable, roles: Roles, kept: Mask, periods: Integers, owners: Integers
) -> None:
    """Rows of one period and owner are added up, unless another column tells them apart.

    An owner is a node and a product. Both arrays have a value for each kept row.
    """
    suspects = [column for column in roles.others if may_tell_apart(column)]
    if not suspects:
        return
    checked = np.ones(len(periods), dtype=bool)
    if len(periods) > _MOST_ROWS_CHECKED:
        every = min(1 + len(periods) // _MOST_ROWS_CHECKED, max(int(periods.max()) // 3, 1))
        checked = periods % every == 0
    rows = kept.copy()
    rows[kept] = checked
    periods = periods[checked]
    slots = np.unique(owners[checked] * (periods.max() + 1) + periods, return_inverse=True)[1]
    telling = []
    for suspect in suspects:
        is_numeric = holds_numbers(suspect) and not _may_be_codes(suspect, roles)
        if is_numeric and slots.max() + 1 == len(slots):
            continue
        column = suspect.select(rows)
        if _tells_apart(column, slots, periods, needs_uniqueness=is_numeric):
            telling.append(column)
        elif not is_numeric and not roles.product and _is_free(column, periods, owners[checked]):
            name = handle(column)
            table.advise(f"'{name}' is ignored. If it names products", {"product_column": name})
    if telling:
        _ask_about_repeats(table, telling, bool(roles.product))


def _may_be_codes(column: Column, roles: Roles) -> bool:
    """With periods across, a product has one row, so its code need not come back."""
    if roles.across != "periods" or roles.product or is_index(column):
        return False
    is_named = column.words & {"id", "no", "nr", "code", "number", "ref", "key"}
    return bool(is_named) and column.share(lambda cell: text_of(cell).isdecimal()) == 1


def _ask_about_repeats(table: LargeTable, columns: list[Column], has_products: bool) -> NoReturn:
    values = {
        column: [text_of(column.cells[code]) for code in np.unique(column.codes)]
        for column in columns
    }
    answers = {
        f"'{handle(column)}' names the products": {"product_column": handle(column)}
        for column in ([] if has_products else columns[:2])
    } | {"Add them up": ignoring(table, columns)}
    first, *others = columns
    examples = values[first][: 1 if others else 2]
    for value in examples if len(values[first]) <= _MOST_TO_PICK_FROM else ():
        only = filtering(table, first, f"={value}") | (ignoring(table, others) if others else {})
        answers[f"Keep only the rows with '{value}' under '{handle(first)}'"] = only
    shown = [f"'{handle(column)}' ({listing(values[column], 4)})" for column in columns]
    table.ask(f"rows that share a period and a node differ under {listing(shown)}.", answers)


def may_tell_apart(column: Column) -> bool:
    harmless = (
        vocabulary.ADDITIVE_WORDS
        | vocabulary.QUANTITY_WORDS
        | vocabulary.VAGUE_QUANTITY_WORDS
        | vocabulary.OTHER_DATE_WORDS
        | (vocabulary.OTHER_QUANTITY_WORDS - {"id", "nr"})
        | {"day", "date", "weekday"}
    )
    is_harmless = column.words & harmless and not column.words & KEY_WORDS["product"]
    # Without a header, the first column may hold labels, and any other holds remarks.
    is_first = column.positions == (0,) and not holds_numbers(column)
    has_labels = is_first or not is_index(column)
    return bool(has_labels) and not is_harmless and not is_money(column)


def _is_free(column: Column, periods: Integers, owners: Integers) -> bool:
    """Whether its values come back, and follow from neither the period nor the owner."""
    if column.words & vocabulary.KIND_WORDS or 2 * len(np.unique(column.codes)) > len(periods):
        return False
    pairs = ((by, by * len(column.cells) + column.codes) for by in (periods, owners))
    return all(len(np.unique(both)) > len(np.unique(by)) for by, both in pairs)


def _tells_apart(
    column: Column, slots: Integers, periods: Integers, needs_uniqueness: bool
) -> bool:
    def pairs_with(numbers: Integers) -> int:
        return len(np.unique(numbers * len(column.cells) + column.codes))

    distinct, in_slots = len(np.unique(column.codes)), pairs_with(slots)
    # An order's number belongs to one period. A product comes back in many.
    comes_back = pairs_with(periods) >= 1.2 * distinct or not periods.max()
    # Any measurement differs from row to row, but only a code never repeats within a period.
    is_code = not needs_uniqueness or (in_slots >= 0.95 * len(slots) and 3 * distinct <= len(slots))
    return bool(in_slots > slots.max() + 1 and comes_back and is_code)


def check_spellings(table: LargeTable, products: Column) -> None:
    """Names that differ only in case, spacing or a final full stop may be one product's."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(map(text_of, products.cells)):
        folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        spellings.setdefault("".join(folded.split()), []).append(f"'{name}'")
    if alike := [" and ".join(names) for names in spellings.values() if len(names) > 1]:
        table.warn(
            f"these are read as different products: {listing(alike, 5)}. If they are the same, "
            "spell them alike."
        )


def are_doubled(slots: Integers, quantities: Floats) -> bool:
    """Whether rows repeat as they do in two exports that overlap: twice, and exactly."""
    counts = np.bincount(slots)
    if counts.max() != 2:
        return False
    sums, squares = (np.bincount(slots, each)[counts == 2] for each in (quantities, quantities**2))
    return bool(np.count_nonzero(sums) >= 4 and np.allclose(sums**2, 2 * squares))


def starts_again(slots: Integers) -> bool:
    """Whether the rows go through the whole history, and then through most of it again."""
    count = np.count_nonzero(np.bincount(slots))
    first_pass, rest = slots[:count], slots[count:]
    if count < 4 or np.bincount(first_pass).max() > 1:
        return False
    return bool(2 * np.count_nonzero(np.bincount(rest)) >= count)


def sum_of_the_others(table: Floats) -> int | None:
    """The column that is the sum of two or more others in every row, if there is one."""
    totals = table.sum(axis=0)
    largest = int(totals.argmax())
    if np.count_nonzero(totals) < 3 or np.count_nonzero(table[:, largest]) < 4:
        return None
    return largest if np.allclose(2 * table[:, largest], table.sum(axis=1), rtol=1e-6) else None


def are_running_totals(demand: Floats) -> bool:
    """Whether each node's figures never fall, and rise many times over by uneven steps."""
    selling = demand[:, demand.any(axis=0)]
    if len(selling) < 12 or not selling.size:
        return False
    steps = np.diff(selling, axis=0)
    rises_far = (selling[-1] >= 5 * selling[0]).all() and (steps > 0).mean() > 0.5
    return bool((steps >= 0).all() and rises_far and np.ptp(steps, axis=0).all())
