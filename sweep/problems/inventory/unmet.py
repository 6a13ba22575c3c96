"""What becomes of demand that cannot be met at once."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from engine.core.settings import Settings
from engine.core.streams import Streams
from engine.problems.inventory.extensions import Conditions
from engine.problems.inventory.network import Network


class UnmetDemand(Settings):
    """The keys that a run and a plan share.

    Args:
        unmet: `lost`, or `backorder` if customers wait.
        backorder_cost: The cost of one unit waiting for one period.
    """

    unmet: Literal["lost", "backorder"] = "lost"
    backorder_cost: float = Field(0.0, ge=0, le=1e15)

    def unused(self) -> Collection[str]:
        return {"backorder_cost"} if self.unmet == "lost" else ()

    def conditions(self, streams: Streams, network: Network) -> Conditions:
        def seed(purpose: str, is_needed: bool) -> int:
            return int(streams.generator(purpose).integers(2**62)) if is_needed else 0

        times = seed("lead times", bool(network.rules.lead_time_std.any()))
        failures = seed("failures", bool(network.disruptions.failure_rate.any()))
        waits = self.unmet == "backorder"
        return Conditions(waits, self.backorder_cost if waits else 0.0, times, failures)
