"""Wilcoxon's signed-rank test of each setting against the baseline, on one instance."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import stats
from scipy.special import ndtr

from sweep.analysis.statistics import ALPHA, Series, holm, minus

_MOST_EXACT = 50


def signed_rank_test(differences: Iterable[float]) -> tuple[int, float]:
    """The side that the ranks favour, and the two-sided p-value. Zeros are left out.

    SciPy's exact test lists all permutations where there are ties, which is too slow for a report.
    """
    values = np.array([each for each in differences if each])
    # Doubled, so that tied ranks are whole numbers too.
    ranks = (2 * stats.rankdata(abs(values))).astype(int)
    ahead, behind = int(ranks[values > 0].sum()), int(ranks[values < 0].sum())
    if len(ranks) > _MOST_EXACT:
        tail = ndtr(-abs(ahead - behind) / math.hypot(*ranks))
    else:
        chances = np.zeros(ahead + behind + 1)
        chances[0] = 0.5 ** len(ranks)
        for rank in ranks:
            chances[rank:] += chances[:-rank].copy()
        tail = chances[: min(ahead, behind) + 1].sum()
    return int(np.sign(ahead - behind)), min(1.0, 2 * float(tail))


def signs_against(baseline: Series, others: Sequence[Series]) -> list[int]:
    """1 or -1 where a setting differs, with Holm's correction over the settings, and else 0."""
    tests = [signed_rank_test(minus(other, baseline).values()) for other in others]
    adjusted = holm([p for _, p in tests])
    return [sign if p < ALPHA else 0 for (sign, _), p in zip(tests, adjusted, strict=True)]


def fewest_pairs(comparisons: int) -> int:
    """With fewer, not even a setting that wins every time gets a sign."""
    return math.floor(math.log2(2 * comparisons / ALPHA)) + 1
