"""How much of the variance in fitness each axis explains."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats, Integers
from sweep.analysis.dataset import ABSENT, Dataset


class Influence(NamedTuple):
    """An axis's share of the variance (η²)."""

    overall: float
    # Of the variance among settings on the same instance and replicate. NaN for an instance's axis.
    within_instance: float


def influence(data: Dataset) -> dict[str, Influence]:
    """For each axis, the most important first. It explains nothing where it does not apply."""
    by_cell = [cell.values() for cell in data.cells]
    fitness = np.array([value for values in by_cell for value in values.values()])
    if not len(fitness):
        return {}
    cell_of = np.repeat(np.arange(len(by_cell)), [len(values) for values in by_cell])
    instance_of = _codes([cell.describe(data.instance_axes) for cell in data.cells])[cell_of]
    replicates = [number for values in by_cell for number in values]
    blocks = _codes(list(zip(instance_of.tolist(), replicates, strict=True)))
    within = fitness - _group_means(fitness, blocks)

    shares = {}
    for key in data.axes:
        applies = np.array([key in cell.settings for cell in data.cells])[cell_of]
        levels = _codes(_levels(data, key))[cell_of]
        shares[key] = Influence(
            _share(fitness, levels, applies),
            _share(within, levels, applies) if key in data.setting_axes else math.nan,
        )
    return dict(sorted(shares.items(), key=lambda item: -np.nan_to_num(item[1].overall)))


def _levels(data: Dataset, key: str) -> list[Hashable]:
    """A sampled key is cut into ranges. With a level for each cell, it would explain everything."""
    values = [cell[key] for cell in data.cells]
    if not data.is_sampled(key):
        return values
    edges = np.quantile(data.levels(key), [0.25, 0.5, 0.75])
    return [value if value is ABSENT else int(np.searchsorted(edges, value)) for value in values]


def _codes(groups: Sequence[Hashable]) -> Integers:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(group, len(numbers)) for group in groups])


def _group_means(values: Floats, codes: Integers) -> Floats:
    return np.take(np.bincount(codes, values) / np.maximum(np.bincount(codes), 1), codes)


def _share(values: Floats, levels: Integers, applies: Integers) -> float:
    if not values.var() or not applies.any():
        return math.nan
    explained = _group_means(values[applies], levels[applies]).var() * applies.sum()
    return float(explained / (values.var() * len(values)))
