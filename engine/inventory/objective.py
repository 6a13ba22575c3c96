"""From holding cost and fill rate to fitness."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from engine.arrays import Floats
from engine.compiled import compiled
from engine.inventory.model import Model
from engine.inventory.simulator import simulate
from engine.settings import Settings


class Weighted(Settings):
    """Eq. 17 of Ignaciuk and Wieczorek (2020)."""

    gamma: float = Field(1.0, ge=0, le=1e4)
    phi: float = Field(1.0, ge=0, le=1e4)
    round_fill_rate: bool = False


class Scoring(NamedTuple):
    model: Model
    max_holding_cost: float
    gamma: float
    phi: float
    round_fill_rate: bool


def weighted_fitness(cost_share: Any, fill_rate: Any, gamma: float, phi: float) -> Any:
    """For numbers or arrays."""
    return np.maximum(0.0, 1.0 - cost_share) ** gamma * fill_rate**phi


_weighted_fitness = compiled(weighted_fitness)


@compiled
def score(scoring: Scoring, candidates: Floats) -> Floats:
    """For each candidate: fitness, mean holding cost, and the share of demand left unmet."""
    cost, lost = simulate(scoring.model, candidates, False)
    demanded = scoring.model.demanded.sum()
    scores = np.empty((len(candidates), 3))
    for index in range(len(candidates)):
        holding_cost = cost[index].sum() / scoring.model.scenarios
        unmet = min(lost[index].sum() / demanded, 1.0) if demanded else 0.0
        fill_rate = np.rint(100 * (1 - unmet)) / 100 if scoring.round_fill_rate else 1 - unmet
        if scoring.max_holding_cost:
            cost_share = holding_cost / scoring.max_holding_cost
        else:
            cost_share = 1.0 if holding_cost else 0.0
        scores[index, 0] = _weighted_fitness(cost_share, fill_rate, scoring.gamma, scoring.phi)
        scores[index, 1] = holding_cost
        scores[index, 2] = unmet
    return scores
