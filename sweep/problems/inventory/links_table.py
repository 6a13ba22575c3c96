"""A network's links: supplier, node, fraction, lead time."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from engine.problems.inventory.network import Link, Network
from sweep.core.wording import counted, listing
from sweep.problems.headers import ENDS
from sweep.tables.formats import Row
from sweep.tables.table import FileSettings, InputTable

_VOCABULARY = ENDS | {
    "fraction": "share supplyshare supplierfraction split proportion percent percentage pct alpha",
    "lead_time": "lead lt delay time transittime leadtimedays leadtimeweeks leadtimeperiods "
    "leaddays days weeks beta",
}
MAX_LEAD_TIME = 10_000
# What rounding each fraction to two decimals can add up to, at most.
_ROUNDING, _MOST_ROUNDING = 0.005, 0.03


class LinksFile(FileSettings):
    supplier_column: str | None = None
    node_column: str | None = None
    fraction_column: str | None = None
    lead_time_column: str | None = None


@dataclass(frozen=True, eq=False)
class Topology:
    network: Network
    # "day", "week" or "month", if the header of the lead times says so.
    lead_time_unit: str | None
    notes: list[str]


def read_network(file: LinksFile) -> Topology:
    table = InputTable(file, "network", _VOCABULARY)
    ends = [table.column(role, required=True) for role in ("supplier", "node")]
    if ends[0] is None or ends[1] is None:
        table.required("lead_time")
        table.raise_faults()
    suppliers, nodes = (table.names(column) for column in ends if column is not None)
    # A node with one supplier buys everything from it.
    fraction = table.column("fraction", required=len(set(nodes)) < len(nodes))
    lead_time = table.column("lead_time", required=True)
    _check_ends(table, suppliers, nodes)
    table.raise_faults()
    assert lead_time is not None
    table.note_unused(*ends, fraction, lead_time)

    values = table.numbers(lead_time, *([] if fraction is None else [fraction]))
    shares = [math.nan] * len(nodes) if fraction is None else values[:, 1].tolist()
    fractions = _fractions(table, nodes, shares)
    lead_times = [_lead_time(table, *pair) for pair in zip(table.rows, values[:, 0], strict=True)]
    table.raise_faults()
    network = Network.from_links(list(map(Link, suppliers, nodes, fractions, lead_times)))
    if cut_off := network.unreachable():
        table.fault(f"no source reaches {listing(cut_off)}. Add a link that brings goods in.")
        table.raise_faults()
    table.note(
        f"{counted(len(network.nodes), 'node')}. Taken as external sources, since nothing "
        f"supplies them: {listing(network.sources, 50)}."
    )
    unit = re.search("day|week|month", table.header[lead_time].lower())
    return Topology(network, unit[0] if unit else None, table.notes)


def _check_ends(table: InputTable, suppliers: list[str], nodes: list[str]) -> None:
    table.refuse_repeats(zip(suppliers, nodes, strict=True), "this link")
    known = list(dict.fromkeys(nodes))
    near = table.positions(suppliers, known)
    for row, supplier, node in zip(table.rows, suppliers, nodes, strict=True):
        if supplier == node:
            table.fault(f"{node} supplies itself. Remove the link.", row)
        elif supplier in near and (meant := known[near[supplier]]) != supplier:
            table.fault(f"'{supplier}' is almost the node '{meant}'. Spell them alike.", row)
    if set(suppliers) <= set(nodes):
        table.fault(
            "no external source: every supplier is also a node, so no source reaches "
            f"{listing(known)}. Add a link from a supplier that nothing supplies."
        )


def _fractions(table: InputTable, nodes: list[str], values: list[float]) -> list[float]:
    counts = Counter(nodes)
    totals: dict[str, float] = defaultdict(float)
    for node, value in zip(nodes, values, strict=True):
        totals[node] += 0.0 if math.isnan(value) else value
    whole = 100.0 if np.median([total for total in totals.values() if total] or [1]) > 50 else 1.0
    lines = defaultdict(list)
    for row, node, value in zip(table.rows, nodes, values, strict=True):
        if math.isnan(value) and counts[node] == 1:
            continue
        lines[node].append(row.line)
        if not value >= 0:
            table.fault(f"the fraction for {node} is missing or negative. Give 0 to 1.", row)
    for node, rows in lines.items():
        if abs(totals[node] / whole - 1) > min(_ROUNDING * len(rows), _MOST_ROUNDING) + 1e-12:
            table.fault(
                f"the fractions into {node} (row {listing(rows)}) sum to {totals[node]:g}. "
                f"Make them sum to {whole:g}."
            )
    return [1.0 if math.isnan(value) else value / whole for value in values]


def _lead_time(table: InputTable, row: Row, value: float) -> int:
    if 1 <= value <= MAX_LEAD_TIME and value.is_integer():
        return int(value)
    shown = "missing" if math.isnan(value) else f"{value:g}"
    table.fault(
        f"the lead time is {shown}. Give a whole number of periods, from 1 to {MAX_LEAD_TIME:,}.",
        row,
    )
    return 0
