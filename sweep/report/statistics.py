"""Estimates and tests on replicates."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit


class Estimate(NamedTuple):
    """A mean, and the half-width of its 95% Student interval. NaN where they are unknown."""

    mean: float
    margin: float
    n: int

    def __str__(self) -> str:
        if not self.n:
            return "–"
        if not math.isfinite(self.mean):
            return str(self.mean)
        size = max(abs(self.mean), np.nan_to_num(self.margin))
        decimals = 4 if 0 < size < 10 else 1 if 0 < size < 1000 else 0
        style = ".2e" if 0 < size < 1e-3 else f",.{decimals}f"
        return f"{self.mean:{style}}" + (f" ± {self.margin:{style}}" if self.n > 1 else "")

    def to_json(self) -> dict[str, float | None]:
        known = {"mean": self.mean, "margin": self.margin}
        return {key: value if math.isfinite(value) else None for key, value in known.items()}


def estimate(values: Iterable[float]) -> Estimate:
    # Sorted, so that the last digits do not depend on the order in which trials finished.
    sample = np.sort(np.fromiter(values, np.float64))
    count = len(sample)
    if count < 2:
        return Estimate(float(sample[0]) if count else math.nan, math.nan, count)
    spread = 0.0 if sample[0] == sample[-1] else sample.std(ddof=1)
    margin = stdtrit(count - 1, 0.975) * spread / math.sqrt(count)
    return Estimate(float(sample.mean()), float(margin), count)
