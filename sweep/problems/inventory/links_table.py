"""A network's links: supplier, node, fraction, lead time."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Literal

import numpy as np

from engine.core.arrays import Floats
from engine.problems.inventory.network import Link, Network
from sweep.problems.headers import END_PATTERNS, ENDS
from sweep.problems.inventory.rule_columns import (
    ANY_UNIT,
    LINK_RULES,
    NODE_RULES,
    RULE_PATTERNS,
    by_node,
    read_rules,
)
from sweep.problems.inventory.time_columns import take_time_units
from sweep.problems.inventory.times import Topology
from sweep.problems.keyed_table import Chosen, KeyedFile, KeyedTable
from sweep.problems.names import lookalikes, skeleton
from sweep.support.wording import counted, listing
from sweep.tables.file import text_of
from sweep.tables.table import InputTable
from sweep.tables.timed import Timed

_VOCABULARY = ENDS | {
    "fraction": "share supplyshare supplierfraction split proportion percent percentage pct alpha",
    "lead_time": "lead lt delay time transittime leadtimedays leadtimeweeks leadtimeperiods "
    "leaddays days weeks beta leadtimeindays leadtimeinweeks leadtimemonths leadtimehours "
    "leadweeks transitdays ltdays avgleadtime averageleadtime meanleadtime",
}
_LEAD_TIME = (
    "(avg|average|mean|planned|total|supplier|supply|vendor|replenishment|order)*"
    "((lead|deliv|delivery|transit|transport|shipping)(time|(?=day|week|month|hour))|lt)"
)
LEAD_TIME_PATTERN = {"lead_time": _LEAD_TIME + ANY_UNIT}
_PATTERNS = END_PATTERNS | RULE_PATTERNS | LEAD_TIME_PATTERN
# What rounding each fraction to two decimals can add up to, at most.
_ROUNDING, _MOST_ROUNDING = 0.005, 0.03


class LinksFile(KeyedFile):
    supplier_column: str | None = None
    node_column: str | None = None
    fraction_column: str | None = None
    lead_time_column: str | None = None
    similar_names: Literal["same", "different"] | None = None


def links_table(file: LinksFile, chosen: Chosen | None = None) -> KeyedTable:
    """Without its totals, and with one spelling for each node."""
    table = KeyedTable(file, "network", _VOCABULARY | NODE_RULES | LINK_RULES, _PATTERNS, chosen)
    if table.column("supplier") is not None:
        table.column("node")
    supplier, node = table.required("supplier", "node")
    # A supplier may well be called Total, but then it has a node.
    linked = [text_of(row.cells[supplier]) for row in table.rows if row.cells[node] != ""]
    table.drop_totals(supplier, linked)
    if supplier and any(row.cells[node] == "" for row in table.rows):
        table.drop_totals(0, [text_of(row.cells[0]) for row in table.rows if row.cells[node] != ""])
    _settle_similar_names(table, supplier, node, file.similar_names)
    return table


def _settle_similar_names(table: KeyedTable, supplier: int, node: int, answer: str | None) -> None:
    """A supplier that is no node has unlimited stock, so a slip of the pen must not make one."""
    suppliers, nodes = table.names(supplier), table.names(node)
    if answer == "different":
        return
    first: dict[str, str] = {}
    twins = [
        name for name in dict.fromkeys(nodes) if first.setdefault(skeleton(name), name) != name
    ]
    if answer == "same":
        known = list(first.values())
        for column in node, supplier:
            table.respell(column, known)
    elif near := lookalikes(suppliers, nodes):
        name, (meant, *_) = next(iter(near.items()))
        more = f", and {len(near) - 1:,} more suppliers are almost nodes" if len(near) > 1 else ""
        table.ask(
            f"'{name}' is almost the node '{meant}'{more}.",
            {
                "such names mean the same node": {"similar_names": "same"},
                f"'{name}' is an external source, with unlimited stock": {
                    "similar_names": "different"
                },
            },
            table.rows[suppliers.index(name)],
        )
    elif twins:
        table.warn(
            f"'{first[skeleton(twins[0])]}' and '{twins[0]}' are read as two nodes. If they "
            "are one, set network.similar_names=same. If not, network.similar_names=different."
        )


def read_network(file: LinksFile) -> Topology:
    return network_of(links_table(file))


def network_of(table: KeyedTable) -> Topology:
    suppliers, nodes = map(table.cells, table.required("supplier", "node"))
    _check_ends(table, suppliers, nodes)
    lead_time_column = table.column("lead_time", required=True)
    # A node with one supplier buys everything from it.
    fraction_column = table.column("fraction", required=len(set(nodes)) < len(nodes))
    table.raise_faults()
    assert lead_time_column is not None
    units = take_time_units(table, lead_time_column)
    rules = read_rules(table, [*NODE_RULES, *LINK_RULES])
    table.note_unused()

    if fraction_column is None:
        (times,), shares = table.numbers(lead_time_column).T, np.full(len(nodes), np.nan)
    else:
        times, shares = table.numbers(lead_time_column, fraction_column).T
    fractions = _fractions(table, nodes, shares.tolist())
    lead_times = checked_lead_times(table, lead_time_column, times, units)
    # Until the demand's period is known, the numbers stand as they are written.
    as_written = np.maximum(np.ceil(times), 1).astype(int).tolist()
    network = Network.from_links(list(map(Link, suppliers, nodes, fractions, as_written)))
    if cut_off := network.unreachable():
        table.refuse(f"no source reaches {listing(cut_off)}. Add a link that brings goods in.")
    if "sources" not in table.reading.facts:
        note_sources(table, network.nodes, network.sources)
    for name, given in rules.items():
        blank = np.array(given.lines)[np.isnan(given.values)]
        table.changed(blank, "blank", f"no value for '{given.header}' is taken from this link")
        if name in NODE_RULES:
            rules[name] = by_node(table, given, network.buyer.tolist(), network.nodes)
        else:
            # A bare deviation is in the unit of its lead time.
            pairs = zip(given.units, units, strict=True)
            rules[name] = replace(given, units=[u if own == "period" else own for own, u in pairs])
    return Topology(network, lead_times, table.notes, rules=tuple(rules.items()))


def note_sources(table: InputTable, nodes: Collection[str], sources: Collection[str]) -> None:
    table.note(
        f"{counted(len(nodes), 'node')}. Taken as external sources, since nothing "
        f"supplies them: {listing(sources, 50)}."
    )
    table.reading.facts |= {"nodes": list(nodes), "sources": list(sources)}


def _check_ends(table: KeyedTable, suppliers: list[str], nodes: list[str]) -> None:
    table.refuse_repeats(zip(suppliers, nodes, strict=True), "this link")
    for row, supplier, node in zip(table.rows, suppliers, nodes, strict=True):
        if supplier == node:
            table.fault(f"{node} supplies itself. Remove the link.", row)
    if set(suppliers) <= set(nodes):
        table.fault(
            "no external source: every supplier is also a node, so no source reaches "
            f"{listing(dict.fromkeys(nodes))}. Add a link from a supplier that nothing supplies."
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


def checked_lead_times(table: InputTable, column: int, times: Floats, units: list[str]) -> Timed:
    for row, time, unit in zip(table.rows, times, units, strict=True):
        if not time >= 0 or (unit == "period" and not time.is_integer()):
            shown = "missing" if math.isnan(time) else f"{time:g}"
            table.fault(
                f"the lead time is {shown}. Give a whole number of periods, or a time with its "
                "unit, such as 10 days.",
                row,
            )
    table.raise_faults()
    lines = [row.line for row in table.rows]
    return Timed(table.reading.place, table.header[column], times, units, lines)
