"""Demand at one network's nodes: drawn afresh, or resampled from a history."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from engine.core.streams import Streams
from engine.problems.inventory.delivery import HistoryProblem, Refitted
from engine.problems.inventory.demand_settings import DemandSettings
from engine.problems.inventory.network import Network
from engine.problems.inventory.network_settings import NetworkSettings
from engine.problems.inventory.problem import InventoryProblem
from sweep.problems.inventory.history import History
from sweep.problems.inventory.recent import bring_up_to_date
from sweep.problems.inventory.sales.options import NodeNames
from sweep.support.log import WARNING
from sweep.support.wording import listing
from sweep.tables.durations import PeriodLength


class Scenarios:
    """Demand that has no end, no calendar and no past to hold out."""

    period: PeriodLength | None = None

    def __init__(self, demand: DemandSettings) -> None:
        self._demand = demand

    def defaults(self, given: dict[str, Any]) -> dict[str, Any]:
        """For the problem's keys."""
        return {}

    def check(self, scenarios: int, periods: int, holdout: int) -> None:
        """Raises ValueError."""

    def demand(self, network: Network, purpose: str, has_holdout: bool) -> DemandSettings:
        return self._demand

    def problem(self, network: Network, streams: Streams, **options: Any) -> InventoryProblem:
        return InventoryProblem(network, **options)

    def wrap_search(self, algorithm: Any) -> Any:
        return algorithm

    def contents(self) -> bytes:
        return b""

    def marks(self) -> bytes:
        """What sets its results apart from those of an earlier release."""
        return b""

    def notes(self, has_holdout: bool) -> Collection[str]:
        return ()


class Resampled(Scenarios):
    def __init__(self, history: History, names: NodeNames) -> None:
        self._history, self._nodes, self._sales = history, names.all, history.sales(names)
        self.period = self._sales.period_length

    def defaults(self, given: dict[str, Any]) -> dict[str, Any]:
        stacked = {"scenarios": 1, "holdout": 0} if self._history.stacked else {}
        traces = int(given.get("scenarios", 1)) if stacked else 1
        periods = len(self._sales.demand) // traces
        return stacked | {"horizon": periods - int(given.get("warmup", 0))}

    def check(self, scenarios: int, periods: int, holdout: int) -> None:
        length = len(self._sales.demand)
        if self._history.stacked and (holdout or length != scenarios * periods):
            raise ValueError(
                f"demand.stacked needs holdout=0, and scenarios × (warmup + horizon) equal to the "
                f"table's {length:,} periods. Set them so"
            )
        if holdout and length < 2:
            raise ValueError("one period of demand cannot be split: add more, or set holdout=0")

    def demand(self, network: Network, purpose: str, has_holdout: bool) -> DemandSettings:
        periods = self._sales_at(network)
        if has_holdout:
            earlier, latest = self._history.split(periods)
            periods = latest if purpose == "holdout" else earlier
        return self._history.over(periods)

    def contents(self) -> bytes:
        return np.ascontiguousarray(self._sales.demand).tobytes()

    def notes(self, has_holdout: bool) -> Collection[str]:
        return self._sales.notes

    def _sales_at(self, network: Network) -> Floats:
        if network.nodes == self._nodes:
            return self._sales.demand
        if odd := sorted(set(network.nodes) ^ set(self._nodes)):
            raise ValueError(
                f"demand=history needs the same nodes in every replicate, and {listing(odd)} come "
                "and go. Make the network's links name them always"
            )
        columns = {name: column for column, name in enumerate(self._nodes)}
        return self._sales.demand[:, [columns[name] for name in network.nodes]]


class Served(Resampled):
    """A history for which levels are sought that meet a target. They are refitted to all of it."""

    def problem(self, network: Network, streams: Streams, **options: Any) -> InventoryProblem:
        problem, sales = HistoryProblem(network, **options), self._sales_at(network)
        problem.whole, problem.has_whole_units = problem, not (sales % 1).any()
        if options.pop("holdout"):
            current = bring_up_to_date(*self._history.split(sales))
            # A small new shop would otherwise be the cheapest place to lose demand.
            floors = network.min_fill_rate.copy()
            floors[current.opened] = np.maximum(floors[current.opened], problem.scoring.target)
            options["demand"] = self._history.over(current.demand).draw(
                options["demand"].shape, streams.generator("delivery"), options["warmup"]
            )
            problem.whole = InventoryProblem(replace(network, min_fill_rate=floors), **options)
        return problem

    def wrap_search(self, algorithm: Any) -> Any:
        return Refitted(inner=algorithm)

    def marks(self) -> bytes:
        # Release 0.1.0 delivered the levels of the backtest, in fractions.
        return b"refitted"

    def notes(self, has_holdout: bool) -> Collection[str]:
        return [*self._sales.notes, *(self._recent_changes() if has_holdout else ())]

    def _recent_changes(self) -> Iterator[str]:
        _, opened, shifted = bring_up_to_date(*self._history.split(self._sales.demand))
        if len(opened):
            yield (
                f"{WARNING}{listing([self._nodes[node] for node in opened])} began to sell only in "
                "the held-out periods. The level rests on those few, and the backtest has none "
                "for it."
            )
        if len(shifted):
            yield (
                "Demand has shifted in the held-out periods, and the levels are for its new mean, "
                f"at {listing([self._nodes[node] for node in shifted])}."
            )


def scenarios_of(demand: DemandSettings, network: NetworkSettings, has_target: bool) -> Scenarios:
    """The one place that tells a history from other demand."""
    if not isinstance(demand, History):
        return Scenarios(demand)
    kind = Served if has_target and not demand.stacked else Resampled
    return kind(demand, NodeNames(*network._nodes_and_shops()))
