"""Friedman's test, and then Conover's comparisons with the leader or Nemenyi's of all pairs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from engine.core.arrays import Floats, Integers
from sweep.analysis.simultaneous import Family, critical_value
from sweep.analysis.statistics import ALPHA


class RankTest(NamedTuple):
    ranks: Floats
    statistic: float
    p: float
    # Mean ranks that are further apart than this differ.
    critical_difference: float
    # Whether p or the critical difference is larger than it would be for independent blocks.
    is_widened: bool = False

    def groups(self) -> list[tuple[float, float]]:
        """The first and last mean rank of each longest run of settings that do not differ."""
        ranks = np.sort(self.ranks)
        reach = self.critical_difference if self.p < ALPHA else math.inf
        ends = np.searchsorted(ranks, ranks + reach, side="right") - 1
        return [
            (ranks[first], ranks[last])
            for first, last in enumerate(ends)
            if last > first and (not first or last > ends[first - 1])
        ]


def mean_ranks(fitness: Floats) -> Floats:
    """For a table of blocks × settings. The fittest in a block has rank 1."""
    return np.asarray(stats.rankdata(-fitness, axis=1).mean(axis=0))


def worse_than(leader: int, fitness: Floats, alpha: float, pairs: int = 1) -> NDArray[np.bool_]:
    """Which settings rank significantly behind the given one, if `pairs` share the level."""
    blocks, settings = fitness.shape
    centred = _centred_ranks(fitness)
    sums, total = centred.sum(axis=0), np.square(centred).sum()
    if not total or stats.chi2.sf(_statistic(centred), settings - 1) >= alpha:
        return np.zeros(settings, dtype=bool)
    freedom = (blocks - 1) * (settings - 1)
    error = np.sqrt(max(2 * (blocks * total - np.square(sums).sum()), 0) / freedom)
    return np.asarray(sums - sums[leader] > stats.t.isf(alpha / 2 / pairs, freedom) * error)


def rank_test(fitness: Floats, replicates: Integers) -> RankTest:
    """For blocks × settings, and each block's replicate.

    Blocks of one replicate share their random numbers, and may only repeat each other. So where
    there are several of each, a difference must also hold from one replicate to the next.
    """
    blocks, settings = fitness.shape
    centred = _centred_ranks(fitness)
    statistic = _statistic(centred)
    p = float(stats.chi2.sf(statistic, settings - 1))
    error = math.sqrt(settings * (settings + 1) / (12 * blocks))
    critical = float(stats.studentized_range.isf(ALPHA, settings, np.inf)) * error
    test = RankTest(mean_ranks(fitness), statistic, p, critical)
    if not 1 < len(np.unique(replicates)) < blocks:
        return test
    p_between, critical_between = _between_replicates(centred, replicates)
    is_widened = p_between > p or critical_between > critical
    return RankTest(
        test.ranks, statistic, max(p, p_between), max(critical, critical_between), is_widened
    )


def _between_replicates(centred: Floats, replicates: Integers) -> tuple[float, float]:
    """The F test and Tukey's range, with each replicate's ranks as one observation."""
    blocks, settings = centred.shape
    means, numbers = centred.mean(axis=0), np.unique(replicates)
    residuals = [(centred[replicates == number] - means).sum(axis=0) for number in numbers]
    freedom = (len(numbers) - 1) * (settings - 1)
    variance = len(numbers) * np.square(residuals).sum() / freedom / blocks**2
    if not variance:
        return 0.0, 0.0
    p = stats.f.sf(np.square(means).sum() / (settings - 1) / variance, settings - 1, freedom)
    width = critical_value(Family(settings, is_all_pairs=True), freedom)
    return float(p), width * math.sqrt(2 * variance)


def _centred_ranks(fitness: Floats) -> Floats:
    return np.asarray(stats.rankdata(-fitness, axis=1) - (fitness.shape[1] + 1) / 2)


def _statistic(centred: Floats) -> float:
    """Friedman's, corrected for ties."""
    total = np.square(centred).sum()
    between = (centred.shape[1] - 1) * np.square(centred.sum(axis=0)).sum()
    return float(between / total) if total else 0.0
