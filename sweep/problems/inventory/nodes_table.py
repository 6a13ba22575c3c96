"""What is known of each node: holding cost, capacity, preparation time, least fill rate."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.problems.inventory.network import Network
from sweep.problems.headers import NODE_HEADERS
from sweep.problems.inventory.links_table import MAX_LEAD_TIME
from sweep.tables.table import FileSettings, InputTable

_VOCABULARY = {
    "node": f"name {NODE_HEADERS}",
    "holding_cost": "holding cost unitcost carryingcost storagecost h",
    "capacity": "storage storagecapacity maxstock maxlevel cap",
    "preparation": "preparationtime prep preptime",
    "min_fill_rate": "fillrate floor minservice servicelevel",
}


def read_nodes(file: FileSettings, network: Network) -> tuple[Network, list[str]]:
    """The network with these values. A blank, or a node without a row, keeps the default."""
    table = InputTable(file, "network", _VOCABULARY)
    (node,) = table.required("node")
    columns = {role: table.column(role) for role in _VOCABULARY if role != "node"}
    given = {role: column for role, column in columns.items() if column is not None}
    if not given:
        table.fault(f"it has none of the columns {', '.join(columns)}. Add one.")
    table.note_unused(node, *given.values())
    places = np.array(table.lookup(node, network.nodes))
    table.refuse_repeats(places.tolist(), "this node")

    changes = {}
    for role, values in zip(given, table.numbers(*given.values()).T, strict=True):
        valid, rule = _rule(role, values, places, network)
        for index in np.flatnonzero(~valid & ~np.isnan(values)):
            name = network.nodes[places[index]]
            table.fault(f"{name}'s {role} is {values[index]:g}. Give {rule}.", table.rows[index])
        changes[role] = getattr(network, role).copy()
        changes[role][places[valid]] = values[valid]
    table.raise_faults()
    return replace(network, **changes), table.notes


def _rule(role: str, values: Floats, places: Integers, network: Network) -> tuple[Any, str]:
    if role == "min_fill_rate":
        return (values >= 0) & (values < 1), "a share from 0 to below 1, such as 0.95 or 95%"
    if role != "preparation":
        return values >= 0, "0 or more"
    shortest = np.full(len(network.nodes) + len(network.sources), MAX_LEAD_TIME)
    np.minimum.at(shortest, network.supplier, network.lead_time)
    valid = (values >= 0) & (values == values.round()) & (values < shortest[places])
    return valid, "whole periods, fewer than the lead time of every link from it"
