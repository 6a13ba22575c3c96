"""A sales history, wide (a column a node) or long (period, node, demand)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.core.spelling import suggest
from sweep.core.wording import counted, listing
from sweep.problems.headers import NODE_HEADERS
from sweep.tables.numbers import parse_number
from sweep.tables.periods import DateOrder, Timeline, read_timeline
from sweep.tables.table import FileSettings, InputTable

_VOCABULARY = {
    "period": "date day week month time timestamp datetime t ds orderdate salesdate weekstart "
    "weekending weekstarting",
    "node": NODE_HEADERS,
    "demand": "quantity qty sales units sold unitssold quantitysold orders volume amount value",
}
MAX_VALUES = 20_000_000


class DemandFile(FileSettings):
    period_column: str | None = None
    node_column: str | None = None
    demand_column: str | None = None
    ignore_columns: str | None = None
    date_order: DateOrder | None = None


@dataclass(frozen=True, eq=False)
class Sales:
    # Periods × nodes.
    demand: Floats
    period_length: str
    notes: list[str]


def read_demand(file: DemandFile, nodes: Sequence[str]) -> Sales:
    table = InputTable(file, "demand", _VOCABULARY, nodes)
    node_columns = table.positions(table.header, nodes)
    is_wide = node_columns and file.node_column is None
    period = _period_column(table, node_columns)
    if period is None:
        timeline = Timeline(np.arange(len(table.rows)), "1 period")
    else:
        timeline = read_timeline(table, period, file.date_order)
    if is_wide or (table.column("node") is None and table.column("demand") is None):
        ignored = {period, *_named(table, file.ignore_columns)}
        node_of, values = _wide(table, nodes, node_columns, ignored)
    else:
        _, node, demand = table.required("period", "node", "demand")
        node_of, values = np.array(table.lookup(node, nodes))[:, None], table.numbers(demand)
    demand_by_period = _assemble(table, timeline.periods, node_of, values, nodes)
    unit = "" if timeline.length == "1 period" else f" of {timeline.length}"
    table.note(f"{len(demand_by_period):,} periods{unit}. Lead times count in these periods.")
    return Sales(demand_by_period, timeline.length, table.notes)


def _period_column(table: InputTable, node_columns: dict[str, int]) -> int | None:
    column = table.column("period")
    table.raise_faults()
    if column is not None and table.header[column] not in node_columns:
        return column
    # A wide table's first column is its period, whatever it is called.
    return 0 if node_columns and table.header[0] not in node_columns else None


def _named(table: InputTable, names: str | None) -> list[int]:
    wanted = names.split("+") if names else []
    found = table.positions(wanted, table.header)
    for name in wanted:
        if name not in found:
            table.fault(f"no column '{name}' to ignore. {suggest(name, table.header)}")
    return list(found.values())


def _wide(
    table: InputTable, nodes: Sequence[str], node_columns: dict[str, int], ignored: set[int | None]
) -> tuple[Integers, Floats]:
    column_of: dict[int, int] = {}
    skipped, strangers = [], []
    for column, header in enumerate(table.header):
        if column in ignored:
            continue
        if header in node_columns:
            if column_of.setdefault(node_columns[header], column) != column:
                table.fault(f"two columns are named '{header}'. Keep one.")
        elif header and _holds_numbers(table, column):
            strangers.append(header)
        elif header:
            skipped.append(header)
    if strangers:
        table.fault(
            f"the network has no node for the demand under {listing(strangers)}. "
            f"{suggest(strangers[0], nodes)} Correct the name, or set demand.ignore_columns "
            "(join names with +)."
        )
    elif not column_of:
        table.fault(
            f"no column among {listing(table.header)} is a node. Give a period and then a column "
            "a node, or the columns period, node and demand."
        )
    table.raise_faults()
    if skipped:
        table.note(f"ignored the columns {listing(skipped)}, which hold no numbers.")
    return np.array([list(column_of)]), table.numbers(*column_of.values())


def _holds_numbers(table: InputTable, column: int) -> bool:
    cells = (row.cells[column] for row in table.rows)
    return any(parse_number(c, "point") is not None or parse_number(c, "comma") for c in cells)


def _assemble(
    table: InputTable, periods: Integers, node_of: Integers, values: Floats, nodes: Sequence[str]
) -> Floats:
    """Add the rows up by period and node, and report each rule that this applies."""
    length = int(periods.max()) + 1
    if length * len(nodes) > MAX_VALUES:
        table.fault(f"over {MAX_VALUES:,} periods × nodes, the limit. Use a shorter history.")
        table.raise_faults()
    slots = periods[:, None] * len(nodes) + node_of
    repeated = np.ones(len(slots), dtype=bool)
    repeated[np.unique(slots[:, 0], return_index=True)[1]] = False
    for cases, rule in (
        (np.isnan(values), "blank value(s) count as no demand"),
        (values < 0, "negative value(s) count as no demand"),
        (repeated[:, None], "repeated row(s) are added to the same period's"),
    ):
        if cases.any():
            first = table.rows[cases.any(axis=1).argmax()].line
            table.note(f"{cases.sum():,} {rule} (first in row {first}).")
    present = np.unique(node_of)
    if gaps := length - len(np.unique(periods)):
        table.note(f"{counted(gaps, 'missing period')} count as no demand.")
    if absent := (length - gaps) * len(present) - len(np.unique(slots)):
        table.note(f"{absent:,} pair(s) of period and node have no row, and count as no demand.")
    if idle := np.delete(np.array(nodes, dtype=object), present).tolist():
        table.note(f"no demand of their own: {listing(idle)}.")
    sold = np.where(values > 0, values, 0.0)
    totals = np.bincount(slots.ravel(), sold.ravel(), length * len(nodes))
    return totals.reshape(length, len(nodes)).astype(np.float64)
