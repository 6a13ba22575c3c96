"""The settings of `problem=inventory`."""

import math
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from engine.core.arrays import Floats
from engine.core.problem import ProblemSettings
from engine.core.streams import Streams
from engine.jit.lanes import WIDTH
from engine.problems.inventory.demand_settings import DemandSettings
from engine.problems.inventory.extensions import Conditions
from engine.problems.inventory.network import Network
from engine.problems.inventory.network_settings import NetworkSettings
from engine.problems.inventory.objective import Service, Weighted
from engine.problems.inventory.problem import InventoryProblem, Policy
from sweep.problems.inventory.scenarios import Scenarios, scenarios_of
from sweep.problems.inventory.unmet import UnmetDemand

DEFAULT_HORIZON = 30
MAX_DEMAND_VALUES = 10**8
# Stands for the size of a user's network when work is scheduled.
_USUAL_SIZE = 10


class InventorySettings(UnmetDemand, ProblemSettings):
    """Order-up-to levels for the nodes of a network.

    Args:
        network: The nodes and their links.
        demand: What customers ask for at each node.
        objective: What makes levels good.
        policy: How gaps become orders: `out` or `nout`.
        horizon: The periods that are counted. For a history, its length less the warm-up.
        warmup: The periods that run first, and are not counted.
        scenarios: The traces of demand that the search sees.
        holdout: The traces on which the solution is scored afterwards.

    Examples:
        `sweep run network.nodes=21 policy=out,nout horizon=50`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    prefix = ""
    sections = ("network", "demand", "objective")
    headline = (
        "holding_cost",
        "fill_rate",
        "holdout_fill_rate",
        "total_cost",
        "hypervolume",
        "target_met",
    )

    network: NetworkSettings
    demand: DemandSettings
    objective: Weighted | Service
    policy: Policy = "out"
    horizon: int = Field(DEFAULT_HORIZON, ge=1, le=10**6)
    warmup: int = Field(0, ge=0, le=10**6)
    scenarios: int = Field(1, ge=1, le=10**6)
    holdout: int = Field(100, ge=0, le=10**6)
    # The network with its times and costs in the demand's periods, and the demand at its nodes.
    _network: NetworkSettings
    _scenarios: Scenarios

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Work out the defaults that depend on other settings."""
        values = {key: value for key, value in given.items() if value is not None}
        network, has_target = values["network"], isinstance(values["objective"], Service)
        scenarios = scenarios_of(values["demand"], network, has_target)
        nodes = len(network._nodes_and_shops()[0]) if has_target else 0
        # A value that is no count is refused afterwards, under its own key.
        with suppress(ValueError, ArithmeticError):
            values = scenarios.defaults(values) | values
            if has_target:
                horizon = int(values.get("horizon", DEFAULT_HORIZON))
                enough = _scenarios_for_service(nodes, horizon, int(values.get("warmup", 0)))
                values = {"scenarios": enough, "holdout": enough} | values
        return values

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_size(self.network._known_size() or 1)
        self._scenarios = scenarios_of(self.demand, self.network, self._has_target)
        self._scenarios.check(self.scenarios, self.periods, self.holdout)
        self._network = self.network._in_periods(self._scenarios.period)
        return self

    def _check_size(self, nodes: int) -> None:
        size = max(self.scenarios, self.holdout, WIDTH) * self.periods * nodes
        if size > MAX_DEMAND_VALUES:
            raise ValueError(
                f"scenarios × horizon × nodes comes to {size:,}, over the limit of "
                f"{MAX_DEMAND_VALUES:,}. Lower scenarios, holdout or horizon"
            )

    @property
    def periods(self) -> int:
        return self.warmup + self.horizon

    @property
    def _has_target(self) -> bool:
        return isinstance(self.objective, Service)

    def build(self, streams: Streams) -> InventoryProblem:
        network = self.network_of(streams)
        return self._scenarios.problem(
            network,
            streams,
            policy=self.policy,
            objective=self.objective,
            demand=self.draw(streams, "demand", network),
            holdout=partial(self.draw, streams, "holdout", network) if self.holdout else None,
            warmup=self.warmup,
            detailed=self._has_target or self.network._is_drawn,
            conditions=self.conditions(streams, network),
        )

    def network_of(self, streams: Streams) -> Network:
        return self._network.build(streams.generator("network"))

    def draw(self, streams: Streams, purpose: str, network: Network | None = None) -> Floats:
        """`network` is that of these streams, for a caller that has built it already."""
        network = network or self.network_of(streams)
        self._check_size(len(network.nodes))
        count = self.holdout if purpose == "holdout" else self.scenarios
        demand = self._scenarios.demand(network, purpose, bool(self.holdout))
        shape = (count, self.periods, len(network.nodes))
        return demand.draw(shape, streams.generator(purpose), self.warmup)

    def wrap_search(self, algorithm: Any) -> Any:
        return self._scenarios.wrap_search(algorithm)

    def conditions(self, streams: Streams, network: Network) -> Conditions:
        conditions, seed = super().conditions(streams, network), self.network._lead_time_seed()
        return conditions if seed is None else conditions._replace(seed=seed)

    def seconds_per_evaluation(self) -> float:
        nodes = self.network._known_size() or _USUAL_SIZE
        return 2e-9 * nodes * (self.periods * self.scenarios + 10)

    def grain(self) -> int:
        return math.ceil(WIDTH / self.scenarios)

    def contents(self) -> bytes:
        converted, _ = self._network._conversion()
        # Release 0.1.0 searched only up to the ceiling, and those results must not be reused.
        widened = b"widened" if self._needs_wider_box() else b""
        return self._scenarios.contents() + converted + self._scenarios.marks() + widened

    def _needs_wider_box(self) -> bool:
        """Judged by one instance, because all replicates of a cell share its id."""
        if not self._has_target:
            return False
        streams = Streams(seed=0, replicate=0)
        # A user's code that fails here will fail in its trial too, and say why.
        with suppress(Exception, SystemExit):
            network = self.network_of(streams)
            can_run_short = network.preparation.any() or np.isfinite(network.capacity).any()
            return bool(can_run_short) and self.build(streams).is_widened
        return False

    def notes(self) -> Collection[str]:
        _, conversions = self._network._conversion()
        return [*self._scenarios.notes(bool(self.holdout)), *conversions]


def _scenarios_for_service(nodes: int, horizon: int, warmup: int) -> int:
    """Enough to keep the hold-out fill rate within 0.3 points of a target.

    Chance falls with all the node-periods simulated, and overfitting with each node's own.
    """
    wanted = WIDTH * math.ceil(max(300_000 / nodes, 3_000) / horizon / WIDTH)
    return max(min(wanted, MAX_DEMAND_VALUES // (nodes * (warmup + horizon))), 1)
