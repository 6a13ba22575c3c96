"""Brings a table of stages to one period: the shortest unit that its stage times have."""

import numpy as np

from engine.core.arrays import Floats
from sweep.tables.durations import unit_in_header
from sweep.tables.table import InputTable
from sweep.tables.timed import days_in, find_unit_column, take_units

_TIMES = ("time", "time_std", "capacity", "max_service_time")
# The power of a period's length by which each grows, as periods are independent.
_DEMAND = {"demand_mean": 1.0, "demand_std": 0.5}


def take_factors(table: InputTable) -> dict[str, Floats]:
    """What each role's numbers must be multiplied by. Their cells are left as bare numbers."""
    columns = {role: at for role in (*_TIMES, *_DEMAND) if (at := table.column(role)) is not None}
    time = columns["time"]
    own = take_units(table, time, find_unit_column(table, time))
    named = set(own) - {"period"}
    if not named:
        return {}
    period = min(named, key=lambda unit: days_in(unit, 7))
    same = ("period", period, "day") if period == "working day" else ("period", period)

    def periods_in(unit: str | None) -> float:
        return 1.0 if not unit or unit in same else days_in(unit, 7) / days_in(period, 7)

    factors = {"time": np.array(list(map(periods_in, own)))}
    for role in columns.keys() & set(_TIMES[1:]):
        # A bare number is in the unit of its row's stage time.
        pairs = zip(take_units(table, columns[role]), own, strict=True)
        factors[role] = np.array(
            [periods_in(row if unit == "period" else unit) for unit, row in pairs]
        )
    # The deviation is for the same span as the mean, unless it says otherwise.
    spans = {
        role: unit_in_header(table.header[columns[role]]) for role in _DEMAND if role in columns
    }
    for role, span in spans.items():
        span = span or next(filter(None, spans.values()), None)
        factors[role] = np.full(len(own), periods_in(span) ** -_DEMAND[role])
    for role, column in columns.items():
        if (factors[role] != 1).any():
            table.note(f"'{table.header[column]}' is converted to periods of 1 {period}.")
    return factors
