"""Demand distributions. Arrays of demand are scenarios × periods × nodes."""

import math
from abc import ABC, abstractmethod

import numpy as np
from pydantic import Field

from engine.core.arrays import Floats
from engine.core.settings import Settings

Shape = tuple[int, int, int]
_LARGEST = 1e9


class DemandDistribution(Settings, ABC):
    """Independent demand at every node and period, in whole units."""

    def draw(self, shape: Shape, rng: np.random.Generator) -> Floats:
        demand = self._sample(shape, rng)
        np.rint(demand, out=demand)
        return np.maximum(demand, 0.0, out=demand)

    @abstractmethod
    def _sample(self, shape: Shape, rng: np.random.Generator) -> Floats: ...


class Gamma(DemandDistribution):
    """Gamma demand, rounded to whole units. Its mean is shape × scale.

    Args:
        shape: The shape of the distribution.
        scale: Its scale.

    Examples:
        `sweep run demand=gamma demand.shape=2 demand.scale=25`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    shape: float = Field(5.0, gt=0, le=_LARGEST)
    scale: float = Field(10.0, gt=0, le=_LARGEST)

    def _sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        return rng.gamma(self.shape, self.scale, shape)


class Poisson(DemandDistribution):
    """Poisson demand.

    Args:
        mean: The mean at each node, in each period.

    Examples:
        `sweep run demand=poisson demand.mean=4`
    """

    mean: float = Field(10.0, ge=0, le=_LARGEST)

    def _sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        return rng.poisson(self.mean, shape).astype(np.float64)


class Normal(DemandDistribution):
    """Normal demand, rounded to whole units and never negative.

    Args:
        mean: The mean at each node, in each period, before rounding.
        std: Its standard deviation.

    Examples:
        `sweep run demand=normal demand.std=5,15`
    """

    mean: float = Field(50.0, ge=0, le=_LARGEST)
    std: float = Field(15.0, ge=0, le=_LARGEST)

    def _sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        return rng.normal(self.mean, self.std, shape)


def bootstrap(
    history: Floats, scenarios: int, periods: int, block: int, rng: np.random.Generator
) -> Floats:
    """A circular block bootstrap of whole rows, which keeps the correlation between nodes.

    The first scenario is the history as it stands.
    """
    blocks = math.ceil(periods / block)
    starts = rng.integers(len(history), size=(scenarios, blocks))
    starts[0] = np.arange(blocks) * block
    rows = (starts[:, :, np.newaxis] + np.arange(block)).reshape(scenarios, -1)
    return history[rows[:, :periods] % len(history)]
