"""The settings of `problem=inventory`."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from engine.core.arrays import Floats
from engine.core.problem import ProblemSettings
from engine.core.streams import Streams
from engine.jit.lanes import WIDTH
from engine.problems.inventory.delivery import HistoryProblem, Refitted
from engine.problems.inventory.demand import DemandDistribution
from engine.problems.inventory.extensions import Conditions
from engine.problems.inventory.mesh import RandomNetwork
from engine.problems.inventory.network import Network
from engine.problems.inventory.objective import Service, Weighted
from engine.problems.inventory.problem import InventoryProblem, Policy
from sweep.problems.inventory.history import History
from sweep.problems.inventory.networks import FixedNetwork, NetworkFile, identify, node_names
from sweep.problems.inventory.recent import bring_up_to_date
from sweep.problems.inventory.sales.demand import Sales
from sweep.problems.inventory.sales.options import NodeNames
from sweep.problems.inventory.unmet import UnmetDemand
from sweep.support.log import WARNING
from sweep.support.wording import listing
from sweep.tables.durations import PeriodLength

DEFAULT_HORIZON = 30
MAX_DEMAND_VALUES = 10**8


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

    network: RandomNetwork | FixedNetwork
    demand: DemandDistribution | History
    objective: Weighted | Service
    policy: Policy = "out"
    horizon: int = Field(DEFAULT_HORIZON, ge=1, le=10**6)
    warmup: int = Field(0, ge=0, le=10**6)
    scenarios: int = Field(1, ge=1, le=10**6)
    holdout: int = Field(100, ge=0, le=10**6)
    # A fixed network with its times and costs in the demand's periods, and what that changed.
    _in_periods: Network | None = None
    _conversions: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: dict[str, Any]) -> dict[str, Any]:
        """Work out the defaults that depend on other settings."""
        values = {key: value for key, value in given.items() if value is not None}
        nodes = _node_names(values["network"])
        # A value that is no count is refused afterwards, under its own key.
        with suppress(ValueError, ArithmeticError):
            warmup = int(values.get("warmup", 0))
            if isinstance(values["demand"], History):
                traces = int(values.setdefault("scenarios", 1)) if values["demand"].stacked else 1
                periods = len(values["demand"].sales(nodes).demand) // traces
                values.setdefault("horizon", periods - warmup)
                values = ({"holdout": 0} if values["demand"].stacked else {}) | values
            if isinstance(values["objective"], Service):
                horizon = int(values.get("horizon", DEFAULT_HORIZON))
                enough = _scenarios_for_service(len(nodes.all), horizon, warmup)
                values = {"scenarios": enough, "holdout": enough} | values
        return values

    @model_validator(mode="after")
    def _check(self) -> Self:
        size = max(self.scenarios, self.holdout, WIDTH) * self.periods * self.size
        if size > MAX_DEMAND_VALUES:
            raise ValueError(
                f"scenarios × horizon × nodes comes to {size:,}, over the limit of "
                f"{MAX_DEMAND_VALUES:,}. Lower scenarios, holdout or horizon"
            )
        sales = self._sales()
        is_stacked = isinstance(self.demand, History) and self.demand.stacked
        if (
            sales
            and is_stacked
            and (self.holdout or len(sales.demand) != self.scenarios * self.periods)
        ):
            raise ValueError(
                f"demand.stacked needs holdout=0, and scenarios × (warmup + horizon) equal to the "
                f"table's {len(sales.demand):,} periods. Set them so"
            )
        if sales and self.holdout and len(sales.demand) < 2:
            raise ValueError("one period of demand cannot be split: add more, or set holdout=0")
        if isinstance(self.network, FixedNetwork):
            period = sales.period_length if sales else PeriodLength()
            self._in_periods, notes = self.network.topology.in_periods(period, bool(sales))
            self._conversions = tuple(notes)
        return self

    @property
    def periods(self) -> int:
        return self.warmup + self.horizon

    @property
    def size(self) -> int:
        if isinstance(self.network, RandomNetwork):
            return self.network.nodes
        return len(self.network.topology.network.nodes)

    def build(self, streams: Streams) -> InventoryProblem:
        holdout = partial(self.draw, streams, "holdout") if self.holdout else None
        network, demand = self.network_of(streams), self.draw(streams, "demand")
        options: dict[str, Any] = {
            "policy": self.policy,
            "objective": self.objective,
            "warmup": self.warmup,
            "detailed": isinstance(self.objective, Service)
            or isinstance(self.network, NetworkFile),
            "conditions": self.conditions(streams, network),
        }
        if not (history := self._planned_history()):
            return InventoryProblem(network, demand=demand, holdout=holdout, **options)
        problem = HistoryProblem(network, demand=demand, holdout=holdout, **options)
        sales = history.sales(_node_names(self.network)).demand
        problem.whole, problem.has_whole_units = problem, not (sales % 1).any()
        if holdout:
            current = bring_up_to_date(*history.split(sales))
            # A small new shop would otherwise be the cheapest place to lose demand.
            floors = network.min_fill_rate.copy()
            floors[current.opened] = np.maximum(floors[current.opened], problem.scoring.target)
            demand = history.resample(current.demand, demand.shape, streams.generator("delivery"))
            problem.whole = InventoryProblem(
                replace(network, min_fill_rate=floors), demand=demand, **options
            )
        return problem

    def wrap_search(self, algorithm: Any) -> Any:
        return Refitted(inner=algorithm) if self._planned_history() else algorithm

    def _planned_history(self) -> History | None:
        """The history, if levels are sought that serve it."""
        if isinstance(self.objective, Service) and isinstance(self.demand, History):
            return None if self.demand.stacked else self.demand
        return None

    def conditions(self, streams: Streams, network: Network) -> Conditions:
        conditions = super().conditions(streams, network)
        seed = self.network.lead_time_seed if isinstance(self.network, NetworkFile) else None
        return conditions if seed is None else conditions._replace(seed=seed)

    def seconds_per_evaluation(self) -> float:
        return 2e-9 * self.size * (self.periods * self.scenarios + 10)

    def grain(self) -> int:
        return math.ceil(WIDTH / self.scenarios)

    def contents(self) -> bytes:
        sales = self._sales()
        history = np.ascontiguousarray(sales.demand).tobytes() if sales else b""
        if isinstance(self.network, FixedNetwork) and self._in_periods:
            converted = identify(self._in_periods)
            history += converted if converted != self.network.contents() else b""
        # Release 0.1.0 delivered the levels of the backtest, in fractions.
        history += b"refitted" if self._planned_history() else b""
        # Release 0.1.0 searched only up to the ceiling, and those results must not be reused.
        return history + (b"widened" if self._needs_wider_box() else b"")

    def _needs_wider_box(self) -> bool:
        """Judged by one instance, because all replicates of a cell share its id."""
        if not isinstance(self.objective, Service):
            return False
        streams = Streams(seed=0, replicate=0)
        network = self.network_of(streams)
        can_run_short = network.preparation.any() or np.isfinite(network.capacity).any()
        return bool(can_run_short) and self.build(streams).is_widened

    def notes(self) -> Collection[str]:
        sales = self._sales()
        return [*(sales.notes if sales else ()), *self._conversions, *self._recent_changes()]

    def _recent_changes(self) -> Iterator[str]:
        if not (history := self._planned_history()) or not self.holdout:
            return
        names = _node_names(self.network)
        _, opened, shifted = bring_up_to_date(*history.split(history.sales(names).demand))
        if len(opened):
            yield (
                f"{WARNING}{listing([names.all[node] for node in opened])} began to sell only in "
                "the held-out periods. The level rests on those few, and the backtest has none "
                "for it."
            )
        if len(shifted):
            yield (
                "Demand has shifted in the held-out periods, and the levels are for its new mean, "
                f"at {listing([names.all[node] for node in shifted])}."
            )

    def network_of(self, streams: Streams) -> Network:
        if isinstance(self.network, RandomNetwork):
            return self.network.build(streams.generator("network"))
        return self._in_periods or self.network.topology.network

    def _sales(self) -> Sales | None:
        if isinstance(self.demand, History):
            return self.demand.sales(_node_names(self.network))
        return None

    def draw(self, streams: Streams, purpose: str) -> Floats:
        held_out = purpose == "holdout"
        shape = (self.holdout if held_out else self.scenarios, self.periods, self.size)
        rng = streams.generator(purpose)
        if isinstance(self.demand, DemandDistribution):
            return self.demand.draw(shape, rng)
        periods = self.demand.sales(_node_names(self.network)).demand
        if self.holdout:
            earlier, latest = self.demand.split(periods)
            periods = latest if held_out else earlier
        return self.demand.resample(periods, shape, rng)


def _scenarios_for_service(nodes: int, horizon: int, warmup: int) -> int:
    """Enough to keep the hold-out fill rate within 0.3 points of a target.

    Chance falls with all the node-periods simulated, and overfitting with each node's own.
    """
    wanted = WIDTH * math.ceil(max(300_000 / nodes, 3_000) / horizon / WIDTH)
    return max(min(wanted, MAX_DEMAND_VALUES // (nodes * (warmup + horizon))), 1)


def _node_names(network: RandomNetwork | FixedNetwork) -> NodeNames:
    if isinstance(network, RandomNetwork):
        names = network.node_names()
        return NodeNames(names, shops=names)
    return node_names(network.topology.network)
