"""Checks that a reading accounts for everything in the file."""

import unicodedata

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.spelling import suggest
from sweep.problems.inventory.sales import vocabulary
from sweep.problems.inventory.sales.options import DemandFile, NodeNames
from sweep.problems.inventory.sales.quantities import read_quantities
from sweep.problems.inventory.sales.quantity_column import holds_numbers, is_money
from sweep.problems.inventory.sales.roles import Roles
from sweep.support.wording import listing, override
from sweep.tables.column import Column, Mask
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable
from sweep.tables.numbers import is_number
from sweep.tables.totals import is_total

# A larger table is checked on every row of some of its periods.
_MOST_ROWS_CHECKED = 100_000


def check_further_quantities(
    table: LargeTable, file: DemandFile, nodes: NodeNames, roles: Roles, values: Floats, kept: Mask
) -> None:
    """Beside a column for each node, any other column of numbers may be a node misspelt."""
    strangers = []
    for column in list(roles.others):
        if not column.name or not column.share(is_number):
            continue
        if is_total(column.name) or _sums(table, column, values, kept):
            table.note(f"the column '{column.name}' is a total, and is passed over.")
            roles.others.remove(column)
        elif roles.across == "nodes" and not _has_known_header(column):
            strangers.append(column.name)
    if strangers and file.unknown_nodes:
        table.note(f"not in the network, and left out: {listing(strangers)}.")
        roles.others = [column for column in roles.others if column.name not in strangers]
    elif strangers:
        table.refuse(
            f"the network has no node for the demand under {listing(strangers)}. "
            f"{suggest(strangers[0], nodes.all)} Correct the name, or set "
            f"{override('demand.ignore_columns', '+'.join(strangers[:10]))}, or keep only the "
            "network's nodes with demand.unknown_nodes=ignore."
        )


def _sums(table: LargeTable, column: Column, values: Floats, kept: Mask) -> bool:
    if values.shape[1] < 2 or column.share(is_number) < 0.5:
        return False
    own = np.nan_to_num(read_quantities(table, [column]).values[kept, 0], posinf=0.0)
    return bool(own.any() and np.allclose(own, np.nansum(values[kept], axis=1), rtol=1e-6))


def _has_known_header(column: Column) -> bool:
    known = vocabulary.PERIOD_WORDS | vocabulary.YEAR_WORDS | vocabulary.PERIOD_DETAIL_WORDS
    return is_money(column) or bool(column.words and column.words <= known)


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
    for suspect in suspects:
        is_numeric = holds_numbers(suspect)
        if is_numeric and slots.max() + 1 == len(slots):
            continue
        column = suspect.select(rows)
        if not _tells_apart(column, slots, periods, needs_uniqueness=is_numeric):
            if not is_numeric and not roles.product and _is_free(column, periods, owners[checked]):
                table.warn(_ignored(column))
            continue
        values = [text_of(column.cells[code]) for code in np.unique(column.codes)]
        if not column.name:
            table.refuse(
                "rows that share a period and a node differ in the first column "
                f"({listing(list(filter(None, values)), 4)}). Give it a header, such as Product."
            )
        choices = [f"keep one with {override('demand.filter', f'{column.name}={values[0]}')}"]
        if not roles.product:
            choices.append(
                f"read them as products with {override('demand.product_column', column.name)}"
            )
        table.refuse(
            f"rows that share a period and a node differ under '{column.name}' "
            f"({listing(values, 4)}). You can {', or '.join(choices)}, or add them up with "
            f"{override('demand.ignore_columns', column.name)}."
        )


def _ignored(column: Column) -> str:
    if not column.name:
        return "the first column is ignored. If it names products, give it the header Product."
    option = override("demand.product_column", column.name)
    return f"'{column.name}' is ignored. If it names products, set {option}."


def may_tell_apart(column: Column) -> bool:
    harmless = (
        vocabulary.ADDITIVE_WORDS
        | vocabulary.QUANTITY_WORDS
        | vocabulary.VAGUE_QUANTITY_WORDS
        | vocabulary.OTHER_DATE_WORDS
        | (vocabulary.OTHER_QUANTITY_WORDS - {"id", "nr"})
        | {"day", "date", "weekday"}
    )
    names_a_product = column.words & vocabulary.PRODUCT_WORDS
    is_movement = "type" in column.words and column.words & vocabulary.MOVEMENT_WORDS
    is_harmless = column.words & harmless and not (names_a_product or is_movement)
    # Without a header, the first column may hold labels, and any other holds remarks.
    has_labels = column.name or (column.positions == (0,) and not holds_numbers(column))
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
