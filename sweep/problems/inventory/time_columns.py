"""The unit of a column of times, which may be shorter than any period of demand."""

import re

import numpy as np

from sweep.tables.durations import IN_AN_HOUR
from sweep.tables.header import words
from sweep.tables.table import InputTable
from sweep.tables.timed import find_unit_column, take_units


def take_time_units(table: InputTable, column: int) -> list[str]:
    """Each row's unit. Its cell is left with the bare number, and seconds become hours."""
    units = take_units(table, column, find_unit_column(table, column))
    header = table.header[column]
    if "period" not in units:
        return units
    if re.search(r"[(\[]min\.?[)\]]", header, re.IGNORECASE):
        table.refuse(f"'{header}' may be in minutes, or a minimum. Write (minutes) or (periods).")
    short = re.findall("seconds|minutes", header.casefold()) or words(header) & IN_AN_HOUR.keys()
    if not short or (set(short) == {"s"} and not re.search(r"(?<!\w)[(\[]s[)\]]", header)):
        return units
    hours = table.numbers(column)[:, 0] / IN_AN_HOUR[min(short)]
    for row, unit, value in zip(table.rows, units, hours, strict=True):
        if unit == "period" and not np.isnan(value):
            row.cells[column] = float(value)
    return ["hour" if unit == "period" else unit for unit in units]
