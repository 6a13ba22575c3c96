"""The numbers in the quantity columns, and the units that are written beside them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from engine.core.arrays import Floats
from sweep.tables.column import Column, Encoded, Mask, encode
from sweep.tables.durations import split_unit
from sweep.tables.large_table import LargeTable
from sweep.tables.numbers import LARGEST, Mark, is_blank, is_number, not_a_number, parse_number

# Above this many distinct cells, Arrow is asked to read them first.
_MANY = 5000


class Quantities(NamedTuple):
    """Rows × columns. A blank is NaN, and what is no number is infinite."""

    values: Floats
    # The units in each column's cells, as in "10 EA", where it has any.
    units: list[Column | None]
    mark: Mark


def read_quantities(table: LargeTable, columns: Sequence[Column]) -> Quantities:
    typed = {column: _typed_numbers(table, column) for column in columns}
    split = {c: [_split(cell) for cell in c.cells] for c in columns if typed[c] is None}
    mark = table.decimal_mark([number for cells in split.values() for number, _ in cells])
    values, units = [], []
    for column in columns:
        numbers, unit = typed[column], None
        if numbers is None:
            numbers = np.array([_value(number, mark) for number, _ in split[column]])[column.codes]
            cells, codes = encode([suffix for _, suffix in split[column]])
            unit = Column(column.name, Encoded(cells, codes[column.codes])) if any(cells) else None
        if not unit and len(columns) > 1 and (named := table.units.get(column.positions[0])):
            unit = Column(column.name, Encoded([named], np.zeros(len(numbers), dtype=np.int32)))
        values.append(numbers)
        units.append(unit)
    stacked = values[0][:, np.newaxis] if len(values) == 1 else np.column_stack(values)
    return Quantities(stacked, units, mark)


def refuse_non_numbers(
    table: LargeTable, columns: Sequence[Column], quantities: Quantities, rows: Mask
) -> None:
    faulty = np.isinf(quantities.values) & rows[:, None]
    for row, place in np.argwhere(faulty)[:100] if faulty.any() else ():
        column = columns[place]
        complaint = not_a_number(column.cell(row), column.name, quantities.mark)
        table.fault(complaint, int(table.lines[row]))
    table.raise_faults()


def _split(cell: Any) -> tuple[Any, str]:
    return (cell, "") if is_number(cell) else split_unit(cell)


def _value(cell: Any, mark: Mark) -> float:
    if is_blank(cell):
        return np.nan
    number = parse_number(cell, mark)
    return np.inf if number is None else number


def _typed_numbers(table: LargeTable, column: Column) -> Floats | None:
    """The column's numbers, if Arrow has them, or can read very many of them beyond doubt."""
    source = column.source
    if isinstance(source, Encoded):
        return None
    if pa.types.is_integer(source.type) or pa.types.is_floating(source.type):
        numbers = source.cast(pa.float64(), safe=False).to_numpy()
        return np.where(abs(numbers) > LARGEST, np.inf, numbers)
    distinct, codes = column.arrow_encoded
    if len(distinct) > _MANY and table.decimal_mark(column.sample) == "point":
        with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
            numbers = distinct.cast(pa.float64()).to_numpy(zero_copy_only=False)
            return np.where(abs(numbers) > LARGEST, np.inf, numbers)[codes]
    return None
