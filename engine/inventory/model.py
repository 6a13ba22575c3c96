"""A network, a policy and demand, laid out for the simulator."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Indices, Integers
from engine.inventory.flows import Substitution
from engine.inventory.network import Network
from engine.lanes import WIDTH


class Links(NamedTuple):
    supplier: Indices
    buyer: Indices
    fraction: Floats
    preparation: Indices
    transit: Indices


class Model(NamedTuple):
    between_nodes: Links
    from_sources: Links
    holding_cost: Floats
    # Turns gaps into orders: M⁻¹ for NOUT, nothing for OUT.
    ordering: Substitution
    # Periods × nodes × scenarios. Scenarios wrap round, so any WIDTH in turn are adjacent.
    demand: Floats
    scenarios: int
    # Periods of orders and of arrivals to keep: powers of two above the longest delays.
    order_memory: int
    arrival_memory: int
    # Each node's demand over all periods and scenarios.
    demanded: Floats


def build_model(network: Network, ordering: Substitution, demand: Floats) -> Model:
    scenarios, periods, nodes = demand.shape
    inner = network.supplier < nodes
    preparation = np.append(network.preparation, 0)[np.minimum(network.supplier, nodes)]
    # What takes the whole horizon never happens, however much longer it takes.
    transit = np.minimum(network.lead_time - preparation, periods)
    preparation = np.minimum(preparation, periods)

    def links(chosen: Integers) -> Links:
        supplier, buyer, *delays = (
            column[chosen].astype(np.uint32)
            for column in (network.supplier, network.buyer, preparation, transit)
        )
        return Links(supplier, buyer, network.fraction[chosen], *delays)

    wrapped = np.arange(scenarios + WIDTH - 1) % scenarios
    return Model(
        between_nodes=links(np.flatnonzero(inner)),
        from_sources=links(np.flatnonzero(~inner)),
        holding_cost=network.holding_cost,
        ordering=ordering,
        demand=demand.transpose(1, 2, 0).take(wrapped, axis=2),
        scenarios=scenarios,
        order_memory=1 << int(preparation.max()).bit_length(),
        arrival_memory=1 << int(transit.max()).bit_length(),
        demanded=demand.sum(axis=(0, 1)),
    )
