"""Quantities in several units, such as pieces and cases."""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import Floats
from sweep.support.wording import listing
from sweep.tables.column import Column
from sweep.tables.file import TableFile, text_of
from sweep.tables.numbers import parse_number
from sweep.tables.unit_row import PIECES

# Written after a number, these multiply it.
_MULTIPLES = dict.fromkeys(["k", "thousand"], 1000) | dict.fromkeys(
    ["m", "mn", "mio", "million"], 10**6
)
_DOZEN = 12


def unit_factors(table: TableFile, units: list[Column | None], sizes: str | None) -> Floats | None:
    """What to multiply each quantity by. None if they are all in one unit."""
    used = {}
    for each in filter(None, units):
        for code in np.flatnonzero(np.bincount(each.codes)):
            used[_canonical(each.cells[code])] = text_of(each.cells[code])
    used.pop("", None)
    factors = _parse_sizes(table, sizes) if sizes else {}
    given = next(filter(None, units), None)
    # In a column of units, M is the metre.
    multiples = _MULTIPLES.keys() - ({"m"} if given and given.positions else set())
    if not given or (len(used) <= 1 and not used.keys() & (multiples | factors.keys())):
        if used:
            table.note(f"the quantities are in {listing(used.values())}.")
        return None
    if lacking := [unit for unit in used if unit not in factors]:

        def with_sizes(size: Callable[[str], int]) -> dict[str, str]:
            parts = [f"{used[unit]}:{size(unit)}" for unit in lacking]
            return {"unit_sizes": "+".join(filter(None, [sizes, *parts]))}

        likely = with_sizes(
            lambda unit: 1 if unit == "ea" else _MULTIPLES[unit] if unit in multiples else _DOZEN
        )
        table.ask(
            f"the quantities under '{given.name}' are in {' and '.join(used.values())}. "
            "How many pieces is each?",
            {
                "These many, once you have corrected the numbers": likely,
                "Each counts as one": with_sizes(lambda unit: 1),
            },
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
