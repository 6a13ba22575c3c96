"""How high the levels may go. The paper's ceiling is a bound for the search, and no capacity."""

import numpy as np

from engine.core.arrays import Floats
from engine.problems.inventory.objective import Scoring, score

# A smaller gain in fill rate is rounding.
_LEAST_GAIN = 1e-9


def upper_levels(scoring: Scoring, ceiling: Floats, capacity: Floats) -> Floats:
    """The ceiling within the capacities, doubled as often as a service target needs.

    The ceiling assumes that suppliers never run short, which capacities and preparation can undo.
    """
    upper = np.minimum(ceiling, capacity)
    if not scoring.target:
        return upper
    best = _fitness(scoring, upper)
    periods, factor = len(scoring.model.demand), 1
    # A ceiling covers a period's flow. By the end, the opening stock alone covers all periods.
    while best < 0 and factor < 2 * periods:
        factor *= 2
        wider = np.minimum(factor * ceiling, capacity)
        fitness = _fitness(scoring, wider)
        if fitness >= 0:
            # The cheapest levels that meet the target may be higher still at some nodes.
            roomy = np.minimum(2 * wider, capacity)
            return roomy if _fitness(scoring, roomy) >= 0 else wider
        if fitness > best + _LEAST_GAIN:
            upper, best = wider, fitness
    return upper


def _fitness(scoring: Scoring, levels: Floats) -> float:
    return float(score(scoring, levels[np.newaxis])[0, 0])
