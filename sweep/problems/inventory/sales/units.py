"""Quantities in several units, such as pieces and cases."""

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.inventory.sales.vocabulary import PIECES
from sweep.support.wording import listing, override
from sweep.tables.column import Column
from sweep.tables.file import TableFile, text_of
from sweep.tables.header import word_set
from sweep.tables.numbers import parse_number

# Written after a number, these multiply it.
_MULTIPLES = word_set("k m mn mio thousand million")


def unit_factors(table: TableFile, units: list[Column | None], sizes: str | None) -> Floats | None:
    """What to multiply each quantity by. None if they are all in one unit."""
    used = {}
    for given in filter(None, units):
        for code in np.flatnonzero(np.bincount(given.codes)):
            used[_canonical(given.cells[code])] = text_of(given.cells[code])
    used.pop("", None)
    factors = _parse_sizes(table, sizes) if sizes else {}
    if not factors and len(used) <= 1 and not _MULTIPLES.intersection(used):
        if used:
            table.note(f"the quantities are in {listing(used.values())}.")
        return None
    if used.keys() - factors.keys():
        example = "+".join(f"{name}:{1 if unit == 'ea' else 'N'}" for unit, name in used.items())
        header = next(filter(None, units)).name
        table.refuse(
            f"the quantities under '{header}' are in {' and '.join(used.values())}. "
            f"Say how many pieces each is, with {override('demand.unit_sizes', example)}."
        )
    by_column = []
    for column in units:
        by_cell = [factors.get(_canonical(cell), 1.0) for cell in column.cells] if column else []
        by_column.append(np.array(by_cell)[column.codes] if column else np.ones(1))
    table.note(f"the quantities are converted by {sizes}.")
    return np.column_stack(np.broadcast_arrays(*by_column))


def _canonical(cell: object) -> str:
    unit = text_of(cell).casefold().rstrip(".")
    return "ea" if unit in PIECES else unit


def _parse_sizes(table: TableFile, sizes: str) -> dict[str, float]:
    factors = {}
    for part in sizes.split("+"):
        unit, _, size = part.partition(":")
        number = parse_number(size.strip(), "point")
        if number is None or number <= 0:
            table.refuse(f"demand.unit_sizes cannot have '{part}'. Write it like EA:1+CS:12.")
        factors[_canonical(unit.strip())] = number
    return factors
