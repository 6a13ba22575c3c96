"""Estimates and tests on replicates."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

ALPHA = 0.05
# A value for each replicate.
Series = Mapping[int, float]


class Estimate(NamedTuple):
    """A mean, and the half-width of its 95% Student interval. NaN where they are unknown."""

    mean: float
    margin: float
    n: int

    def __str__(self) -> str:
        if not self.n:
            return "–"
        if not math.isfinite(self.mean):
            return str(self.mean)
        style = self._style()
        if self.n > 1:
            return f"{self.mean:{style}} ± {self.margin:{style}}"
        return f"{self.mean:{style}}"

    def _style(self) -> str:
        """About four digits of the mean, and never more than three of the interval."""
        margin = self.margin if math.isfinite(self.margin) else 0.0
        size = max(abs(self.mean), margin)
        if 0 < size < 2e-4:
            return ".1e"
        if size == 0 or size >= 1000 or margin >= 100:
            return "z,.0f"
        if size >= 100 or margin >= 10:
            return "z,.1f"
        if size >= 2 or margin >= 1:
            return "z,.2f"
        return "z,.3f" if margin >= 0.1 else "z,.4f"

    def to_json(self) -> dict[str, float | None]:
        known = {"mean": self.mean, "margin": self.margin}
        return {key: value if math.isfinite(value) else None for key, value in known.items()}


UNKNOWN = Estimate(math.nan, math.nan, 0)


def estimate(values: Iterable[float]) -> Estimate:
    # Sorted, so that the last digits do not depend on the order in which trials finished.
    sample = np.sort(np.fromiter(values, np.float64))
    count = len(sample)
    if count < 2:
        return Estimate(float(sample[0]) if count else math.nan, math.nan, count)
    spread = 0.0 if sample[0] == sample[-1] else sample.std(ddof=1)
    margin = stdtrit(count - 1, 1 - ALPHA / 2) * spread / math.sqrt(count)
    return Estimate(float(sample.mean()), float(margin), count)


class Contrast(NamedTuple):
    """A paired difference, its effect size (Cohen's d_z), and the p-value of a two-sided t-test."""

    difference: Estimate
    effect: float
    p: float

    @property
    def sign(self) -> int:
        """1 or -1 where the difference is significant, and 0 elsewhere."""
        return int(np.sign(self.difference.mean)) if self.p < ALPHA else 0


def minus(first: Series, second: Series, factor: float = 1.0) -> Series:
    """`first − factor · second`, on the replicates that both have."""
    return {number: first[number] - factor * second[number] for number in first if number in second}


def shifted(series: Series, amount: float, factor: float = 1.0) -> Series:
    """`factor · series + amount`."""
    return {number: factor * value + amount for number, value in series.items()}


def percent_of(part: Series, whole: Series) -> Series:
    return {number: 100 * part[number] / whole[number] for number in part if whole.get(number)}


def saving(cost: Series, baseline: Series) -> Series:
    """By how many percent of the baseline the cost is lower."""
    return shifted(percent_of(cost, baseline), 100, factor=-1)


def averaged(many: Iterable[Series]) -> Series:
    """Each replicate's mean. Replicates are independent; instances that share one are not."""
    values: dict[int, list[float]] = {}
    for series in many:
        for number, value in series.items():
            values.setdefault(number, []).append(value)
    return {number: math.fsum(each) / len(each) for number, each in values.items()}


def contrasts(family: Sequence[Series]) -> list[Contrast]:
    """Tests each series of differences against zero, with Holm's correction over the family."""
    tests = [_contrast(estimate(differences.values())) for differences in family]
    return [test._replace(p=p) for test, p in zip(tests, holm([t.p for t in tests]), strict=True)]


def holm(chances: Sequence[float]) -> list[float]:
    """A family's p-values with Holm's correction, in their order."""
    adjusted, largest = list(chances), 0.0
    for place, index in enumerate(sorted(range(len(chances)), key=chances.__getitem__)):
        adjusted[index] = largest = max(largest, min(1.0, (len(chances) - place) * chances[index]))
    return adjusted


def _contrast(difference: Estimate) -> Contrast:
    mean, margin, count = difference
    if count < 2 or not (mean or margin):
        return Contrast(difference, math.nan, 1.0)
    statistic = mean / margin * stdtrit(count - 1, 1 - ALPHA / 2) if margin else mean * math.inf
    p = 2 * stdtr(count - 1, -abs(statistic))
    return Contrast(difference, float(statistic / math.sqrt(count)), float(p))
