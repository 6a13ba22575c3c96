"""How much of the variance in fitness each axis explains."""

from collections.abc import Hashable, Sequence

import numpy as np

from engine.core.arrays import Floats
from sweep.analysis.dataset import Dataset


def influence(data: Dataset) -> dict[str, tuple[float, float]]:
    """For each axis, most important first, its share of the variance in fitness (η²).

    The second share is of the variance among settings on the same instance and replicate.
    """
    trials = [(cell, n, value) for cell in data.cells for n, value in cell.values().items()]
    if not trials:
        return {}
    fitness = np.array([value for *_, value in trials])
    blocks = [(cell.describe(data.instance_axes), replicate) for cell, replicate, _ in trials]
    within = fitness - _group_means(fitness, blocks)
    shares = {}
    for key in data.axes:
        levels = [cell[key] for cell, *_ in trials]
        contested = _share(within, levels) if key in data.setting_axes else np.nan
        shares[key] = _share(fitness, levels), contested
    return dict(sorted(shares.items(), key=lambda item: -np.nan_to_num(item[1][0])))


def _group_means(values: Floats, groups: Sequence[Hashable]) -> Floats:
    numbers: dict[Hashable, int] = {}
    codes = np.array([numbers.setdefault(group, len(numbers)) for group in groups])
    return np.take(np.bincount(codes, values) / np.bincount(codes), codes)


def _share(values: Floats, groups: Sequence[Hashable]) -> float:
    return float(_group_means(values, groups).var() / values.var()) if values.var() else np.nan
