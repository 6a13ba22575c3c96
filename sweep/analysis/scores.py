"""The values that settings are compared by: one for each replicate, failed or not."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean, median

from sweep.analysis.dataset import CellResults
from sweep.analysis.statistics import Series, averaged, minus
from sweep.core.result import Result

Measure = Callable[[Result], float]


def final_fitness(result: Result) -> float:
    return result.metrics.get("fitness", math.nan)


def scores_on_instance(cells: Sequence[CellResults], measure: Measure) -> list[Series]:
    """For each of an instance's cells. A failed trial is behind all that finished its replicate.

    It is behind by the widest gap between two trials of any replicate, and enters the mean of its
    replicate's runs with that score.
    """
    if not any(cell.failed for cell in cells):
        return [cell.series(measure) for cell in cells]
    measured = [cell.measured(measure) for cell in cells]
    by_sample: dict[int, list[float]] = {}
    for own in measured:
        for number, values in own.items():
            by_sample.setdefault(number, []).extend(values)
    worst = {number: min(values) for number, values in by_sample.items()}
    gap = max((max(values) - min(values) for values in by_sample.values()), default=0.0)
    gap = gap or max(map(abs, worst.values()), default=0.0) or 1.0
    for cell, own in zip(cells, measured, strict=True):
        for number in filter(worst.__contains__, map(cell.sample_of, cell.failed)):
            own.setdefault(number, []).append(worst[number] - gap)
    return [{number: fmean(values) for number, values in own.items()} for own in measured]


def on_one_scale(instances: Sequence[Mapping[str, Series]]) -> list[dict[str, Series]]:
    """Each instance's scores by setting, stretched until the settings differ as much on each.

    That is as much as on the median instance. Each replicate keeps its mean over the settings.
    """
    centres = [averaged(scores.values()) for scores in instances]
    spreads = [_spread(each.values(), mid) for each, mid in zip(instances, centres, strict=True)]
    usual = median([spread for spread in spreads if spread] or [0.0])
    return [
        {name: _stretched(series, centre, usual / spread) for name, series in scores.items()}
        if spread and spread != usual
        else dict(scores)
        for scores, centre, spread in zip(instances, centres, spreads, strict=True)
    ]


def mean_over(instances: Sequence[Series]) -> Series:
    """On the replicates that every instance has: a mean without a hard one would flatter."""
    complete = set.intersection(*(set(series) for series in instances))
    return {number: fmean(series[number] for series in instances) for number in sorted(complete)}


def _spread(settings: Iterable[Series], centre: Series) -> float:
    gaps = [gap for series in settings for gap in minus(series, centre).values()]
    spread = math.hypot(*gaps) / math.sqrt(len(gaps))
    # Rounding errors are no differences, and must not be stretched into some.
    return spread if spread > 1e-12 * max(map(abs, centre.values())) else 0.0


def _stretched(series: Series, centre: Series, factor: float) -> Series:
    return {n: centre[n] + factor * (value - centre[n]) for n, value in series.items()}
