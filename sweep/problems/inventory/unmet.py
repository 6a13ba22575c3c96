"""What becomes of demand that cannot be met at once, and the seeds of what goes wrong."""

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
        failure_seed: Fixes the suppliers' failures, which otherwise differ by replicate.
    """

    unmet: Literal["lost", "backorder"] = "lost"
    backorder_cost: float = Field(0.0, ge=0, le=1e15)
    failure_seed: int | None = Field(None, ge=0, lt=2**62)

    def unused(self) -> Collection[str]:
        is_idle = {
            "backorder_cost": self.unmet == "lost",
            "failure_seed": self.failure_seed is None,
        }
        return {key for key in is_idle if is_idle[key]}

    def conditions(self, streams: Streams, network: Network) -> Conditions:
        def seed(purpose: str, is_needed: bool) -> int:
            return int(streams.generator(purpose).integers(2**62)) if is_needed else 0

        times = seed("lead times", bool(network.rules.lead_time_std.any()))
        failures = self.failure_seed
        if failures is None:
            failures = seed("failures", bool(network.disruptions.failure_rate.any()))
        waits = self.unmet == "backorder"
        return Conditions(waits, self.backorder_cost if waits else 0.0, times, failures)
