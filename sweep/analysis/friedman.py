"""The test of F-race: Friedman's, and then Conover's comparisons with the leader."""

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from engine.core.arrays import Floats


def mean_ranks(fitness: Floats) -> Floats:
    """For a table of blocks × settings. The fittest in a block has rank 1."""
    return np.asarray(stats.rankdata(-fitness, axis=1).mean(axis=0))


def worse_than(leader: int, fitness: Floats, alpha: float, pairs: int = 1) -> NDArray[np.bool_]:
    """Which settings rank significantly behind the given one, if `pairs` share the level."""
    blocks, settings = fitness.shape
    centred = stats.rankdata(-fitness, axis=1) - (settings + 1) / 2
    sums, total = centred.sum(axis=0), np.square(centred).sum()
    statistic = (settings - 1) * np.square(sums).sum() / total if total else 0.0
    if not total or stats.chi2.sf(statistic, settings - 1) >= alpha:
        return np.zeros(settings, dtype=bool)
    freedom = (blocks - 1) * (settings - 1)
    error = np.sqrt(max(2 * (blocks * total - np.square(sums).sum()), 0) / freedom)
    return np.asarray(sums - sums[leader] > stats.t.isf(alpha / 2 / pairs, freedom) * error)
