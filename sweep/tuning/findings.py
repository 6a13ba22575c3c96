"""What the search of a space has found, for its table and its report."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from engine.core.arrays import Floats
from sweep.core.goal import Goal
from sweep.core.manifest import TuningRecord
from sweep.core.trial import Trial, describe
from sweep.reports.table import Number
from sweep.tuning.space_search import SpaceSearch
from sweep.tuning.standings import Request

_SAMPLES = 256


def tuning_record(
    search: SpaceSearch,
    goal: Goal,
    contest: tuple[int, int, str],
    confirmed: Sequence[int],
    trials_of: Callable[[Request], list[Trial]],
) -> TuningRecord:
    """`contest` is the winner, its rival and that one's name. They met on `confirmed`."""
    candidates, means, (winner, rival, name) = search.candidates, _means(search, goal), contest
    keys = candidates.instance_keys
    runs = [
        (describe(own.cell.settings, keys), own.cell.id, other.cell.id, own.replicate)
        for block in confirmed
        for own, other in zip(*(trials_of(Request(s, block)) for s in (winner, rival)), strict=True)
    ]
    intervals, width = candidates.space.intervals, search.blocks.width
    return TuningRecord(
        importance=_importance(search),
        log_keys=[each.key for each in intervals if each.interval and each.interval.is_log],
        settings=[(candidates.values(setting), mean) for setting, mean in means.items()],
        progress=[(spent * width, means[each]) for spent, each in search.leaders if each in means],
        winner=candidates.values(winner),
        rival=name,
        pairs=list(dict.fromkeys((own, other) for _, own, other, _ in runs)),
        fresh_replicates=sorted({run[-1] for run in runs}),
        runs=runs,
        is_fresh=not any(request.block in confirmed for request in search.standings.scores),
    )


def ranking_rows(search: SpaceSearch, goal: Goal, winner: int) -> list[dict[str, Any]]:
    counts, means = (
        Counter(request.setting for request in search.standings.scores),
        _means(search, goal),
    )
    rows: list[dict[str, Any]] = []
    for setting in dict.fromkeys([winner, *search.ranking, *counts]):
        fate = "finalist" if setting in search.finalists else "dropped"
        row = {"setting": search.candidates.label(setting), "result": fate if rows else "winner"}
        mean = Number(means[setting], ".5g") if setting in means else None
        rows.append(row | {"trials": counts[setting] * search.blocks.width, goal.metric: mean})
    return rows


def _means(search: SpaceSearch, goal: Goal) -> dict[int, float]:
    """By setting, of those that had a trial which did not fail."""
    settings, _, scores = search.standings.adjusted_scores()
    finished = np.isfinite(list(search.standings.scores.values()))
    counts, sums = np.bincount(settings, finished), np.bincount(settings, scores * finished)
    scored = np.flatnonzero(counts)
    return {
        int(each): goal.sign * search.standings.restore(sums[each] / counts[each]) + 0.0
        for each in scored
    }


def _importance(search: SpaceSearch) -> dict[str, float]:
    """Each key's total effect on the model's score, by Jansen's estimator, as a share of all."""
    candidates = search.candidates
    dimensions = candidates.space.dimensions
    points, others = np.random.default_rng(0).random((2, _SAMPLES, len(dimensions)))

    def predicted(shares: Floats) -> Floats:
        return search.standings.model.mean(candidates.features(shares))

    unchanged, effects = predicted(points), {}
    for place, dimension in enumerate(dimensions):
        changed = np.where(np.arange(len(dimensions)) == place, others, points)
        effects[dimension.key] = float(np.square(predicted(changed) - unchanged).mean())
    total = sum(effects.values()) or 1.0
    return {key: effects[key] / total for key in sorted(effects, key=lambda key: -effects[key])}
