"""Columns that count goods, such as a capacity. They must be in the same unit as the demand."""

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.headers import PACKS, warn_if_in_bulk
from sweep.tables.header import word_set, words
from sweep.tables.numbers import currencies
from sweep.tables.table import InputTable

_MONEY = word_set("$ € £ ¥ usd eur gbp")


def in_pieces(table: InputTable, column: int, values: Floats, packs: Floats | None) -> Floats:
    """An amount in packs is converted if the table gives their size. Others stand as written."""
    header = table.header[column]
    named = words(header)
    if named & _MONEY or currencies(row.cells[column] for row in table.rows):
        table.refuse(f"'{header}' is in money. Give it in the same unit as the demand.")
    if named & PACKS and packs is not None:
        for row in np.flatnonzero((values > 0) & ~(packs > 0)):
            complaint = f"'{header}' counts packs, and this row has no pack size. Add it."
            table.fault(complaint, table.rows[row])
        table.raise_faults()
        table.note(f"'{header}' is multiplied by the pack size.")
        return np.where(values > 0, values * packs, values)
    warn_if_in_bulk(table, header)
    return values
