"""What is known of each node: holding cost, capacity, preparation time, least fill rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.headers import END_PATTERNS
from sweep.problems.inventory.amounts import in_pieces
from sweep.problems.inventory.disruption_columns import (
    DISRUPTION_PATTERNS,
    DISRUPTIONS,
    read_disruptions,
)
from sweep.problems.inventory.holding_costs import work_out_holding_cost
from sweep.problems.inventory.links_table import LEAD_TIME_PATTERN, checked_lead_times
from sweep.problems.inventory.rule_columns import (
    NODE_RULES,
    RULE_PATTERNS,
    by_node,
    pack_sizes,
    read_rules,
)
from sweep.problems.inventory.time_columns import take_time_units
from sweep.problems.inventory.times import Topology
from sweep.problems.keyed_table import Chosen, KeyedTable
from sweep.support.wording import counted, listing
from sweep.tables.file import FileSettings
from sweep.tables.numbers import is_blank
from sweep.tables.table import InputTable
from sweep.tables.timed import Timed, find_unit_column, take_units

_VOCABULARY = {
    "holding_cost": "holding carryingcost storagecost h holdingrate carryingrate",
    "price": "cost unitcost unitprice itemcost standardcost unitvalue value",
    "capacity": "storage storagecapacity maxstock maxlevel cap",
    "preparation": "preparationtime prep preptime preparationdays prepdays",
    "min_fill_rate": "fillrate floor minservice servicelevel",
}
NODE_COLUMNS = _VOCABULARY | NODE_RULES | DISRUPTIONS
_LEAD_TIME = {"lead_time": "lead leaddays leadweeks"}
_PATTERNS = {
    **RULE_PATTERNS,
    **DISRUPTION_PATTERNS,
    **LEAD_TIME_PATTERN,
    "node": END_PATTERNS["node"],
    "holding_cost": ".*(holding|carrying).*",
    "capacity": "(max|maximum|storage|warehouse|stock)+capacity(units)?|capacityunits",
}


def nodes_table(file: FileSettings, chosen: Chosen | None, nodes: Sequence[str]) -> KeyedTable:
    table = KeyedTable(file, "network", NODE_COLUMNS | _LEAD_TIME, _PATTERNS, chosen, nodes)
    # A question about columns is one for all products.
    _find_columns(table)
    return table


def with_nodes(table: KeyedTable, topology: Topology, holding_rate: float | None) -> Topology:
    """The network with these values. A blank, or a node without a row, keeps the default."""
    network = topology.network
    (node,) = table.required("node")
    table.drop_totals(node, network.nodes + network.sources)
    columns = _find_columns(table)
    disruptions = read_disruptions(table, node, network)
    rules = read_rules(table, list(NODE_RULES))
    # Only a product's lead time says more than the table of links does.
    lead_time = None if table.column("product") is None else table.column("lead_time")
    if not (columns or rules or disruptions) and lead_time is None:
        table.refuse(f"it has none of the columns {', '.join(NODE_COLUMNS)}. Add one.")
    units: dict[str, list[str]] = {}
    if (cost := columns.get("holding_cost")) is not None:
        units["holding_cost"] = take_units(table, cost, find_unit_column(table, cost))
    if "preparation" in columns:
        units["preparation"] = take_time_units(table, columns["preparation"])
    places = np.array(table.lookup(node, network.nodes), int)
    table.refuse_repeats(places.tolist(), "this node")
    if lead_time is not None:
        topology = _with_lead_times(table, lead_time, places.tolist(), topology)
    table.note_unused()
    _count_defaults(table, columns, places.tolist(), network.nodes)
    table.blank_unlimited(columns.get("capacity"))
    values = dict(zip(columns, table.numbers(*columns.values()).T, strict=True))
    if "min_fill_rate" in columns:
        values["min_fill_rate"] = table.as_shares(columns["min_fill_rate"], values["min_fill_rate"])
    for role in values:
        _check(table, role, values[role], units.get(role), [network.nodes[n] for n in places])
    table.raise_faults()
    work_out_holding_cost(table, columns, values, units, holding_rate)
    if "capacity" in values:
        packs = pack_sizes(rules)
        values["capacity"] = in_pieces(table, columns["capacity"], values["capacity"], packs)

    changes, timed = {}, {}
    for role in values.keys() - {"price"}:
        known = ~np.isnan(values[role])
        merged = getattr(network, role).astype(np.float64)
        merged[places[known]] = values[role][known]
        changes[role] = np.ceil(merged).astype(int) if role == "preparation" else merged
        if role in units:
            lines = [row.line for row in table.rows]
            given = Timed(
                table.reading.place, table.header[columns[role]], values[role], units[role], lines
            )
            timed[role] = replace(
                by_node(table, given, places.tolist(), network.nodes), values=merged
            )
    own_rules = [
        (name, by_node(table, given, places.tolist(), network.nodes))
        for name, given in rules.items()
    ]
    return replace(
        topology,
        network=replace(network, **changes),
        notes=topology.notes + table.notes,
        holding_costs=timed.get("holding_cost"),
        preparation=timed.get("preparation"),
        rules=(*topology.rules, *own_rules, *disruptions.items()),
    )


def _with_lead_times(
    table: KeyedTable, column: int, places: list[int], topology: Topology
) -> Topology:
    """Each takes the place of that of the one link into its node."""
    units = take_time_units(table, column)
    times = table.numbers(column)[:, 0]
    given = checked_lead_times(table, column, np.nan_to_num(times), units)
    links = len(topology.network.buyer)
    values, units, lines = np.full(links, np.nan), ["period"] * links, [0] * links
    for row in np.flatnonzero(~np.isnan(times)).tolist():
        link, *others = np.flatnonzero(topology.network.buyer == places[row]).tolist()
        if others:
            table.refuse(
                f"{topology.network.nodes[places[row]]} has several suppliers. Give the product's "
                "lead time from each in the table of links, and leave this one blank.",
                given.lines[row],
            )
        values[link], units[link], lines[link] = times[row], given.units[row], given.lines[row]
    table.note(f"'{given.header}' takes the place of the lead time in the table of links.")
    return replace(topology, own_lead_times=replace(given, values=values, units=units, lines=lines))


def _count_defaults(
    table: InputTable, columns: dict[str, int], places: list[int], nodes: Sequence[str]
) -> None:
    if lacking := sorted(set(range(len(nodes))).difference(places)):
        names = listing([nodes[place] for place in lacking], 3)
        nodes_have = counted(len(lacking), "node has", "nodes have")
        table.note(f"{nodes_have} no row, so the defaults hold: {names}.")
    for column, role in table.reading.roles.items():
        if role in NODE_COLUMNS and (role != "price" or "holding_cost" not in columns):
            blank = [row.line for row in table.rows if is_blank(row.cells[column])]
            rule = "a holding cost of 1" if role in ("price", "holding_cost") else "the default"
            table.changed(blank, "blank", f"{rule} holds for '{table.header[column]}'")


def _find_columns(table: InputTable) -> dict[str, int]:
    """Those of this file's own roles. The others are claimed too, so that none is taken twice."""
    found = {role: table.column(role) for role in NODE_COLUMNS}
    return {role: at for role, at in found.items() if at is not None and role in _VOCABULARY}


def _check(
    table: InputTable, role: str, values: Floats, units: list[str] | None, names: list[str]
) -> None:
    valid, rule = values >= 0, "0 or more"
    if role == "min_fill_rate":
        valid, rule = valid & (values < 1), "a share from 0 to below 1, such as 0.95 or 95%"
    elif role == "preparation":
        valid &= (values % 1 == 0) | (np.array(units) != "period")
        rule = "whole periods, or a time with its unit"
    for index in np.flatnonzero(~valid & ~np.isnan(values)):
        table.fault(
            f"{names[index]}'s {role} is {values[index]:g}. Give {rule}.", table.rows[index]
        )
