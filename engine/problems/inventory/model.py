"""A network, a policy and demand, laid out for the simulator."""

import math
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Indices, Integers
from engine.jit.lanes import WIDTH, aligned
from engine.problems.inventory.disruptions import draw_outages
from engine.problems.inventory.extensions import (
    FACTOR,
    UNRECORDED,
    Conditions,
    Extensions,
    MovingLevels,
    build_extensions,
    random_lead_times,
)
from engine.problems.inventory.flows import Substitution
from engine.problems.inventory.network import Network

# The planes of the workspace, each nodes × WIDTH. Rings of orders and arrivals follow them.
STOCK, GAP, COST, LOST, RINGS = range(5)
_THE_PAPERS = Conditions()


class Model(NamedTuple):
    """Flat arrays, which compiled code can take."""

    # Links, by supplier. Those of sources come last. There is always one, and it ends the scan of
    # the last node's links.
    supplier: Indices
    buyer: Indices
    fraction: Floats
    # For each slot of the ring of arrivals, the row of that ring where a link's lot comes in.
    arriving: Indices
    # By node.
    preparation: Indices
    holding_cost: Floats
    # Turns gaps into orders: M⁻¹ for NOUT, nothing for OUT.
    ordering: Substitution
    # Periods × nodes × scenarios. Several scenarios wrap round, so any WIDTH in turn are adjacent.
    demand: Floats
    scenarios: int
    # The first periods, which are simulated and not counted.
    warmup: int
    # Periods of orders and of arrivals to keep. The fewer, the more of a network fits the cache.
    order_memory: int
    arrival_memory: int
    # Each node's demand over all counted periods and scenarios.
    demanded: Floats
    # Scratch space, which for a large network costs more to allocate than to use.
    work: Floats
    # None for the paper's model, for which a simulator without them is compiled.
    extensions: Extensions | None


def build_model(
    network: Network,
    ordering: Substitution,
    demand: Floats,
    warmup: int,
    conditions: Conditions = _THE_PAPERS,
    moving: MovingLevels | None = None,
) -> Model:
    scenarios, periods, nodes = demand.shape
    order = np.argsort(network.supplier, kind="stable")
    supplier = network.supplier[order]
    lead_time, is_random = network.lead_time, network.rules.lead_time_std.any()
    if is_random:
        groups = math.ceil(scenarios / WIDTH)
        lead_time = random_lead_times(network, (groups, periods), conditions.seed)
    # What takes the whole horizon never happens, however much longer it takes.
    preparing = np.append(network.preparation, 0)[np.minimum(supplier, nodes)]
    transit = (lead_time[..., order] - preparing).clip(1, periods)
    preparation = np.minimum(network.preparation, periods)
    order_memory, arrival_memory = _ring_size(preparation), int(transit.max()) + 1
    leaving = np.arange(periods if is_random else arrival_memory)[:, np.newaxis]
    arriving = (leaving + transit) % arrival_memory * nodes + network.buyer[order]
    arriving = np.ascontiguousarray(arriving, np.uint32)
    extensions, planes = None, RINGS + order_memory + arrival_memory
    if network.in_force() or conditions.backorders or moving:
        by_group = arriving if is_random else np.empty((0, 0, 0), np.uint32)
        is_up = _suppliers_up(network, conditions, scenarios, periods)
        extensions = build_extensions(network, conditions, demand, by_group, moving, is_up)
        planes += UNRECORDED if len(extensions.shrinkage) else FACTOR
    return Model(
        supplier=supplier.astype(np.uint32),
        buyer=network.buyer[order].astype(np.uint32),
        fraction=network.fraction[order],
        arriving=arriving[0] if is_random else arriving,
        preparation=preparation.astype(np.uint32),
        holding_cost=network.holding_cost,
        ordering=ordering,
        demand=_wrapped(demand.transpose(1, 2, 0)),
        scenarios=scenarios,
        warmup=warmup,
        order_memory=order_memory,
        arrival_memory=arrival_memory,
        demanded=demand[:, warmup:].sum(axis=(0, 1)),
        work=aligned((planes, nodes, WIDTH)),
        extensions=extensions,
    )


def _suppliers_up(network: Network, conditions: Conditions, scenarios: int, periods: int) -> Floats:
    if not network.disruptions.failure_rate.any():
        return np.empty((0, 0, 0))
    drawn = draw_outages(network, scenarios, conditions.elapsed + periods, conditions.failure_seed)
    return _wrapped(drawn[conditions.elapsed :])


def _wrapped(values: Floats) -> Floats:
    """Periods × places × scenarios, with the first scenarios again after the last."""
    periods, places, scenarios = values.shape
    # A vector of lanes starts at a multiple of the greatest common divisor.
    width = scenarios + WIDTH - math.gcd(scenarios, WIDTH) if scenarios > 1 else 1
    wrapped = aligned((periods, places, width))
    for start in range(0, width, scenarios):
        wrapped[:, :, start : start + scenarios] = values[:, :, : width - start]
    return wrapped


def _ring_size(delays: Integers) -> int:
    """The least power of two above the longest delay, so that a bit mask finds a period's slot."""
    return 1 << int(delays.max()).bit_length()
