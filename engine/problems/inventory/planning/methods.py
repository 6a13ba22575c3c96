"""The forecasting methods, each run through a node's sales from its first one.

They are written here because a backtest needs one forecast for every period of every node.
A library would fit its models anew for each of those.
"""

import numpy as np

from engine.core.arrays import Floats
from engine.jit.compilation import compiled

# Exponential smoothing with a damped trend; Croston's method for intermittent demand, as Syntetos
# and Boylan correct it; and last cycle's sales, for what sells in only part of the year.
_SMOOTHING = ("level", "slow level", "fast level", "trend", "season", "smooth season")
METHODS = (*_SMOOTHING, "intermittent", "last season")
SEASON, _SMOOTH_SEASON, INTERMITTENT, LAST_SEASON = 4, 5, 6, 7
_LEVEL_WEIGHTS = (0.2, 0.07, 0.5, 0.25, 0.1, 0.15)
_TREND_WEIGHTS = (0.0, 0.0, 0.0, 0.05, 0.0, 0.0)
_DAMPING, _CROSTON_WEIGHT, _CYCLE_MEMORY = 0.9, 0.1, 0.85
# A smooth season averages each index with those up to this share of a cycle away.
_REACH = 0.09
_DAYS_IN_A_WEEK = 7


@compiled
def predictions(sales: Floats, season: int, steps: int) -> tuple[Floats, Floats]:
    """Methods × periods: after each period, the forecast of the next, and of the next `steps`."""
    next_period, covered = np.empty((2, len(METHODS), len(sales)))
    for each in range(INTERMITTENT):
        _smooth(sales, each, season, steps, next_period[each], covered[each])
    _croston(sales, steps, next_period[INTERMITTENT], covered[INTERMITTENT])
    _last_cycle(sales, season, steps, next_period[LAST_SEASON], covered[LAST_SEASON])
    return next_period, covered


@compiled
def _smooth(
    sales: Floats, method: int, season: int, steps: int, next_period: Floats, covered: Floats
) -> None:
    """After each period: the forecast of the next one, and of the next `steps` together."""
    level, trend, indices = sales[0], 0.0, np.ones(season)
    neighbours = int(_REACH * season) if method == _SMOOTH_SEASON else 0
    is_seasonal = method >= SEASON and season > 1
    for age in range(len(sales)):
        place = age % season
        if is_seasonal and age and not place:
            indices = _seasonal_indices(sales[:age], season, neighbours)
            level = sales[age - season : age].mean() if age == season else level
        surprise = sales[age] / indices[place] - level - trend
        level += trend + max(_LEVEL_WEIGHTS[method], 1 / (age + 1)) * surprise
        trend = _DAMPING * (trend + _TREND_WEIGHTS[method] * surprise)
        covered[age], ahead, growth = 0.0, level, trend
        for step in range(1, steps + 1):
            ahead, growth = ahead + growth, _DAMPING * growth
            covered[age] += max(ahead, 0.0) * indices[(age + step) % season]
            if step == 1:
                next_period[age] = covered[age]


@compiled
def _seasonal_indices(sales: Floats, season: int, neighbours: int) -> Floats:
    """From whole cycles, of which the later count more."""
    indices, cycles = np.zeros(season), 0
    for start in range(0, len(sales), season):
        cycle = sales[start : start + season]
        if cycle.any():
            indices = _CYCLE_MEMORY * indices + cycle / cycle.mean()
            cycles += 1
    smooth = np.zeros(season)
    for shift in range(-neighbours, neighbours + 1):
        smooth += np.roll(indices, shift) * (neighbours + 1 - abs(shift))
    smooth /= smooth.mean()
    # Much of what a few cycles show may be noise.
    trust = cycles / (cycles + (0.1 if neighbours else 0.5))
    return np.asarray(np.maximum(1 + trust * (smooth - 1), 0.05))


@compiled
def _croston(sales: Floats, steps: int, next_period: Floats, covered: Floats) -> None:
    size, interval, waited, orders = sales[0], 1.0, 0, 0
    for age in range(len(sales)):
        waited += 1
        if sales[age]:
            orders += 1
            weight = max(_CROSTON_WEIGHT, 1 / orders)
            size += weight * (sales[age] - size)
            interval, waited = interval + weight * (waited - interval), 0
        next_period[age] = (1 - _CROSTON_WEIGHT / 2) * size / interval
        covered[age] = steps * next_period[age]


@compiled
def _last_cycle(
    sales: Floats, season: int, steps: int, next_period: Floats, covered: Floats
) -> None:
    next_period[:], covered[:] = 0.0, 0.0
    for age in range(season - 1, len(sales)):
        first = age + 1 - season
        next_period[age] = sales[first]
        for step in range(steps):
            covered[age] += sales[first + step % season]


@compiled
def second_pause(sales: Floats, season: int) -> int:
    """When a node has sold in the same periods of two years, and been silent in the same quarter.

    One such silence may be a stock-out, and rare sales have many by chance.
    """
    silence = selling = selling_again = 0
    for age in range(season, len(sales) if season > _DAYS_IN_A_WEEK else 0):
        now, then = sales[age] > 0, sales[age - season] > 0
        silence = 0 if now or then else silence + 1
        selling, selling_again = selling + (now or then), selling_again + (now and then)
        has_season = 2 * selling_again >= max(selling, 6) and sales[age - season : age].any()
        if has_season and 4 * silence >= season:
            return age
    return len(sales)


@compiled
def last_peak(cycle: Floats, steps: int) -> float:
    """It looks a cover further ahead, so that goods come through before the season starts."""
    most = 0.0
    for start in range(steps + 1):
        most = max(most, cycle[start : start + steps].sum())
    return most
