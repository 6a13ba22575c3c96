"""Comparisons with a leader that was picked from the data.

Any setting might have come first, so the tests share their level among all pairs of settings
(Bonferroni). Among equal settings, then, at most 5% of campaigns call any of them worse.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, stdtr, stdtrit

from sweep.analysis.statistics import ALPHA, Contrast, Estimate, Series, minus

# With fewer replicates, Bartlett's test cannot tell whether the settings vary alike.
_LEAST_REPLICATES_TO_POOL = 8
_POOLING_LEVEL = 0.1


class _Test(NamedTuple):
    """A standard error, its degrees of freedom, and the tests that share the level with it."""

    error: float
    freedom: int
    family: int

    def half_width(self) -> float:
        return float(-stdtrit(self.freedom, ALPHA / 2 / self.family) * self.error)

    def p(self, mean: float) -> float:
        if not self.error:
            return 0.0 if mean else 1.0
        return min(float(2 * self.family * stdtr(self.freedom, -abs(mean) / self.error)), 1.0)


def contrasts_with_leader(
    leader: Series, others: Sequence[Series], rankings: int = 1
) -> list[Contrast]:
    """Each other setting less the leader, with intervals that hold for all of them at once.

    `rankings` is the number of such rankings that are to share the level.
    """
    family = rankings * math.comb(len(others) + 1, 2)
    pooled = _pooled_test([leader, *others], 2 * family)
    return [_contrast(minus(other, leader), family, pooled) for other in others]


def _contrast(differences: Series, family: int, pooled: _Test | None) -> Contrast:
    values = np.sort(list(differences.values()))
    count = len(values)
    mean = float(values.mean()) if count else math.nan
    if count < 2:
        return Contrast(Estimate(mean, math.nan, count), math.nan, 1.0)
    deviation = 0.0 if values[0] == values[-1] else float(values.std(ddof=1))
    tests = [_Test(deviation / math.sqrt(count), count - 1, family)]
    if pooled:
        # A pair that varies more than the rest is judged by its own variance.
        tests.append(pooled._replace(error=max(pooled.error, tests[0].error)))
    half_width = min(test.half_width() for test in tests)
    effect = mean / deviation if deviation else mean * math.inf
    return Contrast(Estimate(mean, half_width, count), effect, min(test.p(mean) for test in tests))


def _pooled_test(settings: Sequence[Series], family: int) -> _Test | None:
    """Where all settings vary alike, their joint variance is known far better than one pair's."""
    replicates = sorted(settings[0])
    if len(settings) < 3 or len(replicates) < _LEAST_REPLICATES_TO_POOL:
        return None
    if any(series.keys() != settings[0].keys() for series in settings):
        return None
    table = np.array([[series[number] for number in replicates] for series in settings])
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    count, freedom = len(settings), len(replicates) - 1
    variances = np.square(residuals).sum(axis=1) / freedom * count / (count - 1)
    if not variances.all():
        return None
    bartlett = freedom * (count * np.log(variances.mean()) - np.log(variances).sum())
    bartlett /= 1 + (count + 1) / (3 * count * freedom)
    if chdtrc(count - 1, max(bartlett, 0)) < _POOLING_LEVEL:
        return None
    return _Test(math.sqrt(2 * variances.mean() / len(replicates)), (count - 1) * freedom, family)
