"""A report may list each product in a block of rows under a heading, with no column to name it."""

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.tables.column import Mask
from sweep.tables.file import text_of
from sweep.tables.large_table import LargeTable


def find_headings(table: LargeTable, values: Floats, is_data: Mask) -> dict[int, str]:
    """The text of each row that stands between rows of data and has no numbers, by its line."""
    if is_data.all():
        return {}
    first, last = np.flatnonzero(is_data)[[0, -1]]
    headings = {}
    for row in np.flatnonzero(~is_data & np.isnan(values).all(axis=1)).tolist():
        texts = (text_of(column.cell(row)) for column in table.columns)
        if first < row < last and (text := next(filter(None, texts), "")):
            headings[int(table.lines[row])] = text
    return headings


def check_blocks(
    table: LargeTable, headings: dict[int, str], lines: Integers, nodes: Integers, periods: Integers
) -> None:
    """Refuse blocks that cover the same time at one node. Each row is on one of `lines`."""
    starts = list(headings)
    block_count = len(starts) + 1
    groups, group_of = np.unique(
        nodes[:, 0] * block_count + np.searchsorted(starts, lines), return_inverse=True
    )
    first, last = np.full(len(groups), periods.max()), np.full(len(groups), periods.min())
    np.minimum.at(first, group_of, periods.min(axis=1))
    np.maximum.at(last, group_of, periods.max(axis=1))

    order = np.lexsort((first, groups // block_count))
    node, block = np.divmod(groups[order], block_count)
    overlaps = (node[1:] == node[:-1]) & (first[order][1:] < last[order][:-1])
    if overlaps.any():
        later_block = np.maximum(block[1:], block[:-1])[overlaps].min()
        line = starts[later_block - 1]
        table.ask(
            f"the rows under '{headings[line]}' cover the same periods as rows above it, so they "
            "may be another product's. If so, name each row's product in a column.",
            {"Add them all up": {"products": "sum"}},
            line,
        )
