"""Which setting is best. Only trials of the same instance and replicate are compared."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.leader import contrasts_with_leader
from sweep.analysis.scores import (
    Measure,
    final_fitness,
    mean_over,
    on_one_scale,
    scores_on_instance,
)
from sweep.analysis.statistics import UNKNOWN, Contrast, Estimate, Series, estimate
from sweep.core.result import Unit

UNITS: dict[Unit, str] = {"steps": "generations", "evaluations": "evaluations"}


class Standing(NamedTuple):
    """A setting's place in a ranking."""

    setting: str
    # Failed trials are in it, with the scores that they are given. Unknown if none finished.
    fitness: Estimate
    # Its difference from the leader, or None for the leader.
    contrast: Contrast | None
    verdict: str
    # How many of its trials failed on the instances of this ranking.
    failed: int = 0

    @property
    def contends(self) -> bool:
        return self.verdict != "worse"


class _Entry(NamedTuple):
    """What a setting brings to a ranking."""

    scores: Series
    cells: list[CellResults]


def rank(data: Dataset, measure: Measure = final_fitness) -> list[Standing]:
    """The settings, leader first, on the instances that all of them ran. Empty if there are none.

    Instances are put on one scale. Each replicate then counts once, as its mean over them.
    """
    contests = list(_contests(data, measure).values())
    names = dict.fromkeys(name for contest in contests for name in contest)
    shared = [contest for contest in contests if len(contest) == len(names)]
    if not shared:
        return []
    scaled = on_one_scale([{name: each[name].scores for name in names} for each in shared])
    entries = {
        name: _Entry(
            mean_over([scores[name] for scores in scaled]),
            [cell for contest in shared for cell in contest[name].cells],
        )
        for name in names
    }
    return _standings(entries)


def rank_each_instance(data: Dataset) -> dict[str, list[Standing]]:
    """A ranking of the settings that ran on each instance. Each has the level to itself."""
    contests = _contests(data, final_fitness)
    return {instance: _standings(contest) for instance, contest in contests.items()}


def common_budget(cells: Sequence[CellResults], unit: str) -> int:
    """The most steps or evaluations that every cell reached, in its longest trial.

    A trial that stopped sooner keeps its last value, and so does a whole cell that was allowed
    as many evaluations as the others spent.
    """
    reached, allowed = [], []
    for cell in cells:
        if cell.results:
            reached.append(max(result.metrics.get(unit, 0) for result in cell.finished()))
            budget = cell.settings.get("algorithm.evaluations") if unit == "evaluations" else None
            allowed.append(budget or reached[-1])
    return int(min(min(allowed, default=0), max(reached, default=0)))


def _contests(data: Dataset, measure: Measure) -> dict[str, dict[str, _Entry]]:
    """By instance, and then by setting. Without the instances on which nothing finished."""
    contests = {}
    for instance, cells in data.grouped(data.instance_axes).items():
        scores = scores_on_instance(cells, measure)
        if any(scores):
            contests[instance] = {
                data.setting_of(cell): _Entry(series, [cell])
                for cell, series in zip(cells, scores, strict=True)
                if series or (cell.failed and not cell.results)
            }
    return contests


def _standings(entries: Mapping[str, _Entry]) -> list[Standing]:
    """Settings that never finished come last. Empty if another has no score."""
    scores = {
        name: entry.scores
        for name, entry in entries.items()
        if any(cell.results for cell in entry.cells)
    }
    if not scores or not all(scores.values()):
        return []
    leader, *others = _by_strength(scores)
    tests = contrasts_with_leader(scores[leader], [scores[name] for name in others])
    leading = estimate(scores[leader].values())
    standings = []
    for name, test in zip(others, tests, strict=True):
        fitness = estimate(scores[name].values())
        if scores[name].keys() != scores[leader].keys() and not math.isnan(test.difference.mean):
            # Its own mean would be of other replicates than the leader's.
            fitness = fitness._replace(mean=leading.mean + test.difference.mean)
        standings.append(
            Standing(name, fitness, test, "worse" if test.sign < 0 else "not separable")
        )
    untested = Contrast(UNKNOWN, math.nan, math.nan)
    standings += [Standing(n, UNKNOWN, untested, "worse") for n in entries if n not in scores]
    is_best = standings and not any(standing.contends for standing in standings)
    standings.insert(0, Standing(leader, leading, None, "best" if is_best else "leads"))
    failed = {name: sum(len(cell.failed) for cell in each.cells) for name, each in entries.items()}
    return [each._replace(failed=failed[each.setting]) for each in standings]


def _by_strength(scores: Mapping[str, Series]) -> list[str]:
    """By an additive fit of settings and replicates.

    Plain means would mislead where settings ran on different replicates, as they do after a race.
    """
    names = list(scores)
    setting = np.repeat(np.arange(len(names)), [len(series) for series in scores.values()])
    numbers = [number for series in scores.values() for number in series]
    replicate = np.unique(numbers, return_inverse=True)[1]
    values = np.array([value for series in scores.values() for value in series.values()])
    strength = np.zeros(len(names))
    for _ in range(100):
        ease = np.bincount(replicate, values - strength[setting]) / np.bincount(replicate)
        previous = strength
        strength = np.bincount(setting, values - ease[replicate]) / np.bincount(setting)
        if np.allclose(strength, previous, rtol=1e-9, atol=0):
            break
    return [names[place] for place in np.argsort(-strength, kind="stable")]
