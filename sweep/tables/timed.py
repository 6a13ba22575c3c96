"""Columns whose numbers have a unit of time: in the cell, in a unit column, or in the header."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats
from sweep.support.log import WARNING
from sweep.tables.durations import DAYS, PeriodLength, split_unit, unit_in_header, unit_named
from sweep.tables.file import text_of
from sweep.tables.header import plain
from sweep.tables.numbers import is_blank, is_number
from sweep.tables.table import InputTable


@dataclass(frozen=True, eq=False)
class Timed:
    """Numbers from one column, each with its unit of time. "period" stands for none."""

    place: str
    header: str
    values: Floats
    units: list[str]
    lines: list[int]

    def periods_in_unit(self, period: PeriodLength) -> Floats:
        """How many periods each value's unit is."""
        named = {unit for unit in self.units if unit != "period"}
        # Where the demand does not say, its period is taken to be the table's shortest unit.
        days = period.days or min((days_in(unit, 7) for unit in named), default=1.0)
        return np.array(
            [1.0 if unit == "period" else days_in(unit, days) / days for unit in self.units]
        )

    def notes(self, period: PeriodLength, is_history: bool) -> list[str]:
        named = sorted(
            {unit for unit in self.units if unit != "period"}, key=lambda u: days_in(u, 7)
        )
        if named and period.days is None:
            taken = (
                f"{self.place}: '{self.header}' counts in {named[0]}s, so a period is taken as one."
            )
            if is_history:
                return [f"{WARNING}{taken} If it is not, set demand.period."]
            return [taken]
        if (self.periods_in_unit(period) != 1).any():
            return [f"{self.place}: '{self.header}' is converted to periods of {period}."]
        return []


def days_in(unit: str, period_days: float) -> float:
    if unit == "working day":
        return 1.0 if period_days == 1 else 7 / 5
    return DAYS[unit]


def take_units(table: InputTable, column: int, unit_column: int | None = None) -> list[str]:
    """Each row's unit: from its cell, which is left with the bare number, or else from the unit
    column, or else from the header."""
    header = table.header[column]
    units = []
    for row in table.rows:
        cell, written = row.cells[column], ""
        if not is_number(cell):
            row.cells[column], written = split_unit(cell)
        if not written and unit_column is not None and not is_blank(row.cells[unit_column]):
            written = text_of(row.cells[unit_column])
        unit = unit_named(written) if written else unit_in_header(header)
        if written and not unit:
            table.fault(
                f"'{written}' is no unit of time for '{header}'. Write days, weeks or months.", row
            )
        units.append(unit or "period")
    table.raise_faults()
    return units


def find_unit_column(table: InputTable, column: int) -> int | None:
    """The column that gives this one's unit of time: by its header, or by standing next to it."""
    own = plain(table.header[column])
    for place, header in enumerate(table.header):
        cells = [text_of(row.cells[place]) for row in table.rows if row.cells[place] != ""]
        if place in table.reading.roles or not cells:
            continue
        is_its_own = plain(header) in (f"{own}unit", f"{own}units", f"{own}uom", "timeunit")
        is_about_units = place == column + 1 or "unit" in plain(header) or "uom" in plain(header)
        # Among other units, "m" is metres.
        times = [cell.casefold() for cell in cells if unit_named(cell)]
        has_times = len(times) == len(cells) or bool(set(times) - {"m"})
        if is_its_own or (is_about_units and has_times):
            table.reading.roles[place] = "unit"
            return place
    return None
