"""The distributions of the largest of many t statistics: Tukey's, and Dunnett's.

SciPy has both, but takes a second to import them, and far longer than this to evaluate them.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, ndtr, stdtr, stdtrit

from engine.core.arrays import Floats
from sweep.analysis.statistics import ALPHA

# More would change nothing that matters, and would need a finer grid.
_MOST_FREEDOM = 2000


class Family(NamedTuple):
    """The comparisons that share the level: all pairs of settings, or each with one baseline."""

    settings: int
    is_all_pairs: bool
    # Whether to use Bonferroni's bound, which needs no common variance.
    is_bounded: bool = False

    @property
    def size(self) -> int:
        return math.comb(self.settings, 2) if self.is_all_pairs else self.settings - 1

    def p(self, statistic: float, freedom: int) -> float:
        """The chance that any comparison of equal settings has a larger |t|."""
        alone = float(2 * stdtr(freedom, -abs(statistic)))
        bonferroni = min(self.size * alone, 1.0)
        # The bound is exact for one comparison, and reaches further into the tail than the grid.
        if self.is_bounded or self.size == 1 or bonferroni < 1e-8 or alone == 1:
            return bonferroni
        sizes, chances = _largest_normal(self)
        freedom = min(freedom, _MOST_FREEDOM)
        return min(float(chances @ chdtr(freedom, freedom * (sizes / statistic) ** 2)), bonferroni)


@lru_cache(maxsize=4096)
def critical_value(family: Family, freedom: int) -> float:
    """The |t| at which the family's p is the level."""
    low, high = -stdtrit(freedom, ALPHA / 2), -stdtrit(freedom, ALPHA / 2 / family.size)
    while high - low > 1e-9 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if family.p(middle, freedom) > ALPHA else (low, middle)
    return float(high)


@lru_cache(maxsize=64)
def _largest_normal(family: Family) -> tuple[Floats, Floats]:
    """The largest |t| if the variance were known, as values on a grid and their chances."""
    edges, mean = np.linspace(0, 9, 451), np.linspace(-8, 8, 321)[:, None]
    # Given the lowest setting's mean, or the baseline's, the others are independent.
    reach = math.sqrt(2) * edges
    within = ndtr(mean + reach) - ndtr(mean if family.is_all_pairs else mean - reach)
    below = (np.exp(-(mean**2) / 2) * within ** (family.settings - 1)).sum(axis=0)
    chances = np.diff(below) / below[-1]
    matters = chances > 1e-13
    return ((edges[1:] + edges[:-1]) / 2)[matters], chances[matters]
