"""Holding costs as a table of nodes gives them: outright, or as a price and a rate."""

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.headers import bulk_units
from sweep.support.wording import listing
from sweep.tables.durations import DAYS
from sweep.tables.file import text_of
from sweep.tables.header import words
from sweep.tables.table import InputTable
from sweep.tables.timed import take_units


def work_out_holding_cost(
    table: InputTable,
    columns: dict[str, int],
    values: dict[str, Floats],
    units: dict[str, list[str]],
    holding_rate: float | None,
) -> None:
    """Changes the entries of `holding_cost` in the three mappings, which are by role."""
    if holding_rate and "price" not in columns:
        table.refuse("network.holding_rate needs a column of unit costs. Add one.")
    if "holding_cost" in columns and "price" in columns and _is_rate(table, columns):
        units["holding_cost"] = ["year" if u == "period" else u for u in units["holding_cost"]]
        shares = _as_shares(table, columns["holding_cost"], values, units["holding_cost"])
        values["holding_cost"] = values["price"] * shares
        price, rate = (table.header[columns[role]] for role in ("price", "holding_cost"))
        each = listing(sorted(set(units["holding_cost"])))
        table.note(f"the holding cost is '{price}' times '{rate}', for each {each}.")
    elif "holding_cost" in columns:
        _remark_on_outright_cost(table, columns)
    elif "price" in columns:
        columns["holding_cost"] = columns["price"]
        values["holding_cost"] = values["price"] * (holding_rate or 1)
        units["holding_cost"] = _units_of_price(table, columns["price"], holding_rate)
    if "holding_cost" in columns:
        refuse_several_currencies(table)


def _is_rate(table: InputTable, columns: dict[str, int]) -> bool:
    column = columns["holding_cost"]
    has_name = words(table.header[column]) & {"%", "rate", "percent", "pct"}
    return bool(has_name) or any(_have_percent_signs(table, column))


def _have_percent_signs(table: InputTable, column: int) -> list[bool]:
    return [str(row.cells[column]).endswith("%") for row in table.rows]


def _as_shares(
    table: InputTable, column: int, values: dict[str, Floats], units: list[str]
) -> Floats:
    """Bare numbers are percentages if, as shares, they would come to over 100% a year."""
    rates, is_bare = values["holding_cost"], ~np.array(_have_percent_signs(table, column))
    yearly = rates * [DAYS["year"] / DAYS.get(unit, 1.0) for unit in units]
    return np.where(is_bare, rates / 100, rates) if (yearly[is_bare] > 1).any() else rates


def _remark_on_outright_cost(table: InputTable, columns: dict[str, int]) -> None:
    header = table.header[columns["holding_cost"]]
    if "price" in columns:
        price = table.header[columns["price"]]
        table.note(f"'{header}' gives the holding cost, so '{price}' is not used for that.")
    elif "%" in header or any(_have_percent_signs(table, columns["holding_cost"])):
        table.warn(
            f"'{header}' is a rate, and is used as the cost of holding a unit, since no column "
            "gives the unit's cost. Add a column unit_cost."
        )
    if bulk := bulk_units(header) - {"m"}:
        table.warn(
            f"'{header}' is used as the cost of holding one unit of the demand, and not one "
            f"{listing(sorted(bulk))}. Convert it if they differ."
        )


def _units_of_price(table: InputTable, column: int, holding_rate: float | None) -> list[str]:
    price = table.header[column]
    if holding_rate:
        table.note(f"the holding cost is {100 * holding_rate:g}% of '{price}' a year.")
        return ["year"] * len(table.rows)
    units = take_units(table, column)
    if set(units) == {"period"}:
        table.warn(
            f"'{price}' is a price, and is used as the cost of holding a unit for a period. "
            "The levels are right if all nodes have one holding rate, but the costs are too "
            "high. Set network.holding_rate, such as 0.25 for 25% a year."
        )
    return units


def refuse_several_currencies(table: InputTable) -> None:
    for column, header in enumerate(table.header):
        if "currency" in words(header) and column not in table.reading.roles:
            named = {text_of(row.cells[column]).upper() for row in table.rows} - {""}
            if len(named) > 1:
                table.refuse(f"'{header}' has {listing(sorted(named))}. Give all costs in one.")
