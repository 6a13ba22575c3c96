"""What to climb for each objective, and its gradient."""

import numpy as np

from engine.core.arrays import Floats
from engine.core.problem import Slope
from engine.problems.inventory.adjoint import differentiate
from engine.problems.inventory.objective import Scoring, judge
from engine.problems.inventory.simulator import simulate

# A price follows the logarithm of how far its constraint is missed: at once, and cumulatively.
_STIFFNESS, _PRICE_STEP, _PRICE_RANGE = 2.0, 0.1, 15.0
# Aiming at slightly less unmet demand than is allowed ends the climb on the feasible side.
_AIM = 0.997
_TINY = 1e-12


def slope(scoring: Scoring, candidates: Floats, prices: Floats | None, tape: Floats) -> Slope:
    cost, lost = simulate(scoring.model, candidates, len(scoring.floors) > 0)
    scores = judge(scoring, cost, lost)
    if scoring.target:
        cost_bar, lost_bar, prices = _lagrangian(scoring, lost, prices)
    else:
        cost_bar, lost_bar = _log_fitness(scoring, scores)
    cost_bar = np.broadcast_to(cost_bar, candidates.shape).copy()
    lost_bar = np.broadcast_to(lost_bar, candidates.shape).copy()
    return Slope(scores, differentiate(scoring.model, candidates, cost_bar, lost_bar, tape), prices)


def _log_fitness(scoring: Scoring, scores: Floats) -> tuple[Floats, Floats]:
    """The logarithm's slope does not vanish where a large γ or φ flattens the fitness."""
    model, worst = scoring.model, scoring.max_holding_cost
    saved = np.maximum(worst - scores[:, 1:2], 1e-3 * worst + _TINY)
    sold = np.maximum((1 - scores[:, 2:3]) * model.demanded.sum(), _TINY)
    return -scoring.gamma / (saved * model.scenarios), -scoring.phi / sold


def _lagrangian(
    scoring: Scoring, lost: Floats, prices: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """Cost, plus a price on lost demand: one overall, and one for each node's floor.

    This is the exponential method of multipliers. `prices` are logarithms, relative to a guess.
    """
    model, floors = scoring.model, scoring.floors
    shares = 1 - np.append(scoring.target, floors)
    allowed = _AIM * shares * np.append(model.demanded.sum(), model.demanded[: len(floors)])
    actual = np.column_stack([lost.sum(axis=1), lost[:, : len(floors)]])
    excess = np.clip(np.log((actual + _TINY) / (allowed + 2 * _TINY)), -1, 1)
    # A newsvendor's price for this rate of stock-outs.
    guess = max(model.holding_cost.mean(), _TINY) / shares
    if prices is None:
        prices = np.broadcast_to(np.append(-1.0, np.full(len(floors), -3.0)), actual.shape)
    prices = np.clip(prices + _PRICE_STEP * excess, -_PRICE_RANGE / 2, _PRICE_RANGE)
    charged = guess * np.exp(prices + _STIFFNESS * excess)
    lost_bar = charged[:, :1] + (charged[:, 1:] if len(floors) else 0)
    # Scaled down with the overall price, which would otherwise swamp Adam's memory of sizes.
    return -1 / charged[:, :1], -lost_bar / charged[:, :1], prices
