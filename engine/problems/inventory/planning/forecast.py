"""Each period's forecast and its likely error, from earlier periods alone.

The methods are written here because a backtest needs one forecast for every period of every node.
A library would fit its models anew for each of those.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.jit.compilation import compiled

# Exponential smoothing with a damped trend; Croston's method for intermittent demand, as Syntetos
# and Boylan correct it; and last cycle's sales, for what sells in only part of the year.
_SMOOTHING = ("level", "slow level", "fast level", "trend", "season", "smooth season")
METHODS = (*_SMOOTHING, "intermittent", "last season")
_SEASON, _SMOOTH_SEASON, _INTERMITTENT, LAST_SEASON = 4, 5, 6, 7
_LEVEL_WEIGHTS = (0.2, 0.07, 0.5, 0.25, 0.1, 0.15)
_TREND_WEIGHTS = (0.0, 0.0, 0.0, 0.05, 0.0, 0.0)
_DAMPING, _CROSTON_WEIGHT, _CYCLE_MEMORY = 0.9, 0.1, 0.85
# A smooth season averages each index with those up to this share of a cycle away.
_REACH = 0.09
# How slowly past errors are forgotten: when methods are compared, and when a spread is judged.
_MEMORY, _ERROR_WEIGHT = 0.98, 0.05
# Another method takes over only if its errors are this much smaller.
_INERTIA = 0.9
# Demand is not intermittent if more than this share of the periods have some.
_MOST_SELLING = 0.9
# Between rare orders the absolute error fades, though the next order is as likely as ever. Such
# demand is judged by its squared errors over a long time.
_MOST_SELLING_IF_SPARSE, _SQUARES_WEIGHT, _MEAN_ABSOLUTE_NORMAL = 0.6, 0.01, 0.8
# A node has closed after so many empty periods, if chance would hardly ever give as many.
_LEAST_SILENCE, _CHANCE_OF_SILENCE = 8, 1e-4
_DAYS_IN_A_WEEK = 7


class Forecast(NamedTuple):
    """Each array is (periods + 1) × nodes. Row t uses only the periods before t."""

    # The demand of the periods from t on that a level must cover, and its mean absolute error.
    total: Floats
    error: Floats
    method: Integers


def forecast(flows: Floats, cover: Floats, season: int) -> Forecast:
    """`cover` has each node's number of periods. `season` is the periods in a cycle, or 1."""
    pairs = zip(np.ascontiguousarray(flows.T), cover, strict=True)
    by_node = [_forecast_node(series, periods, season) for series, periods in pairs]
    return Forecast(*(np.column_stack(part) for part in zip(*by_node, strict=True)))


@compiled
def _forecast_node(series: Floats, cover: float, season: int) -> tuple[Floats, Floats, Integers]:
    rows, steps = len(series) + 1, max(round(cover), 1)
    total, error, method = np.zeros(rows), np.zeros(rows), np.zeros(rows, np.int64)
    opening = 0
    while opening < len(series) and not series[opening]:
        opening += 1
    sales = series[opening:]
    if not len(sales):
        return total, error, method
    next_period, covered = np.empty((2, len(METHODS), len(sales)))
    for each in range(_INTERMITTENT):
        _smooth(sales, each, season, steps, next_period[each], covered[each])
    _croston(sales, steps, next_period[_INTERMITTENT], covered[_INTERMITTENT])
    _last_cycle(sales, season, steps, next_period[LAST_SEASON], covered[LAST_SEASON])
    known_seasonal = _second_pause(sales, season)

    losses, chosen = np.zeros(len(METHODS)), 0
    deviation, selling, silence = sales[0] / 2, 0, 0
    squares = deviation**2
    for age in range(len(sales)):
        if age:
            weight = max(_ERROR_WEIGHT, 1 / (age + 1))
            miss = abs(sales[age] - next_period[chosen, age - 1])
            deviation += weight * (miss - deviation)
            squares += max(_SQUARES_WEIGHT, 1 / (age + 1)) * (miss**2 - squares)
        if age >= steps:
            actual = sales[age - steps + 1 : age + 1].sum()
            for each in range(len(METHODS)):
                losses[each] = _MEMORY * losses[each] + (actual - covered[each, age - steps]) ** 2
            if season == 1 or age < season + steps:
                # A season is not judged before it has seen a cycle.
                losses[_SEASON:_INTERMITTENT] = losses[:_SEASON].min()
            if selling > _MOST_SELLING * age:
                losses[_INTERMITTENT] = losses[:_INTERMITTENT].max()
            if age <= known_seasonal:
                losses[LAST_SEASON] = losses[:LAST_SEASON].min()
            if age == known_seasonal:
                chosen = LAST_SEASON
            elif age > 3 * steps and losses.min() < _INERTIA * losses[chosen]:
                chosen = int(losses.argmin())
        selling, silence = (selling + 1, 0) if sales[age] else (selling, silence + 1)
        chance_of_none = 1 - selling / (age - silence + 3)
        is_open = silence < _LEAST_SILENCE or chance_of_none**silence > _CHANCE_OF_SILENCE
        expected, row = covered[chosen, age], opening + age + 1
        if chosen == LAST_SEASON:
            expected = _last_peak(sales[age + 1 - season : age + 1], steps)
            is_open = expected > 0
        method[row] = chosen
        if is_open:
            is_sparse = selling <= _MOST_SELLING_IF_SPARSE * age
            spread = _MEAN_ABSOLUTE_NORMAL * squares**0.5 if is_sparse else deviation
            total[row], error[row] = expected * cover / steps, spread * cover**0.5
    return total, error, method


@compiled
def _smooth(
    sales: Floats, method: int, season: int, steps: int, next_period: Floats, covered: Floats
) -> None:
    """After each period: the forecast of the next one, and of the next `steps` together."""
    level, trend, indices = sales[0], 0.0, np.ones(season)
    neighbours = int(_REACH * season) if method == _SMOOTH_SEASON else 0
    is_seasonal = method >= _SEASON and season > 1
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
def _second_pause(sales: Floats, season: int) -> int:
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
def _last_peak(cycle: Floats, steps: int) -> float:
    """It looks a cover further ahead, so that goods come through before the season starts."""
    most = 0.0
    for start in range(steps + 1):
        most = max(most, cycle[start : start + steps].sum())
    return most
