"""How much a paired difference varies, as far as all the settings can tell.

A few replicates say little about one pair's variance. So it is drawn towards the variance of all
settings, as far as these are alike (Smyth, 2004). A setting that stands out borrows nothing.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from engine.core.arrays import Floats, Integers
from sweep.analysis.statistics import Series

# A setting is left out of the common variance if the largest of so many is seldom as large.
_OUTLYING = 0.005
# Among so few, a pair that varies less than the rest cannot be told from chance.
_FEW_SETTINGS = 3


class CommonNoise(NamedTuple):
    """The settings that vary alike, by their places, and what they know together."""

    members: frozenset[int] = frozenset()
    # Of a difference between two of them.
    variance: float = 0.0
    freedom: int = 0
    # The degrees of freedom that it is worth to one pair. Infinite if all are quite alike.
    weight: float = 0.0

    def moderate(self, variance: float, freedom: int) -> tuple[float, int]:
        """A pair's variance and degrees of freedom, with what it can borrow."""
        own_share = freedom / (freedom + self.weight)
        moderated = own_share * variance + (1 - own_share) * self.variance
        if len(self.members) <= _FEW_SETTINGS:
            moderated = max(moderated, self.variance)
        return moderated, int(min(freedom + self.weight, max(self.freedom, freedom)))


def pool_of(settings: Sequence[Series]) -> CommonNoise:
    """Of the settings that ran the most usual replicates."""
    usual = Counter(frozenset(series) for series in settings).most_common(1)[0][0]
    places = np.array([place for place, series in enumerate(settings) if series.keys() == usual])
    if len(places) < 3 or len(usual) < 2:
        return CommonNoise()
    numbers = sorted(usual)
    table = np.array([[settings[place][number] for number in numbers] for place in places])
    kept = _without_outliers(table)
    if len(kept) < 3 or not (variances := _variances(table[kept])).any():
        return CommonNoise()
    freedom = len(numbers) - 1
    # Less is needed to deny it the common variance. Each such doubt costs power, and more of it
    # among many settings. These levels were chosen by simulation.
    members = places[kept][_chance_of(variances, freedom) >= 0.02 + 0.075 / len(places)]
    return CommonNoise(
        frozenset(members.tolist()),
        2 * float(variances.mean()),
        (len(kept) - 1) * freedom,
        _weight(variances, freedom),
    )


def _variances(table: Floats) -> Floats:
    """Each row's, once the effects of settings and of replicates are taken out."""
    settings = len(table)
    return np.asarray((table - table.mean(axis=0)).var(axis=1, ddof=1) * settings / (settings - 1))


def _chance_of(variances: Floats, freedom: int) -> Floats:
    """That a setting like the others would vary as much as each does."""
    count = len(variances)
    others = np.maximum((variances.sum() * (count - 1) / count - variances) / (count - 2), 1e-300)
    with np.errstate(over="ignore"):
        return np.asarray(fdtrc(freedom, (count - 2) * freedom, variances / others))


def _without_outliers(table: Floats) -> Integers:
    kept = np.arange(len(table))
    while len(kept) > 2:
        outlying = _chance_of(_variances(table[kept]), table.shape[1] - 1) < _OUTLYING / len(kept)
        if not outlying.any():
            break
        kept = kept[~outlying]
    return kept


def _weight(variances: Floats, freedom: int) -> float:
    """From how much more the variances differ than chance would make them."""
    count = len(variances)
    # Each setting's residuals hold some of the others' noise, which hides their differences.
    dilution = ((count - 2) / (count - 1)) ** 2
    observed = float(variances.var(ddof=1) / variances.mean() ** 2)
    excess = (observed / dilution - 2 / freedom) / (1 + 2 / freedom)
    return 2 / excess if excess > 0 else math.inf
