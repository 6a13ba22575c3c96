"""What the simulator can do beyond the paper's model, laid out for compiled code."""

from typing import NamedTuple, Self

import numpy as np

from engine.core.arrays import Floats, Indices, Integers
from engine.problems.inventory.network import Network

# Their planes are the last of the workspace, and are counted from its end.
BACKLOG, LEVEL, FACTOR, UNRECORDED = range(1, 5)
# An order below this share of the largest flow is an error of rounding.
_NOISE = 1e-10


class Conditions(NamedTuple):
    """What applies to a whole network."""

    # Whether unmet demand waits, and what a waiting unit costs a period.
    backorders: bool = False
    backorder_cost: float = 0.0
    # Of the random lead times and of the failures, which are the same for all candidates.
    seed: int = 0
    failure_seed: int = 0
    # The periods of failures that have passed, where a replay starts within a history.
    elapsed: int = 0

    def fresh(self) -> Self:
        """With other lead times and failures, as a hold-out has."""
        return self._replace(seed=self.seed + 1, failure_seed=self.failure_seed + 1)


class MovingLevels(NamedTuple):
    """Periods × nodes. A candidate's gene is then a factor: its level is base + factor · spread."""

    base: Floats
    spread: Floats
    are_whole: bool


class Extensions(NamedTuple):
    # False if there are only disruptions, which leave orders as they are.
    shapes_orders: bool
    # By node.
    review_period: Indices
    min_order: Floats
    pack_size: Floats
    order_cost: Floats
    capacity: Floats
    noise: float
    backorders: bool
    backorder_cost: float
    # Groups of 16 scenarios × periods × links: `Model.arriving`. Empty if lead times are fixed.
    arriving: Indices
    # Those of `MovingLevels`. Empty if levels are constant.
    base: Floats
    spread: Floats
    are_whole: bool
    # Periods × suppliers × scenarios, as `Model.demand` is: 1 or 0. Empty if none fails.
    is_up: Floats
    # By node. The first is empty if nothing vanishes.
    shrinkage: Floats
    count_period: Indices


def random_lead_times(network: Network, shape: tuple[int, int], seed: int) -> Integers:
    """`shape` × links: gamma with each link's mean and deviation, rounded, and at least 1."""
    mean, deviation = network.lead_time, network.rules.lead_time_std
    varying = deviation > 0
    scale = np.where(varying, deviation**2 / mean, 1.0)
    # Periods come first, so that a longer horizon only adds to the draws.
    drawn = np.random.default_rng(seed).gamma(mean / scale, scale, (*shape[::-1], len(mean)))
    return np.where(varying, np.maximum(np.rint(drawn), 1), mean).astype(np.int64).swapaxes(0, 1)


def build_extensions(
    network: Network,
    conditions: Conditions,
    demand: Floats,
    arriving: Indices,
    moving: MovingLevels | None,
    is_up: Floats,
) -> Extensions:
    rules, shrinkage = network.rules, network.disruptions.shrinkage
    base, spread, are_whole = moving or MovingLevels(np.empty((0, 0)), np.empty((0, 0)), False)
    return Extensions(
        shapes_orders=bool(rules.in_force() or conditions.backorders or moving),
        review_period=rules.review_period.astype(np.uint32),
        min_order=rules.min_order,
        pack_size=rules.pack_size,
        order_cost=rules.order_cost,
        capacity=network.capacity,
        noise=_NOISE * max(float(demand.max(axis=(0, 1)).sum()), 1.0),
        backorders=conditions.backorders,
        backorder_cost=conditions.backorder_cost if conditions.backorders else 0.0,
        arriving=arriving,
        base=np.ascontiguousarray(base),
        spread=np.ascontiguousarray(spread),
        are_whole=are_whole,
        is_up=is_up,
        shrinkage=shrinkage if shrinkage.any() else np.empty(0),
        count_period=network.disruptions.count_period.astype(np.uint32),
    )


def headroom(network: Network, flow: Floats) -> Floats:
    """How much higher than the paper's ceiling the rules may need a level to be."""
    rules = network.rules
    waiting = (rules.review_period - 1) * flow
    lateness = 3 * np.bincount(network.buyer, network.fraction * rules.lead_time_std) * flow
    # A supplier must have its buyers' whole batches at hand.
    batches = network.between_nodes @ (waiting + rules.min_order + rules.pack_size)
    return np.asarray(waiting + lateness + batches)
