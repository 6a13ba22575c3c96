"""The stages of a chain, and the demand that passes through each."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from engine.core.arrays import Floats
from engine.problems.placement.random_times import Throughput

UNLIMITED = 10**9


@dataclass(frozen=True)
class Stage:
    name: str
    cost: float
    time: int
    # The longest net replenishment time that its stock may cover.
    capacity: int = UNLIMITED
    # These three are for stages with demand.
    demand_std: float = 0.0
    service_level: float = 0.95
    max_service_time: int = UNLIMITED


def demand_spread(stages: list[Stage], suppliers: list[list[int]], needed: list[Floats]) -> Floats:
    """Different demands are independent."""
    spreads = [NormalDist().inv_cdf(stage.service_level) * stage.demand_std for stage in stages]
    return np.array([math.sqrt(np.square(row).sum()) for row in _reach(spreads, suppliers, needed)])


def _reach(amounts: list[float], suppliers: list[list[int]], needed: list[Floats]) -> Floats:
    """Stages × the stages that have an amount. Each counts once for every path to it."""
    sources = np.flatnonzero(amounts)
    reach = np.zeros((len(amounts), len(sources)))
    reach[sources, np.arange(len(sources))] = np.take(amounts, sources)
    for index in reversed(range(len(amounts))):
        reach[suppliers[index]] += needed[index][:, np.newaxis] * reach[index]
    return reach


def throughputs(
    stages: list[Stage],
    suppliers: list[list[int]],
    needed: list[Floats],
    means: Mapping[str, float],
) -> Iterator[tuple[int, Throughput]]:
    own_means = [means.get(stage.name, 0.0) for stage in stages]
    quantiles = [NormalDist().inv_cdf(stage.service_level) for stage in stages]
    mean = _reach(own_means, suppliers, needed).sum(axis=1)
    weighted = _reach(np.multiply(own_means, quantiles).tolist(), suppliers, needed).sum(axis=1)
    deviations = _reach([stage.demand_std for stage in stages], suppliers, needed)
    deviation, spread = np.linalg.norm(deviations, axis=1), demand_spread(stages, suppliers, needed)
    for index in range(len(stages)):
        if deviation[index]:
            quantile = spread[index] / deviation[index]
        else:
            quantile = weighted[index] / (mean[index] or 1)
        yield index, Throughput(mean[index], spread[index], quantile)
