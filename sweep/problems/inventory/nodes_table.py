"""What is known of each node: holding cost, capacity, preparation time, least fill rate."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.headers import END_PATTERNS, NODE_HEADERS, PRODUCT
from sweep.problems.inventory.amounts import in_pieces
from sweep.problems.inventory.disruption_columns import (
    DISRUPTION_PATTERNS,
    DISRUPTIONS,
    read_disruptions,
)
from sweep.problems.inventory.holding_costs import work_out_holding_cost
from sweep.problems.inventory.rule_columns import (
    NODE_RULES,
    RULE_PATTERNS,
    by_node,
    pack_sizes,
    read_rules,
)
from sweep.problems.inventory.times import Topology
from sweep.tables.file import FileSettings
from sweep.tables.table import InputTable
from sweep.tables.timed import Timed, find_unit_column, take_units

_VOCABULARY = {
    "node": f"name {NODE_HEADERS}",
    "holding_cost": "holding carryingcost storagecost h holdingrate carryingrate",
    "price": "cost unitcost unitprice itemcost standardcost unitvalue value",
    "capacity": "storage storagecapacity maxstock maxlevel cap",
    "preparation": "preparationtime prep preptime preparationdays prepdays",
    "min_fill_rate": "fillrate floor minservice servicelevel",
}
_ROLES = _VOCABULARY | NODE_RULES | DISRUPTIONS
_PATTERNS = {
    **RULE_PATTERNS,
    **DISRUPTION_PATTERNS,
    "node": END_PATTERNS["node"],
    "holding_cost": ".*(holding|carrying).*",
    "capacity": "(max|maximum|storage|warehouse|stock)+capacity(units)?|capacityunits",
}


def nodes_table(file: FileSettings) -> InputTable:
    return InputTable(file, "network", _ROLES | PRODUCT, patterns=_PATTERNS)


def with_nodes(table: InputTable, topology: Topology, holding_rate: float | None) -> Topology:
    """The network with these values. A blank, or a node without a row, keeps the default."""
    network = topology.network
    (node,) = table.required("node")
    table.drop_totals(node, network.nodes + network.sources)
    columns = _find_columns(table)
    disruptions = read_disruptions(table, node, network)
    rules = read_rules(table, list(NODE_RULES))
    if not (columns or rules or disruptions):
        known = [role for role in _ROLES if role != "node"]
        table.refuse(f"it has none of the columns {', '.join(known)}. Add one.")
    units: dict[str, list[str]] = {
        role: take_units(table, columns[role], find_unit_column(table, columns[role]))
        for role in ("holding_cost", "preparation")
        if role in columns
    }
    table.note_unused()
    places = np.array(table.lookup(node, network.nodes), int)
    table.refuse_repeats(places.tolist(), "this node")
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


def _find_columns(table: InputTable) -> dict[str, int]:
    """Those of this file's own roles. The others are claimed too, so that none is taken twice."""
    found = {role: table.column(role) for role in _ROLES if role != "node"}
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
