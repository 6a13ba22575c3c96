"""How soon a setting reaches its targets: their distribution, its area, and expected times."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from engine.core.arrays import Floats
from sweep.analysis.statistics import ALPHA, Estimate, estimate
from sweep.analysis.targets import Run

RESAMPLES = 1000


class ExpectedTimes(NamedTuple):
    """Each has a value for each target. A time is infinite where no run succeeds."""

    success: Floats
    time: Floats
    low: Floats
    high: Floats


def ecdf(runs: Sequence[Run], budgets: Floats) -> Floats:
    """The share of all runs' targets that is reached within each budget."""
    hits = np.array([run.hits for run in runs])
    reached = np.array([(hits <= budget).mean(axis=1) for budget in budgets])
    return np.asarray(_by_draw(runs, reached.T).mean(axis=0))


def area(runs: Sequence[Run], budget: float) -> Estimate:
    """The mean height of the ECDF from one evaluation to the budget, on a logarithmic axis."""
    hits = np.maximum([run.hits for run in runs], 1)
    held = np.maximum(1 - np.log(hits) / math.log(max(budget, 2)), 0)
    return estimate(_by_draw(runs, held).mean(axis=1))


def expected_times(runs: Sequence[Run]) -> ExpectedTimes:
    """All evaluations spent before a target was reached, for each run that reached it."""
    hits = np.array([run.hits for run in runs])
    spent = _by_draw(runs, np.where(np.isfinite(hits), hits, [[run.spent] for run in runs]))
    success = _by_draw(runs, np.isfinite(hits))
    time = _ratio(spent.sum(axis=0), success.sum(axis=0))
    if len(spent) < 2:
        return ExpectedTimes(success[0], time, *np.full((2, len(time)), np.nan))
    counts = _resamples(len(spent))
    times = np.sort(_ratio(spent.T @ counts, success.T @ counts))
    place = int(_tail(len(spent)) * RESAMPLES)
    return ExpectedTimes(success.mean(axis=0), time, times[:, place], times[:, -1 - place])


def _by_draw(runs: Sequence[Run], values: Floats) -> Floats:
    """Each draw's mean over its instances, of their means over runs. `values` has a row a run."""
    repeats = Counter((run.draw, run.instance) for run in runs)
    instances = Counter(draw for draw, _ in repeats)
    weights = [[1 / (repeats[run.draw, run.instance] * instances[run.draw])] for run in runs]
    means = np.zeros((len(instances), values.shape[1]))
    np.add.at(means, np.unique([r.draw for r in runs], return_inverse=True)[1], values * weights)
    return means


def _ratio(spent: Floats, success: Floats) -> Floats:
    times = np.full(spent.shape, np.inf)
    np.divide(spent, success, out=times, where=success > 0)
    return times


@lru_cache(maxsize=2)
def _resamples(draws: int) -> Floats:
    """How often each draw is in each resample. Seeded, so that a report can be repeated."""
    counts = np.random.default_rng(0).multinomial(draws, np.full(draws, 1 / draws), RESAMPLES)
    return counts.T.astype(float)


def _tail(draws: int) -> float:
    """Plain percentiles are too close together in small samples (Hesterberg 2015)."""
    return float(ndtr(math.sqrt(draws / (draws - 1)) * stdtrit(draws - 1, ALPHA / 2)))
