"""Demand from a user's sales."""

from typing import Any, Self

import numpy as np
from pydantic import Field

from engine.core.arrays import Floats
from engine.problems.inventory.demand import bootstrap
from engine.problems.inventory.demand_settings import DemandSettings, Shape
from sweep.problems.inventory.sales.demand import Sales, read_demand
from sweep.problems.inventory.sales.options import DemandFile, NodeNames


class History(DemandSettings, DemandFile):
    """Scenarios drawn from a history of sales by a block bootstrap.

    It also takes the options of a demand table, which docs/files.md lists.

    Args:
        holdout_share: The latest part of the history, which the search does not see.
        block: The periods that are drawn together. By default, whole weeks near √periods.
        stacked: Whether the table holds the scenarios themselves, one after another.

    Examples:
        `sweep run network=file network.path=links.csv demand=history demand.path=sales.csv`
    """

    holdout_share: float = Field(0.25, gt=0, lt=1)
    block: int | None = Field(None, ge=1, le=100_000)
    stacked: bool = False
    _sales: dict[NodeNames, Sales]
    _periods: Floats

    def model_post_init(self, context: Any) -> None:
        self._sales = {}

    def sales(self, nodes: NodeNames) -> Sales:
        """Read once for each set of nodes, and kept: workers never open the file."""
        if nodes not in self._sales:
            self._sales[nodes] = read_demand(self, nodes)
        return self._sales[nodes]

    def split(self, demand: Floats) -> tuple[Floats, Floats]:
        """The earlier periods, and the latest ones, which are held out."""
        held_out = min(max(round(self.holdout_share * len(demand)), 1), len(demand) - 1)
        return demand[:-held_out], demand[-held_out:]

    def over(self, periods: Floats) -> Self:
        """A copy that samples from this part of the sales."""
        copy = self.model_copy()
        copy._periods = periods
        return copy

    def sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        demand = self._periods
        if self.stacked:
            return demand.reshape(shape)
        # Whole weeks, so that daily sales keep their weekly pattern within a block.
        block = self.block or 7 * max(1, round(len(demand) ** 0.5 / 7))
        return bootstrap(demand, shape[0], shape[1], block, rng)
