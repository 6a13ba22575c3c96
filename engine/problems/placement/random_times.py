"""The stock of a stage whose time is random, after the idea of Humair, Ruark, Tomlin and Willems.

With the time L, and d periods between the inbound and the outbound service time, a stage covers the
shortfall X = (L − d)⁺, and holds what arrives early.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from engine.core.arrays import Floats

# A normal time is taken to end this many deviations above its mean.
_NORMAL_REACH = 4


class Moments(NamedTuple):
    shortfall: Floats
    shortfall_variance: Floats
    earliness: Floats


@dataclass(frozen=True)
class RandomTime:
    """Normal, unless it has points: pairs of a time and its chance."""

    mean: float
    deviation: float
    points: tuple[tuple[float, float], ...] = ()

    @property
    def longest(self) -> int:
        normal = self.mean + _NORMAL_REACH * self.deviation
        return math.ceil(max((time for time, _ in self.points), default=normal))

    def moments(self, allowed: Floats) -> Moments:
        """For each d."""
        if self.points:
            times, chances = np.array(self.points).T
            late = times - allowed[:, np.newaxis]
            mean, square = np.maximum(late, 0) @ chances, np.maximum(late, 0) ** 2 @ chances
            return Moments(mean, np.maximum(square - mean**2, 0), np.maximum(-late, 0) @ chances)
        gap = self.mean - allowed
        tail = ndtr(gap / self.deviation)
        density = self.deviation * np.exp(-((gap / self.deviation) ** 2) / 2) / math.sqrt(math.tau)
        mean, square = gap * tail + density, (gap**2 + self.deviation**2) * tail + gap * density
        return Moments(mean, np.maximum(square - mean**2, 0), np.maximum(mean - gap, 0))


class Throughput(NamedTuple):
    """The demand through one stage."""

    mean: float
    # Its deviation times the quantile of its service level, and that quantile.
    spread: float
    quantile: float


def stock(time: RandomTime, demand: Throughput, allowed: Floats) -> Floats:
    """For each d."""
    shortfall, variance, earliness = time.moments(allowed)
    safety = shortfall * demand.spread**2 + (demand.quantile * demand.mean) ** 2 * variance
    return np.asarray(np.sqrt(np.maximum(safety, 0)) + demand.mean * earliness)
