"""One product's history, replayed on the simulator under levels that may move."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats
from engine.problems.inventory.extended_steps import LEVEL_NOISE
from engine.problems.inventory.extensions import Conditions, MovingLevels
from engine.problems.inventory.flows import Substitution, no_substitution, plan_substitution, solve
from engine.problems.inventory.model import Model, build_model
from engine.problems.inventory.network import Network
from engine.problems.inventory.problem import Policy

# As in the simulator, an order below this share of the largest flow is an error of rounding.
_ORDER_NOISE = 1e-10


@dataclass(frozen=True, eq=False)
class Product:
    network: Network
    # Periods × nodes.
    demand: Floats
    policy: Policy
    conditions: Conditions
    # The periods in a cycle of its demand, or 1.
    season: int

    @cached_property
    def inverse(self) -> Substitution:
        return plan_substitution(self.network.between_nodes)

    @cached_property
    def flows(self) -> Floats:
        """The demand that passes through each node: its own, and its buyers'."""
        return np.array([solve(self.inverse, period) for period in self.demand])

    @cached_property
    def cover(self) -> Floats:
        """The periods that each node's level must last."""
        return self.network.mean_lead_time() + self.network.rules.review_period

    @property
    def supplies_none(self) -> NDArray[np.bool_]:
        return np.asarray(np.diff(self.network.between_nodes.indptr) == 0)

    @cached_property
    def warmup(self) -> int:
        """Long enough for the opening stock to have passed through."""
        return int(np.ceil(2.5 * self.cover.max()))

    @property
    def launch(self) -> int:
        """The first period with demand."""
        return int(self.demand.any(axis=1).argmax())

    @property
    def settling(self) -> int:
        """The periods after a first sale in which goods may not yet have come through."""
        return int(np.ceil(2 * self.cover.max()))

    def is_whole(self, periods: int) -> bool:
        """Whether its first periods have only whole units."""
        return not (self.demand[:periods] % 1).any()

    def with_demand(self, demand: Floats) -> Self:
        other = replace(self, demand=demand)
        vars(other)["inverse"] = self.inverse
        return other

    def first_simulated(self, start: int) -> int:
        """Reviews and counts fall in periods numbered from 0, so a replay begins with both."""
        network = self.network
        counts = network.disruptions.count_period[network.disruptions.shrinkage > 0]
        cycle = math.lcm(*map(int, network.rules.review_period), *map(int, counts))
        return max(start - self.warmup, 0) // cycle * cycle

    def model(self, levels: MovingLevels, start: int, stop: int) -> Model:
        """Counts the periods from `start` to before `stop`, after a warm-up on earlier ones."""
        periods = slice(first := self.first_simulated(start), stop)
        moving = levels._replace(base=levels.base[periods], spread=levels.spread[periods])
        ordering = self.inverse if self.policy == "nout" else self._no_ordering
        demand = self.demand[np.newaxis, periods]
        conditions = self.conditions._replace(elapsed=first)
        return build_model(self.network, ordering, demand, start - first, conditions, moving)

    def levels(self, moving: MovingLevels, factors: Floats | float = 0.0) -> Floats:
        """As the simulator works them out."""
        levels = moving.base + factors * moving.spread
        levels = np.ceil(levels - LEVEL_NOISE) if moving.are_whole else levels
        return np.asarray(levels.clip(0, self.network.capacity) + 0.0)

    def orders(self, gaps: Floats) -> Floats:
        """What the simulator orders at a review, when stock and orders are so far below the levels.

        An order that depends on a gap of NaN is NaN.
        """
        rules = self.network.rules
        wanted = solve(self.inverse, gaps) if self.policy == "nout" else gaps
        noise = _ORDER_NOISE * max(self.demand.max(axis=0).sum(), 1.0)
        size, pack = np.maximum(wanted, rules.min_order), rules.pack_size
        in_packs = np.ceil((size - noise) / np.where(pack, pack, 1)) * pack
        return np.where(wanted <= noise, 0.0, np.where(pack, in_packs, size))

    @cached_property
    def _no_ordering(self) -> Substitution:
        return no_substitution()
