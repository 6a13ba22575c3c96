"""Rows that are added up, such as those of each channel, may have their own sum among them."""

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.inventory.sales.choices import filtering
from sweep.problems.inventory.sales.quantity_column import holds_numbers
from sweep.tables.column import Column, Mask
from sweep.tables.file import TableFile, text_of
from sweep.tables.totals import is_total

# Past these sizes, only a label makes it worth adding up a column's groups.
_MOST_PARTS, _MOST_ROWS = 30, 200_000


def may_hold_a_sum(column: Column, rows: int) -> bool:
    is_small = len(column.sample) <= _MOST_PARTS and rows <= _MOST_ROWS
    return (is_small or column.share(_names_a_sum) > 0) and not holds_numbers(column)


def rows_of_the_sum(table: TableFile, column: Column, quantities: Floats) -> Mask:
    """Those that their label and their values both show to be a sum. One alone gets a warning."""
    sums = np.bincount(column.codes, quantities)
    largest = abs(sums).argmax()
    label, parts = text_of(column.cells[largest]), np.count_nonzero(sums) - 1
    adds_up = parts > 0 and np.isclose(2 * sums[largest], sums.sum(), rtol=1e-6)
    if adds_up and _names_a_sum(label):
        return column.among([label])
    if (adds_up and parts > 1) or (is_total(label) and parts > 0):
        table.advise(
            f"the rows with '{label}' under '{column.name}' may be the sum of others, and are "
            "added to them. If they are such a sum",
            filtering(table, column, f"!={label}"),
        )
    return np.zeros(len(quantities), dtype=bool)


def _names_a_sum(cell: object) -> bool:
    label = text_of(cell)
    return is_total(label) or label.casefold().split()[:1] == ["all"]
