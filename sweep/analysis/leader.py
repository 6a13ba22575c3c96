"""Paired comparisons of many settings with one: the leader, or a baseline.

Where the settings vary alike, these are Tukey's and Dunnett's tests, with replicates as blocks.
"""

import math
from collections.abc import Sequence

import numpy as np

from sweep.analysis.noise import CommonNoise, pool_of
from sweep.analysis.simultaneous import Family, critical_value
from sweep.analysis.statistics import Contrast, Estimate, Series, minus

# Variances that are known less well differ so much by chance that those tests would err too often.
_LEAST_FREEDOM = 5


def contrasts_with_leader(leader: Series, others: Sequence[Series]) -> list[Contrast]:
    """Each other setting less the leader. Any might have come first, so all pairs count."""
    return _contrasts(leader, others, Family(len(others) + 1, is_all_pairs=True))


def contrasts_with_baseline(baseline: Series, others: Sequence[Series]) -> list[Contrast]:
    """Each other setting less one that was named beforehand."""
    return _contrasts(baseline, others, Family(len(others) + 1, is_all_pairs=False))


def _contrasts(reference: Series, others: Sequence[Series], family: Family) -> list[Contrast]:
    pool = pool_of([reference, *others])
    return [
        _contrast(
            minus(other, reference), family, pool if {0, place} <= pool.members else CommonNoise()
        )
        for place, other in enumerate(others, 1)
    ]


def _contrast(differences: Series, family: Family, pool: CommonNoise) -> Contrast:
    values = np.sort(list(differences.values()))
    count = len(values)
    mean = float(values.mean()) if count else math.nan
    if count < 2:
        return Contrast(Estimate(mean, math.nan, count), math.nan, 1.0)
    deviation = 0.0 if values[0] == values[-1] else float(values.std(ddof=1))
    variance, freedom = pool.moderate(deviation**2, count - 1)
    family = family._replace(is_bounded=freedom < _LEAST_FREEDOM and freedom != pool.freedom)
    error = math.sqrt(variance / count)
    p = family.p(mean / error, freedom) if error else float(not mean)
    # Differences that are equal but for their rounding have no spread.
    effect = mean / deviation if deviation > 1e-9 * abs(mean) else mean * math.inf
    return Contrast(Estimate(mean, critical_value(family, freedom) * error, count), effect, p)
