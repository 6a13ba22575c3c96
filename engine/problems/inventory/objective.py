"""From holding cost and lost demand to fitness."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from engine.core.arrays import Floats
from engine.core.settings import Settings, Words
from engine.jit.compilation import compiled, lean
from engine.jit.lanes import HALF, QUARTER, Lanes
from engine.problems.inventory.model import Model
from engine.problems.inventory.simulator import add_runs, simulate


class Weighted(Settings):
    """The fitness (1 − cost / worst cost)^γ · fill rate^φ, which is the paper's eq. 17.

    Args:
        gamma: γ, the weight of the holding cost.
        phi: φ, the weight of the fill rate.
        round_fill_rate: Whether to round the fill rate to whole percent, as the paper's Table 7
            does.

    Examples:
        `sweep run objective.gamma=1,10 objective.phi=10`

    References:
        Ignaciuk and Wieczorek (2020), Continuous Genetic Algorithms in the Optimization of
        Logistic Networks: Applicability Assessment and Tuning.
    """

    gamma: Annotated[float, Words("γ")] = Field(1.0, ge=0, le=1e4)
    phi: Annotated[float, Words("φ")] = Field(1.0, ge=0, le=1e4)
    round_fill_rate: bool = False


class Service(Settings):
    """The least holding cost that meets a fill rate, and perhaps a floor at each node.

    Fitness is the share of the worst cost saved if all is met, and minus the shortfall if not.

    Args:
        fill_rate: The share of all demand that must be met.
        node_fill_rate: The share that must be met at every node.

    Examples:
        `sweep run objective=service objective.fill_rate=0.95 algorithm=gradient`
    """

    fill_rate: float = Field(0.98, gt=0, lt=1)
    node_fill_rate: float | None = Field(None, ge=0, lt=1)


class Scoring(NamedTuple):
    """Either objective, in one type, so that one compiled search serves both."""

    model: Model
    max_holding_cost: float
    gamma: float
    phi: float
    round_fill_rate: bool
    # For a service objective, the fill rate to meet. Otherwise 0.
    target: float
    # Each node's least fill rate, or empty.
    floors: Floats


def build_scoring(
    model: Model, worst: float, objective: Weighted | Service, floors: Floats
) -> Scoring:
    if isinstance(objective, Weighted):
        weights = (objective.gamma, objective.phi, objective.round_fill_rate)
        return Scoring(model, worst, *weights, 0.0, np.empty(0))
    floors = np.maximum(floors, objective.node_fill_rate or 0.0)
    floors = floors if floors.any() else np.empty(0)
    return Scoring(model, worst, 1.0, 0.0, False, objective.fill_rate, floors)


def weighted_fitness(cost_share: Any, fill_rate: Any, gamma: float, phi: float) -> Any:
    """For numbers or arrays."""
    return np.maximum(0.0, 1.0 - cost_share) ** gamma * fill_rate**phi


_weighted_fitness = lean(weighted_fitness)


@compiled
def score(scoring: Scoring, candidates: Floats) -> Floats:
    """For each candidate: fitness, mean holding cost, and the share of demand left unmet."""
    cost, lost = simulate(scoring.model, candidates, len(scoring.floors) > 0)
    return judge(scoring, cost, lost)


def quickest_score(scoring: Scoring, count: int) -> Callable[[Scoring, Floats], Floats]:
    """For so many candidates at a time. All versions agree to the last bit."""
    model = scoring.model
    if model.scenarios > 1 or model.extensions or len(scoring.floors) or count > len(HALF):
        return score
    return _score_half if count > len(QUARTER) else _score_quarter


@compiled
def _score_half(scoring: Scoring, candidates: Floats) -> Floats:
    return _score_narrow(scoring, candidates, HALF)


@compiled
def _score_quarter(scoring: Scoring, candidates: Floats) -> Floats:
    return _score_narrow(scoring, candidates, QUARTER)


@compiled
def _score_narrow(scoring: Scoring, candidates: Floats, lanes: Lanes) -> Floats:
    cost, lost = np.zeros((len(candidates), 1)), np.zeros((len(candidates), 1))
    add_runs(scoring.model, candidates, cost, lost, lanes)
    return judge(scoring, cost, lost)


@compiled
def judge(scoring: Scoring, cost: Floats, lost: Floats) -> Floats:
    """`score`, from what `simulate` gave."""
    scores = np.empty((len(cost), 3))
    _judge(scoring, cost, lost, scores)
    return scores


@lean
def _judge(scoring: Scoring, cost: Floats, lost: Floats, scores: Floats) -> None:
    by_node, floors = scoring.model.demanded, scoring.floors
    demanded = by_node.sum()
    for index in range(len(cost)):
        holding_cost = cost[index].sum() / scoring.model.scenarios
        unmet = min(lost[index].sum() / demanded, 1.0) if demanded else 0.0
        fill_rate = np.rint(100 * (1 - unmet)) / 100 if scoring.round_fill_rate else 1 - unmet
        shortfall = max(scoring.target - fill_rate, 0.0)
        for node in range(len(floors)):
            if by_node[node]:
                below_floor = floors[node] - 1 + lost[index, node] / by_node[node]
                shortfall += max(below_floor, 0) / len(floors)
        if scoring.max_holding_cost:
            cost_share = holding_cost / scoring.max_holding_cost
        else:
            cost_share = 1.0 if holding_cost else 0.0
        fitness = _weighted_fitness(cost_share, fill_rate, scoring.gamma, scoring.phi)
        scores[index, 0] = -shortfall if shortfall else fitness
        scores[index, 1] = holding_cost
        scores[index, 2] = unmet
