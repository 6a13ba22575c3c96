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
        rows = finite & np.isin(blocks, blocks[repeated])
        _, first, setting_of = np.unique(settings[rows], return_index=True, return_inverse=True)
        weights = np.ones(len(setting_of))
        weights[first[repeated[rows][first]]] = _WEIGHT_OF_FIRST
        linked, block_of = np.unique(blocks[rows], return_inverse=True)
        ease = np.zeros(blocks.max() + 1)
        ease[linked] = _block_effects(setting_of, block_of, scores[rows], weights)
        adjusted -= ease[blocks]
    return np.where(finite, adjusted, adjusted[finite].min())


def _block_effects(settings: Integers, blocks: Integers, scores: Floats, weights: Floats) -> Floats:
    """By weighted least squares, with the settings taken as alike as far as noise explains them.

    Leaders were lucky, and fall back. If they alone linked the blocks, each would seem harder than
    the last, and the latest settings ever better.
    """
    table = np.zeros((settings.max() + 1, blocks.max() + 1))
    np.add.at(table, (settings, blocks), weights)

    def fit(shrinkage: float) -> tuple[Floats, Floats]:
        sizes = table.sum(axis=1) + shrinkage
        centred = scores - (np.bincount(settings, weights * scores) / sizes)[settings]
        normal = np.diag(table.sum(axis=0)) - table.T @ (table / sizes[:, None])
        effects, *_ = np.linalg.lstsq(normal, np.bincount(blocks, weights * centred), rcond=1e-10)
        return effects - effects.mean(), centred - effects[blocks] + (table @ effects / sizes)[
            settings
        ]

    effects, residuals = fit(0)
    if (freedom := len(scores) - sum(table.shape) + 1) < 1:
        return effects
    noise = np.square(residuals).sum() / freedom
    offsets = scores - (np.bincount(blocks, scores) / np.bincount(blocks))[blocks]
    spread = np.square(offsets).sum() / (len(scores) - table.shape[1])
    return fit(noise / max(spread - noise, noise / 4))[0] if noise > 1e-9 * spread else effects


def softened(scores: Floats, recent: int, is_centred: bool = False) -> Floats:
    """Linear near the top and logarithmic below it, so that disasters do not drown the rest.

    The scale is the spread among the better half of the `recent` last scores. Where luck
    makes the top, `is_centred` is linear near their middle, and softens both tails.
    """
    middle, high = np.quantile(scores[-recent:], [0.5, 0.9])
    scale = high - middle or np.ptp(scores) / 10 or 1.0
    centre = middle if is_centred else np.quantile(scores, 0.97)
    return np.asarray(np.arcsinh((scores - centre) / scale))
