"""Scores from different instances and replicates, made comparable."""

import numpy as np

from engine.core.arrays import Floats, Integers

# A setting is tried again because its first score was high, partly by luck.
_WEIGHT_OF_FIRST = 0.2


def without_block_effects(settings: Integers, blocks: Integers, scores: Floats) -> Floats:
    """Each score, as it would be on an average block. Failures get the worst of the others.

    The settings that ran on several blocks show how much easier one is than another.
    """
    finite = np.isfinite(scores)
    if not finite.any():
        return np.zeros(len(scores))
    repeated = finite & (np.bincount(settings, finite)[settings] > 1)
    adjusted = scores.copy()
    if repeated.any():
        _, first, setting_of = np.unique(settings[repeated], return_index=True, return_inverse=True)
        weights = np.ones(len(setting_of))
        weights[first] = _WEIGHT_OF_FIRST
        linked, block_of = np.unique(blocks[repeated], return_inverse=True)
        ease = np.zeros(blocks.max() + 1)
        ease[linked] = _additive_fit(setting_of, block_of, scores[repeated], weights)
        adjusted -= ease[blocks]
    return np.where(finite, adjusted, adjusted[finite].min())


def _additive_fit(rows: Integers, columns: Integers, values: Floats, weights: Floats) -> Floats:
    """The columns' effects by weighted least squares. They add up to zero."""
    table = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(table, (rows, columns), weights)
    by_row = table.sum(axis=1)
    centred = values - (np.bincount(rows, weights * values) / by_row)[rows]
    normal = np.diag(table.sum(axis=0)) - table.T @ (table / by_row[:, None])
    effects, *_ = np.linalg.lstsq(normal, np.bincount(columns, weights * centred), rcond=1e-10)
    return np.asarray(effects)


def softened(scores: Floats, recent: int) -> Floats:
    """Linear near the top and logarithmic below it, so that disasters do not drown the rest.

    The scale is the spread among the better half of the `recent` last scores.
    """
    middle, high = np.quantile(scores[-recent:], [0.5, 0.9])
    scale = high - middle or np.ptp(scores) / 10 or 1.0
    return np.asarray(np.arcsinh((scores - np.quantile(scores, 0.97)) / scale))
