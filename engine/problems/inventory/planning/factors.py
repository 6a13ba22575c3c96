"""Safety factors, fitted by simulating the whole network on the forecasts as they were."""

from statistics import NormalDist

import numpy as np

from engine.core.arrays import Floats
from engine.jit.lanes import WIDTH
from engine.problems.inventory.extensions import MovingLevels
from engine.problems.inventory.model import Model
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.replay import Product
from engine.problems.inventory.simulator import simulate

LOWEST, HIGHEST = -4.0, 8.0
_HALVINGS = 9
# The factors that are tried for the nodes that only supply others.
_SUPPLIERS_FACTORS = np.linspace(-3, 3, WIDTH)
# The fit looks back this many covers, and at least this many periods.
_WINDOW_COVERS, _LEAST_WINDOW = 30, 100
# The unmet demand that a fit accepts, as a multiple of the target's. A fit flatters itself, so
# the whole window must do better. Its latest part is short and noisy, and may do worse.
_LOSS_IN_WINDOW, _LOSS_OF_LATE = 0.93, 1.15
# Both were set on made-up intermittent demand, so that its target holds out of sample.
_OPTIMISM, _TAIL = 1.5, 2.0
# With this many periods to fit on, the fit and the usual factor count equally.
_PRIOR_PERIODS = 4
# Fewer periods with sales cannot tell two methods apart.
_LEAST_TO_COMPARE = 12
# A normal deviation is this many mean absolute ones.
DEVIATION = 1.25


def _window(product: Product, stop: int) -> tuple[int, int, int]:
    """The length of a fit's window, its first period that counts, and its periods with sales."""
    window = max(round(_WINDOW_COVERS * product.cover.max()), _LEAST_WINDOW)
    start = max(stop - window, product.launch + product.settling)
    return window, start, int(np.count_nonzero(product.demand[start:stop].any(axis=1)))


def with_one_factor(
    product: Product, levels: MovingLevels, service: Service, stop: int, most: float = np.inf
) -> MovingLevels:
    """With the least factor, the same at all nodes, that met the target before `stop`."""
    _, start, periods = _window(product, stop)
    factor = NormalDist().inv_cdf(service.fill_rate)
    if periods:
        model, zeros = product.model(levels, start, stop), np.zeros((1, len(product.cover)))
        factor = _least_enough(model, zeros, 1.0, service.fill_rate)[0, 0]
    return levels._replace(base=levels.base + min(factor, most) * levels.spread)


def does_better(
    product: Product, rival: MovingLevels, own: MovingLevels, service: Service, stop: int
) -> bool:
    """Whether the rival cost less before `stop`, when the shops of both just met the target."""
    _, start, periods = _window(product, stop)
    if periods < _LEAST_TO_COMPARE:
        return False
    scores = []
    for levels in rival, own:
        model = product.model(levels, start, stop)
        sells = (model.demanded > 0).astype(float)
        factors = _least_enough(model, np.zeros((1, len(sells))), sells, service.fill_rate)
        cost, lost = (each.item() for each in simulate(model, factors, False))
        shortfall = max(lost / model.demanded.sum() - (1 - service.fill_rate), 0)
        scores.append((round(shortfall, 3), cost))
    return bool(scores[0] < scores[1])


def fit_factors(product: Product, levels: MovingLevels, service: Service, stop: int) -> Floats:
    """For each node, on the periods before `stop`: the cheapest that meet the service.

    The nodes with customers and those without have a factor each.
    """
    network = product.network
    window, start, periods = _window(product, stop)
    usual = np.full(len(network.nodes), DEVIATION * NormalDist().inv_cdf(service.fill_rate))
    if not periods:
        return usual
    model = product.model(levels, start, stop)
    sells = model.demanded > 0
    others = _SUPPLIERS_FACTORS if not sells.all() else np.zeros(1)
    offsets = np.where(sells, _tilt(network.holding_cost, model.demanded), others[:, np.newaxis])
    # Errors grow and shrink, so the latest part of the window has a limit of its own.
    recent = product.model(levels, max(stop - window // 8, start), stop)
    along, allowed = sells.astype(float), 1 - service.fill_rate
    optimism = _optimism(product.demand[start:stop])
    in_window = max(_LOSS_IN_WINDOW * allowed - optimism, 0.0)
    candidates = np.maximum(
        _least_enough(model, offsets, along, 1 - in_window),
        _least_enough(recent, offsets, along, 1 - _LOSS_OF_LATE * allowed),
    )
    cost, lost = (each[:, 0] for each in simulate(model, candidates, False))
    shortfall = np.maximum(lost / model.demanded.sum() - allowed, 0)
    factors = candidates[np.lexsort((cost, shortfall.round(3)))[0]]
    factors = _with_floors(
        model, factors, np.maximum(network.min_fill_rate, service.node_fill_rate or 0)
    )
    # With very few orders, even meeting them all is not enough. The tail is taken as exponential.
    factors = factors + sells * _TAIL * np.log(max(optimism / allowed, 1))
    trust = periods**2 / (periods**2 + _PRIOR_PERIODS**2)
    # A shop that has no sales in the window gets the others' factor, for when it has some.
    is_shop = sells | product.supplies_none
    factors = np.where(is_shop & ~sells, np.median(factors[sells]), factors)
    return np.asarray(trust * factors + (1 - trust) * usual)


def _optimism(demand: Floats) -> float:
    """How much more of new demand goes unmet than of the demand that was fitted.

    Stock that would have met each of n orders still misses about 1/n of what comes next. For n
    separate orders, the variance of the total is about 1/n of its square.
    """
    variance = ((demand - demand.mean(axis=0)) ** 2).sum()
    return float(_OPTIMISM * variance / demand.sum() ** 2)


def _tilt(holding_cost: Floats, demanded: Floats) -> Floats:
    """Where stock is dearer, a newsvendor takes more risk."""
    logarithms = np.log(np.maximum(holding_cost, 1e-3 * holding_cost.max() or 1))
    return np.asarray(-0.6 * (logarithms - np.average(logarithms, weights=demanded)))


def _least_enough(model: Model, offsets: Floats, along: Floats | float, target: float) -> Floats:
    """For each row of offsets, as little of `along` is added as meets the target."""
    low, high = np.full((len(offsets), 1), LOWEST), np.full((len(offsets), 1), HIGHEST)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        _, lost = simulate(model, offsets + middle * along, False)
        is_enough = lost <= (1 - target) * model.demanded.sum()
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return np.asarray(offsets + high * along)


def _with_floors(model: Model, factors: Floats, floors: Floats) -> Floats:
    """Raises the nodes that are below their own least fill rate, and more slowly the suppliers."""
    while floors.any():
        _, (lost,) = simulate(model, factors[np.newaxis], True)
        is_short = (lost > (1 - floors) * model.demanded) & (factors < HIGHEST)
        if not is_short.any():
            break
        factors = factors + 0.1 * is_short + 0.03 * (model.demanded == 0)
    return factors
