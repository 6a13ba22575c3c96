"""Demand distributions. Arrays of demand are scenarios × periods × nodes."""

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
    shape: float = Field(5.0, gt=0, le=_LARGEST)
    scale: float = Field(10.0, gt=0, le=_LARGEST)

    def _sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        return rng.gamma(self.shape, self.scale, shape)


class Poisson(DemandDistribution):
    mean: float = Field(10.0, ge=0, le=_LARGEST)

    def _sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        return rng.poisson(self.mean, shape).astype(np.float64)


class Normal(DemandDistribution):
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
    blocks = -(-periods // block)
    starts = rng.integers(len(history), size=(scenarios, blocks))
    starts[0] = np.arange(blocks) * block
    rows = (starts[:, :, np.newaxis] + np.arange(block)).reshape(scenarios, -1)
    return history[rows[:, :periods] % len(history)]
