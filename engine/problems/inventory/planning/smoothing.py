"""The formula that planners commonly use, which is the baseline of every plan."""

import numpy as np

from engine.core.arrays import Floats
from engine.jit.compilation import compiled

_LEVEL_WEIGHT, _ERROR_WEIGHT = 0.2, 0.1


@compiled
def smoothed(flows: Floats) -> tuple[Floats, Floats]:
    """(Periods + 1) × nodes: the forecast of a period, and its mean absolute error so far.

    They start at a node's first sale, as that sale and as half of it.
    """
    rate, error = np.zeros((2, len(flows) + 1, flows.shape[1]))
    for node in range(flows.shape[1]):
        level = deviation = 0.0
        has_sold = False
        for period, sale in enumerate(flows[:, node]):
            if has_sold:
                deviation += _ERROR_WEIGHT * (abs(sale - level) - deviation)
                level += _LEVEL_WEIGHT * (sale - level)
            elif sale:
                level, deviation, has_sold = sale, sale / 2, True
            rate[period + 1, node], error[period + 1, node] = level, deviation
    return rate, error
