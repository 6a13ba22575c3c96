"""Each period's forecast and its likely error, from earlier periods alone."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers
from engine.jit.compilation import compiled
from engine.problems.inventory.planning.methods import (
    INTERMITTENT,
    LAST_SEASON,
    SEASON,
    last_peak,
    predictions,
    second_pause,
)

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
    next_period, covered = predictions(sales, season, steps)
    chosen = _choose_methods(sales, covered, season, steps)
    spreads = _spreads(sales, next_period, chosen)

    selling = silence = 0
    for age in range(len(sales)):
        selling, silence = (selling + 1, 0) if sales[age] else (selling, silence + 1)
        chance_of_none = 1 - selling / (age - silence + 3)
        is_open = silence < _LEAST_SILENCE or chance_of_none**silence > _CHANCE_OF_SILENCE
        expected, row = covered[chosen[age], age], opening + age + 1
        if chosen[age] == LAST_SEASON:
            expected = last_peak(sales[age + 1 - season : age + 1], steps)
            is_open = expected > 0
        method[row] = chosen[age]
        if is_open:
            total[row], error[row] = expected * cover / steps, spreads[age] * cover**0.5
    return total, error, method


@compiled
def _choose_methods(sales: Floats, covered: Floats, season: int, steps: int) -> Integers:
    """After each period, the method whose forecasts over a cover have erred least."""
    choices, known_seasonal = np.zeros(len(sales), np.int64), second_pause(sales, season)
    losses, chosen = np.zeros(len(covered)), 0
    selling = np.count_nonzero(sales[:steps])
    for age in range(steps, len(sales)):
        actual = sales[age - steps + 1 : age + 1].sum()
        for each in range(len(losses)):
            losses[each] = _MEMORY * losses[each] + (actual - covered[each, age - steps]) ** 2
        if season == 1 or age < season + steps:
            # A season is not judged before it has seen a cycle.
            losses[SEASON:INTERMITTENT] = losses[:SEASON].min()
        if selling > _MOST_SELLING * age:
            losses[INTERMITTENT] = losses[:INTERMITTENT].max()
        if age <= known_seasonal:
            losses[LAST_SEASON] = losses[:LAST_SEASON].min()
        if age == known_seasonal:
            chosen = LAST_SEASON
        elif age > 3 * steps and losses.min() < _INERTIA * losses[chosen]:
            chosen = int(losses.argmin())
        choices[age] = chosen
        selling += sales[age] != 0
    return choices


@compiled
def _spreads(sales: Floats, next_period: Floats, chosen: Integers) -> Floats:
    """After each period, the likely absolute error of the forecast of the next."""
    spreads = np.full(len(sales), sales[0] / 2)
    deviation, squares, selling = spreads[0], spreads[0] ** 2, 1
    for age in range(1, len(sales)):
        miss = abs(sales[age] - next_period[chosen[age - 1], age - 1])
        deviation += max(_ERROR_WEIGHT, 1 / (age + 1)) * (miss - deviation)
        squares += max(_SQUARES_WEIGHT, 1 / (age + 1)) * (miss**2 - squares)
        selling += sales[age] != 0
        is_sparse = selling <= _MOST_SELLING_IF_SPARSE * age
        spreads[age] = _MEAN_ABSOLUTE_NORMAL * squares**0.5 if is_sparse else deviation
    return spreads
