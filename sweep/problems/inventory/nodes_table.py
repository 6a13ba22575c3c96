"""What is known of each node: holding cost, capacity, preparation time, least fill rate."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Floats
from sweep.problems.headers import NODE_HEADERS, PRODUCT
from sweep.problems.inventory.amounts import in_pieces
from sweep.problems.inventory.rule_columns import NODE_RULES, by_node, pack_sizes, read_rules
from sweep.problems.inventory.times import Timed, Topology, find_unit_column, take_units
from sweep.tables.file import FileSettings
from sweep.tables.header import words
from sweep.tables.table import InputTable

_VOCABULARY = {
    "node": f"name {NODE_HEADERS}",
    "holding_cost": "holding carryingcost storagecost h holdingrate carryingrate",
    "price": "cost unitcost unitprice itemcost standardcost unitvalue value",
    "capacity": "storage storagecapacity maxstock maxlevel cap",
    "preparation": "preparationtime prep preptime preparationdays prepdays",
    "min_fill_rate": "fillrate floor minservice servicelevel",
}


def nodes_table(file: FileSettings) -> InputTable:
    return InputTable(file, "network", _VOCABULARY | NODE_RULES | PRODUCT)


def with_nodes(table: InputTable, topology: Topology, holding_rate: float | None) -> Topology:
    """The network with these values. A blank, or a node without a row, keeps the default."""
    network = topology.network
    (node,) = table.required("node")
    table.drop_totals(node, network.nodes)
    rules = read_rules(table, list(NODE_RULES))
    columns = _find_columns(table)
    if not columns and not rules:
        known = [role for role in [*_VOCABULARY, *NODE_RULES] if role != "node"]
        table.refuse(f"it has none of the columns {', '.join(known)}. Add one.")
    units: dict[str, list[str]] = {
        role: take_units(table, columns[role], find_unit_column(table, columns[role]))
        for role in ("holding_cost", "preparation")
        if role in columns
    }
    table.note_unused()
    places = np.array(table.lookup(node, network.nodes))
    table.refuse_repeats(places.tolist(), "this node")
    values = dict(zip(columns, table.numbers(*columns.values()).T, strict=True))
    for role in values:
        _check(table, role, values[role], units.get(role), [network.nodes[n] for n in places])
    table.raise_faults()
    _work_out_holding_cost(table, columns, values, units, holding_rate)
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
        rules=(*topology.rules, *own_rules),
    )


def _find_columns(table: InputTable) -> dict[str, int]:
    found = {role: table.column(role) for role in _VOCABULARY if role != "node"}
    if found["holding_cost"] is None:
        # Such as "Annual holding cost per unit".
        for place, header in enumerate(table.header):
            if words(header) & {"holding", "carrying"}:
                found["holding_cost"], table.reading.roles[place] = place, "holding_cost"
    return {role: column for role, column in found.items() if column is not None}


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


def _work_out_holding_cost(
    table: InputTable,
    columns: dict[str, int],
    values: dict[str, Floats],
    units: dict[str, list[str]],
    holding_rate: float | None,
) -> None:
    """From a price and a yearly rate, where the table gives those in place of the cost."""
    if "price" not in values:
        if holding_rate:
            table.refuse("network.holding_rate needs a column of unit costs. Add one.")
        return
    price = table.header[columns["price"]]
    if "holding_cost" in values:
        header = table.header[columns["holding_cost"]]
        cells = [str(row.cells[columns["holding_cost"]]) for row in table.rows]
        if not (words(header) & {"%", "rate"} or any(cell.endswith("%") for cell in cells)):
            table.note(f"'{header}' gives the holding cost, so '{price}' is not used.")
            return
        rates = values["holding_cost"]
        values["holding_cost"] = values["price"] * (rates / 100 if np.nanmax(rates) > 1 else rates)
        units["holding_cost"] = ["year" if u == "period" else u for u in units["holding_cost"]]
        table.note(f"the holding cost is '{price}' times '{header}', by default for a year.")
        return
    columns["holding_cost"] = columns["price"]
    values["holding_cost"] = values["price"] * (holding_rate or 1)
    if holding_rate:
        units["holding_cost"] = ["year"] * len(table.rows)
        table.note(f"the holding cost is {100 * holding_rate:g}% of '{price}' a year.")
    else:
        units["holding_cost"] = take_units(table, columns["price"])
        if set(units["holding_cost"]) == {"period"}:
            table.warn(
                f"'{price}' is a price, and is used as the cost of holding a unit for a period. "
                "The levels are right if all nodes have one holding rate, but the costs are too "
                "high. Set network.holding_rate, such as 0.25 for 25% a year."
            )
