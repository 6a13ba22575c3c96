"""The columns of failures and wrong records, in the table of nodes."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from engine.problems.inventory.network import Network
from sweep.problems.inventory.rule_columns import ANY_UNIT, by_node, spell_out_frequencies
from sweep.problems.inventory.time_columns import take_time_units
from sweep.problems.keyed_table import KeyedTable
from sweep.tables.file import text_of
from sweep.tables.header import words
from sweep.tables.numbers import is_blank
from sweep.tables.table import InputTable
from sweep.tables.timed import Timed, take_units

DISRUPTIONS = {
    "failure_rate": "failureprobability",
    "repair_time": "mttr",
    "shrinkage": "shrink",
    "count_period": "stocktake",
}
_PER = "(pct|percent)?(per(period|day|week|month|year)|pa)?(pct|percent)?"
_EVERY = "(daily|weekly|monthly|yearly|annual)?"
DISRUPTION_PATTERNS = {
    "failure_rate": f"{_EVERY}(supplier)?(failure|outage|disruption)(rate|probability|chance)"
    + _PER,
    "repair_time": "(mean|avg|average)?((repair|recovery)(time)?|outage(length|duration)|mttr"
    f"|timeto(repair|recover)){ANY_UNIT}",
    "shrinkage": f"{_EVERY}(stock|inventory)?shrink(age)?(rate)?{_PER}",
    "count_period": "((stock|cycle|inventory)?count|stocktake)(period|interval|cycle|frequency)"
    + ANY_UNIT,
}
RATES = ("failure_rate", "shrinkage")
# Sources have these too.
_OF_SUPPLIERS = ("failure_rate", "repair_time")


def read_disruptions(table: KeyedTable, node: int, network: Network) -> dict[str, Timed]:
    """Those that the table has, by node or supplier. The rows of sources are then dropped."""
    found = {role: table.column(role) for role in DISRUPTIONS}
    columns = {role: column for role, column in found.items() if column is not None}
    if not columns:
        return {}
    suppliers = network.nodes + network.sources
    places = table.lookup(node, suppliers)
    table.refuse_repeats(places, "this node")
    rows = list(zip(table.rows, places, strict=True))
    for row, place in rows:
        for column, role in table.reading.roles.items() if place >= len(network.nodes) else ():
            is_its_own = role in ("node", "product", "unit", *_OF_SUPPLIERS)
            if not is_its_own and not is_blank(row.cells[column]):
                table.fault(
                    f"{suppliers[place]} is a source, which has only a failure_rate and a "
                    f"repair_time. Leave its '{table.header[column]}' blank.",
                    row,
                )
    table.raise_faults()
    given = {
        role: by_node(
            table,
            _read(table, role, column),
            places,
            suppliers if role in _OF_SUPPLIERS else network.nodes,
        )
        for role, column in columns.items()
    }
    table.rows = [row for row, place in rows if place < len(network.nodes)]
    return given


def _read(table: InputTable, role: str, column: int) -> Timed:
    if role == "count_period":
        spell_out_frequencies(table, column)
    units = (take_units if role in RATES else take_time_units)(table, column)
    values, lines = table.numbers(column)[:, 0], [row.line for row in table.rows]
    given = Timed(table.reading.place, table.header[column], values, units, lines)
    if role in RATES:
        given = replace(given, values=_as_shares(table, column, values))
    _check(table, column, role, given)
    return given


def _as_shares(table: InputTable, column: int, values: Floats) -> Floats:
    """These rates are small, so under a header that says percent, 0.5 is half a percent."""
    header = table.header[column]
    is_bare = np.array([not text_of(row.cells[column]).endswith("%") for row in table.rows])
    if not words(header) & {"%", "percent", "pct"} or not (values[is_bare] > 0).any():
        return values
    # A workbook stores a cell that shows 2% as 0.02.
    if (largest := np.nanmax(values[is_bare])) < 1:
        table.warn(
            f"'{header}' is in percent, so {largest:g} is read as {largest:g}%. If it means "
            f"{100 * largest:g}%, take the percent out of the header."
        )
    return np.where(is_bare, values / 100, values)


def _check(table: InputTable, column: int, role: str, given: Timed) -> None:
    values, is_bare = given.values, np.array(given.units) == "period"
    if role in RATES:
        faulty, rule = (values < 0) | (values > 1), "a share from 0 to 1, such as 0.02 or 2%"
    elif role == "repair_time":
        faulty = (values <= 0) | (is_bare & (values < 1))
        rule = "1 period or more, or a time with its unit"
    else:
        faulty = (values <= 0) | (is_bare & (values % 1 > 0))
        rule = "whole periods from 1, or a time with its unit"
        if "frequency" in words(given.header):
            # A bare frequency may be counts in a year, or periods between them.
            faulty, rule = (
                faulty | (is_bare & (values > 0)),
                "a time with its unit, such as 30 days",
            )
    for row in (table.rows[index] for index in np.flatnonzero(faulty)):
        cell = text_of(row.cells[column])
        table.fault(f"'{given.header}' is {cell}. Give {rule}, or leave it blank.", row)
    table.raise_faults()
