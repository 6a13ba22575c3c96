"""Order-up-to levels: node, level."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.keyed_table import Chosen, KeyedFile, KeyedTable, check_named
from sweep.support.wording import listing
from sweep.tables.file import FileSettings

_VOCABULARY = {
    "level": "levels stocklevel orderupto orderuptolevel basestock target targetlevel rsl",
}


def levels_table(
    file: FileSettings, chosen: Chosen | None = None, nodes: Sequence[str] = ()
) -> KeyedTable:
    table = KeyedTable(file, "levels", _VOCABULARY, chosen=chosen, nodes=nodes)
    if isinstance(file, KeyedFile):
        check_named(file, [table])
    return table


def read_levels(file: FileSettings, nodes: Sequence[str]) -> Floats:
    return levels_of(levels_table(file, nodes=nodes), nodes)


def levels_of(table: KeyedTable, nodes: Sequence[str]) -> Floats:
    node, level = table.required("node", "level")
    table.drop_totals(node, nodes)
    levels = np.full(len(nodes), np.nan)
    places = table.lookup(node, nodes)
    table.refuse_repeats(places, "this node")
    rows = zip(table.rows, places, table.numbers(level)[:, 0], strict=True)
    for row, index, value in rows:
        if not value >= 0:
            table.fault(f"{nodes[index]}'s level is missing or negative. Give 0 or more.", row)
        levels[index] = np.nan_to_num(value)
    if missing := [name for name, value in zip(nodes, levels, strict=True) if np.isnan(value)]:
        table.fault(f"no level for {listing(missing)}. Add a row for each node.")
    table.raise_faults()
    return levels
