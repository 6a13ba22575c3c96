"""A generated distribution system as tables."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from engine.core.streams import Streams
from sweep.problems.distribution.settings import DistributionSettings
from sweep.problems.written import WrittenInstance, of_two_tables


def write_instance(settings: DistributionSettings, streams: Streams) -> WrittenInstance:
    system = settings.system(streams)
    production, throughput, demand, outbound, inbound = (each.tolist() for each in system.data[:5])
    sites: dict[str, Sequence[Any]] = {
        "site": system.manufacturers + system.distributors + system.consumers,
        "capacity": production + throughput + [None] * len(demand),
        "demand": [None] * len(production + throughput) + demand,
    }
    ends = [
        *product(system.manufacturers, system.distributors),
        *product(system.distributors, system.consumers),
    ]
    routes: dict[str, Sequence[Any]] = {
        "from": [sender for sender, _ in ends],
        "to": [receiver for _, receiver in ends],
        "cost": [cost for row in inbound + outbound for cost in row],
    }
    keys = of_two_tables("distribution", "sites.csv", "routes.csv")
    return WrittenInstance({"sites.csv": sites, "routes.csv": routes}, keys)
