"""One product's levels: as they would have been in the held-out periods, and for the next one."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.problems.inventory.extensions import MovingLevels
from engine.problems.inventory.network import Network
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.factors import (
    DEVIATION,
    does_better,
    fit_factors,
    with_one_factor,
)
from engine.problems.inventory.planning.forecast import Forecast, forecast
from engine.problems.inventory.planning.methods import LAST_SEASON
from engine.problems.inventory.planning.one_offs import cautious_limits, without_one_offs
from engine.problems.inventory.planning.replay import Product
from engine.problems.inventory.planning.smoothing import smoothed

# How often the backtest fits its factors again, as a planner would.
_REFITS = 10
# No planner goes further. A higher z only piles up stock, and would flatter the plan.
_MOST_Z = 4.0


class LevelPlan(NamedTuple):
    """The forecast and the levels have a last row for the period to come, which the rest is for."""

    forecast: Forecast
    # What a level is without safety stock.
    cycle_stock: Floats
    # With the fitted factors in their base. A further factor moves along the curve of service.
    levels: MovingLevels
    final_levels: Floats
    # The period and the node of each sale that the levels do not provide for.
    one_offs: Integers
    # Whether the levels are the smoothing formula's.
    is_formula: bool
    # The nodes whose final level is held down, because they have had few sales.
    cautious: Integers


def make_plan(product: Product, service: Service, split: int) -> LevelPlan:
    """A level for a period from `split` on uses nothing of that period, or of a later one."""
    periods = len(product.demand)
    usual = without_one_offs(product.demand)
    one_offs = np.argwhere(usual < product.demand)
    # The product keeps its flows, which the baseline needs too.
    regular = product.with_demand(usual) if len(one_offs) else product
    expected = forecast(regular.flows, product.cover, product.season)
    unfitted = _without_safety(product, expected.total, expected.error, product.is_whole(split))
    foreseeable = product.with_demand(_foreseeable(regular, expected))
    factors = np.empty_like(expected.total)
    factors[:] = fit_factors(foreseeable, unfitted, service, split)

    # The formula knows nothing of a node that has closed, or that sells in one season alone.
    is_special = (expected.total == 0) | (expected.method == LAST_SEASON)
    total, spread = np.where(
        is_special, (expected.total, unfitted.spread), _formula(regular, split)
    )
    formula = unfitted._replace(base=_cycle_stock(product, total), spread=spread)
    own = unfitted._replace(base=unfitted.base + factors * unfitted.spread)
    # A season that has just been learnt has had no chance yet to show what it is worth.
    has_season = (expected.method[split] == LAST_SEASON).any()
    if is_formula := not has_season and does_better(foreseeable, formula, own, service, split):
        expected, unfitted = expected._replace(total=total), formula
        factors[:] = fit_factors(foreseeable, unfitted, service, split)
    step = max(-(-(periods - split) // _REFITS), 1)
    for stop in range(split + step, periods, step):
        factors[stop:] = fit_factors(foreseeable, unfitted, service, stop)
    final = unfitted._replace(are_whole=product.is_whole(periods))
    factors[-1] = fit_factors(foreseeable, final, service, periods)

    wanted, limits = unfitted.base + factors * unfitted.spread, cautious_limits(regular.flows)
    spread = np.where(wanted > limits, 0.0, unfitted.spread)
    levels = unfitted._replace(base=np.minimum(wanted, limits), spread=spread)
    final_levels = product.levels(levels._replace(are_whole=final.are_whole))[-1]
    cautious = np.flatnonzero(final_levels < product.levels(final, factors)[-1])
    return LevelPlan(
        expected, unfitted.base[-1], levels, final_levels, one_offs, is_formula, cautious
    )


def baseline_levels(product: Product, service: Service, split: int) -> MovingLevels:
    """The smoothing formula, with the one z that just met the target before `split`."""
    total, spread = _formula(product, split)
    levels = MovingLevels(_cycle_stock(product, total), DEVIATION * spread, product.is_whole(split))
    return with_one_factor(product, levels, service, split, _MOST_Z)


def textbook_levels(product: Product, service: Service, split: int) -> MovingLevels:
    """Constant: the mean demand over the cover, and one fitted factor times its deviation."""
    past = product.flows[product.launch if product.launch < split else 0 : max(split, 1)]
    rows = np.ones((len(product.demand) + 1, 1))
    total, spread = past.mean(axis=0) * product.cover, past.std(axis=0) * product.cover**0.5
    levels = _without_safety(product, total * rows, spread * rows, product.is_whole(split))
    return with_one_factor(product, levels, service, split)


def _formula(product: Product, split: int) -> tuple[Floats, Floats]:
    """The smoothed demand over the cover, and its error, which is 0 where nobody shops."""
    rate, error = smoothed(product.flows)
    is_shop = product.supplies_none | product.demand[:split].any(axis=0)
    return rate * product.cover, error * product.cover**0.5 * is_shop


def _cycle_stock(product: Product, total: Floats) -> Floats:
    """Under NOUT, buyers' orders are passed on at once, and need not be held for a period first."""
    if product.policy != "nout":
        return total
    return np.asarray(total - (total / product.cover) @ product.network.between_nodes.T)


def _without_safety(
    product: Product, total: Floats, error: Floats, are_whole: bool
) -> MovingLevels:
    network, rate = product.network, total / product.cover
    rules, to_suppliers = network.rules, network.between_nodes.T
    lateness = np.bincount(network.buyer, network.fraction * rules.lead_time_std) * rate
    # Buyers' batches make a supplier's demand lumpier than their own.
    batches = (rules.min_order + rules.pack_size + (rules.review_period - 1) * rate) * (rate > 0)
    spread = np.sqrt(error**2 + lateness**2 + (batches / 2) ** 2 @ to_suppliers.power(2))
    spread = np.hypot(spread, _disturbance(network, rate, total))
    # Even the steadiest demand must leave a factor something to act on.
    spread = np.maximum(spread, 0.02 * total)
    return MovingLevels(_cycle_stock(product, total), spread, are_whole)


def _disturbance(network: Network, rate: Floats, total: Floats) -> Floats:
    """The typical amount that outages hold back, and that vanishes between counts."""
    given = network.disruptions
    downtime = given.failure_rate * given.repair_time
    # The mean square of the periods for which a supplier has been down.
    square = downtime / (1 + downtime) * given.repair_time * (2 * given.repair_time - 1)
    waited = np.bincount(network.buyer, network.fraction**2 * square[network.supplier]) ** 0.5
    vanished = 1 - (1 - given.shrinkage) ** given.count_period
    return np.asarray(np.hypot(waited * rate, vanished * total / 2))


def _foreseeable(product: Product, expected: Forecast) -> Floats:
    """Without the sales that open a later node, which no factor could have provided for."""
    is_open = expected.total[:-1] > 0
    was_open = is_open.copy()
    for delay in range(1, min(product.settling, len(is_open))):
        was_open[delay:] &= is_open[:-delay]
    # The product's own launch is not counted in any case, and uses up its opening stock.
    was_open[: product.launch + product.settling] = True
    return np.where(was_open, product.demand, 0.0)
