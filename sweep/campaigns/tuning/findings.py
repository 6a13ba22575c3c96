"""What a finished search of a space says about its keys."""

import numpy as np

from engine.core.arrays import Floats
from sweep.campaigns.tuning.space_search import SpaceSearch

_SAMPLES = 256


def mean_scores(search: SpaceSearch) -> dict[int, float]:
    """By setting, of those that had a trial which did not fail."""
    settings, _, scores = search.adjusted_scores()
    finished = np.isfinite(list(search.scores.values()))
    counts, sums = np.bincount(settings, finished), np.bincount(settings, scores * finished)
    return {int(each): float(sums[each] / counts[each]) for each in np.flatnonzero(counts)}


def importance(search: SpaceSearch) -> dict[str, float]:
    """Each key's total effect on the model's score, by Jansen's estimator, as a share of all."""
    catalogue = search.catalogue
    dimensions = catalogue.space.dimensions
    points, others = np.random.default_rng(0).random((2, _SAMPLES, len(dimensions)))

    def predicted(shares: Floats) -> Floats:
        return search.model.mean(catalogue.features(shares))

    unchanged, effects = predicted(points), {}
    for place, dimension in enumerate(dimensions):
        changed = np.where(np.arange(len(dimensions)) == place, others, points)
        effects[dimension.key] = float(np.square(predicted(changed) - unchanged).mean())
    total = sum(effects.values()) or 1.0
    return {key: effects[key] / total for key in sorted(effects, key=lambda key: -effects[key])}
