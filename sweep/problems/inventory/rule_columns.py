"""The columns of ordering rules, which the table of links and that of nodes may both have."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.inventory.amounts import in_pieces
from sweep.problems.inventory.time_columns import take_time_units
from sweep.tables.header import words
from sweep.tables.table import InputTable
from sweep.tables.timed import Timed

NODE_RULES = {
    "review_period": "review reviewinterval reviewcycle reviewdays reviewweeks orderinterval "
    "ordercycle reviewperioddays reviewperiodweeks",
    "min_order": "moq minimumorder minorderqty minorderquantity minimumorderqty "
    "minimumorderquantity minqty",
    "pack_size": "pack casepack casesize packqty ordermultiple multiple lotsize batchsize",
    "order_cost": "orderingcost costperorder fixedordercost setupcost",
}
LINK_RULES = {
    "lead_time_std": "leadtimestdev leadtimestddev leadtimesd leadtimedeviation ltstd ltstdev "
    "leadtimevariability stdleadtime stddevleadtime leadtimestandarddeviation leadtimestddays"
}
ANY_UNIT = "(in)?(calendar|working|business)?(hours?|hrs|days?|weeks?|wks|months?|periods)?"
_DEVIATION = "(std|sd|stdev|stddev|stddeviation|standarddeviation|sigma)"
RULE_PATTERNS = {
    "review_period": "(review|order|ordering|reorder|replenishment)(period|interval|cycle)"
    + ANY_UNIT,
    "min_order": "(supplier|vendor)?(moq|min(imum)?(order|purchase|lot)(qty|quantity|size)?)"
    "(units|pcs|cases)?",
    "pack_size": "(case|carton|pack|box)(pack)?(qty|quantity|size)|roundingvalue"
    "|(units|pcs|qty)per(case|pack|carton)|(order|pack|lot)(qty|quantity)?(multiple|increment)",
    "order_cost": "(fixed)?(order|ordering)costs?(perorder)?|fixedcostperorder",
    "lead_time_std": f"((leadtime|lt){_DEVIATION}|{_DEVIATION}(of)?(leadtime|lt)){ANY_UNIT}",
}
_TIMES = ("review_period", "lead_time_std")
_FREQUENCIES = {
    "daily": "1 day",
    "weekly": "1 week",
    "fortnightly": "2 weeks",
    "monthly": "1 month",
    "quarterly": "1 quarter",
    **dict.fromkeys(("yearly", "annual", "annually"), "1 year"),
}


def read_rules(table: InputTable, roles: Sequence[str]) -> dict[str, Timed]:
    """Those that the table has, with a value for each row. A blank is NaN."""
    rules = {}
    for role in roles:
        column = table.column(role)
        if column is None and role == "review_period":
            column = _frequency_in_words(table)
        if column is None:
            continue
        units = ["period"] * len(table.rows)
        if role == "review_period":
            spell_out_frequencies(table, column)
        if role in _TIMES:
            units = take_time_units(table, column)
        values = table.numbers(column)[:, 0]
        _check(table, column, role, values, units)
        lines = [row.line for row in table.rows]
        rules[role] = Timed(table.reading.place, table.header[column], values, units, lines)
    if (column := table.column("min_order")) is not None:
        least = in_pieces(table, column, rules["min_order"].values, pack_sizes(rules))
        rules["min_order"] = replace(rules["min_order"], values=least)
    return rules


def pack_sizes(rules: dict[str, Timed]) -> Floats | None:
    return rules["pack_size"].values if "pack_size" in rules else None


def _frequency_in_words(table: InputTable) -> int | None:
    """A bare frequency may count orders or periods, but "Weekly" can only be a review period."""
    for column, header in enumerate(table.header):
        cells = {str(row.cells[column]).casefold() for row in table.rows} - {""}
        is_free = table.reading.roles.get(column, "review_period") == "review_period"
        if is_free and "frequency" in words(header) and cells and cells <= _FREQUENCIES.keys():
            table.reading.roles[column] = "review_period"
            return column
    return None


def spell_out_frequencies(table: InputTable, column: int) -> None:
    for row in table.rows:
        row.cells[column] = _FREQUENCIES.get(str(row.cells[column]).casefold(), row.cells[column])


def _check(table: InputTable, column: int, role: str, values: Floats, units: list[str]) -> None:
    faulty, rule = values < 0, "0 or more"
    if role == "review_period":
        faulty = (values <= 0) | ((values % 1 > 0) & (np.array(units) == "period"))
        rule = "whole periods from 1, or a time with its unit"
    for row in np.flatnonzero(faulty):
        complaint = f"'{table.header[column]}' is {values[row]:g}. Give {rule}, or leave it blank."
        table.fault(complaint, table.rows[row])
    table.raise_faults()


def by_node(table: InputTable, given: Timed, places: Sequence[int], names: Sequence[str]) -> Timed:
    """From a value for each row to one for each node. A node's rows must agree."""
    values, units, lines = np.full(len(names), np.nan), ["period"] * len(names), [0] * len(names)
    for row in np.flatnonzero(~np.isnan(given.values)).tolist():
        node, value = places[row], (given.values[row], given.units[row])
        if lines[node] and (values[node], units[node]) != value:
            table.fault(
                f"{names[node]}'s '{given.header}' differs from that in row {lines[node]}. It "
                "applies to the node's whole order, so give its links one value.",
                given.lines[row],
            )
        (values[node], units[node]), lines[node] = value, given.lines[row]
    table.raise_faults()
    return Timed(given.place, given.header, values, units, lines)
