"""What makes one setting better than another."""

import math
from typing import NamedTuple

from sweep.core.result import Result


def is_cost(metric: str) -> bool:
    """Whether a metric's name says that less of it is better."""
    return metric.endswith(("seconds", "evaluations", "cost", "gap", "loss", "error"))


class Goal(NamedTuple):
    metric: str = "fitness"
    is_maximised: bool = True

    def __str__(self) -> str:
        return f"the {'highest' if self.is_maximised else 'lowest'} {self.metric}"

    @property
    def sign(self) -> int:
        return 1 if self.is_maximised else -1

    def score(self, result: Result) -> float:
        """Higher is better. A trial that failed, or has no such number, is the worst."""
        value = result.metrics.get(self.metric, math.nan) if result.finished else math.nan
        return self.sign * value if math.isfinite(value) else -math.inf
