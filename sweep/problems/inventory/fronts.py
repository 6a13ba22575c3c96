"""Reading a cost at a given fill rate off a set of solutions."""

import math

import numpy as np

from engine.core.arrays import Floats
from engine.core.pareto import front
from sweep.core.result import Result

# What counts as 100%: the papers print whole percent.
FULL = 0.995


def stored_front(result: Result) -> Floats:
    """Rows of holding cost and unmet demand."""
    table = result.tables.get("front", {})
    return np.array([table.get("holding_cost", []), table.get("unmet_demand", [])]).T


def cost_at(points: Floats, fill_rate: float) -> float:
    """Interpolated along the points' front. NaN outside it."""
    if not len(points):
        return math.nan
    cost, unmet = points[front(points)][::-1].T
    return float(np.interp(1 - fill_rate, unmet, cost, left=math.nan, right=math.nan))
