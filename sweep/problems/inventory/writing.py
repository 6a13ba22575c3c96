"""A network and its demand as tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.core.streams import Streams
from engine.problems.inventory.network import Link, Network
from engine.problems.inventory.objective import Service
from sweep.core.trial import Scalar
from sweep.problems.inventory.disruption_columns import DISRUPTIONS
from sweep.problems.inventory.rule_columns import LINK_RULES, NODE_RULES
from sweep.problems.inventory.settings import InventorySettings
from sweep.problems.written import WrittenInstance


def write_instance(settings: InventorySettings, streams: Streams) -> WrittenInstance:
    """With the demand that the search saw, and without the hold-out."""
    network = settings.network_of(streams)
    demand = settings.draw(streams, "demand").reshape(-1, len(network.nodes))
    keys: dict[str, Scalar] = {
        "network": "file",
        "network.path": "links.csv",
        "network.nodes_path": "nodes.csv",
        "network.decimal": "point",
        "demand": "history",
        "demand.path": "demand.csv",
        "demand.decimal": "point",
        "demand.totals": "keep",
        "holdout": 0,
    }
    # Otherwise further scenarios would be resampled, and levels for a service would be refitted.
    if settings.scenarios > 1 or isinstance(settings.objective, Service):
        keys["demand.stacked"] = True
    conditions = settings.conditions(streams, network)
    if network.rules.lead_time_std.any():
        keys["network.lead_time_seed"] = conditions.seed
    if network.disruptions.failure_rate.any():
        keys["failure_seed"] = conditions.failure_seed
    periods: dict[str, Sequence[Any]] = {"period": range(1, len(demand) + 1)}
    periods |= zip(network.nodes, demand.T.tolist(), strict=True)
    tables = {"links.csv": _links(network), "nodes.csv": _nodes(network), "demand.csv": periods}
    return WrittenInstance(tables, keys)


def _links(network: Network) -> dict[str, Sequence[Any]]:
    columns = zip(Link._fields, zip(*network.links(), strict=True), strict=True)
    return dict(columns) | _rules(network, list(LINK_RULES))


def _nodes(network: Network) -> dict[str, Sequence[Any]]:
    columns: dict[str, Sequence[Any]]
    columns = {"node": network.nodes, "holding_cost": network.holding_cost.tolist()}
    for name, unset in ("preparation", 0), ("capacity", np.inf), ("min_fill_rate", 0):
        values = getattr(network, name).tolist()
        if any(value != unset for value in values):
            columns[name] = [None if value == np.inf else value for value in values]
    columns |= _rules(network, [*NODE_RULES, *DISRUPTIONS])
    if "failure_rate" in columns:
        columns["node"] = network.nodes + network.sources
    # Sources have rows for their failures alone.
    rows = len(columns["node"])
    return {name: [*cells, *[None] * (rows - len(cells))] for name, cells in columns.items()}


def _rules(network: Network, names: list[str]) -> dict[str, Sequence[Any]]:
    return {name: values.tolist() for name, values in network.in_force().items() if name in names}
