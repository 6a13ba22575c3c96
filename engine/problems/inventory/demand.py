"""Demand distributions. Arrays of demand are scenarios × periods × nodes."""

import math
from abc import abstractmethod

import numpy as np
from pydantic import Field

from engine.core.arrays import Floats
from engine.problems.inventory import copula
from engine.problems.inventory.demand_settings import DemandSettings, Shape

_LARGEST = 1e9


class DemandDistribution(DemandSettings):
    """The same distribution at every node and period, in whole units.

    Args:
        correlation: Between any two nodes in one period, as that of a Gaussian copula.
        autocorrelation: Between one period and the next at a node, in the same copula.
    """

    correlation: float = Field(0.0, ge=0, le=1)
    autocorrelation: float = Field(0.0, ge=0, lt=1)

    def sample(self, shape: Shape, rng: np.random.Generator) -> Floats:
        return self._grown(shape, rng, np.ones((shape[1], 1)))

    def _grown(self, shape: Shape, rng: np.random.Generator, growth: Floats) -> Floats:
        if self.correlation or self.autocorrelation:
            scores = copula.normal_scores(shape, self.correlation, self.autocorrelation, rng)
            demand = self._quantiles(scores, growth)
        else:
            demand = self._independent(shape, rng, growth)
        np.rint(demand, out=demand)
        return np.maximum(demand, 0.0, out=demand)

    @abstractmethod
    def _independent(self, shape: Shape, rng: np.random.Generator, growth: Floats) -> Floats:
        """`growth` is a column, with the factor on each period's mean."""

    @abstractmethod
    def _quantiles(self, scores: Floats, growth: Floats) -> Floats:
        """The values that are as likely to be passed as these standard normal ones."""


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

    def _independent(self, shape: Shape, rng: np.random.Generator, growth: Floats) -> Floats:
        demand = rng.gamma(self.shape, self.scale, shape)
        return np.multiply(demand, growth, out=demand) if self.trend else demand

    def _quantiles(self, scores: Floats, growth: Floats) -> Floats:
        return copula.gamma_quantiles(scores, self.shape) * (self.scale * growth)


class Poisson(DemandDistribution):
    """Poisson demand.

    Args:
        mean: The mean at each node, in each period.

    Examples:
        `sweep run demand=poisson demand.mean=4`
    """

    mean: float = Field(10.0, ge=0, le=_LARGEST)

    def _independent(self, shape: Shape, rng: np.random.Generator, growth: Floats) -> Floats:
        mean = self.mean * growth if self.trend else self.mean
        return rng.poisson(mean, shape).astype(np.float64)

    def _quantiles(self, scores: Floats, growth: Floats) -> Floats:
        if not self.trend:
            return copula.poisson_quantiles(scores, self.mean)
        for period, mean in enumerate((self.mean * growth).ravel().tolist()):
            scores[:, period] = copula.poisson_quantiles(scores[:, period], mean)
        return scores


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

    def _independent(self, shape: Shape, rng: np.random.Generator, growth: Floats) -> Floats:
        demand = rng.normal(self.mean, self.std, shape)
        return np.multiply(demand, growth, out=demand) if self.trend else demand

    def _quantiles(self, scores: Floats, growth: Floats) -> Floats:
        return (self.mean + self.std * scores) * growth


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
