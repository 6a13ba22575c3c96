"""Which setting is best. Only trials of the same instance and replicate are compared."""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.leader import contrasts_with_leader
from sweep.analysis.statistics import Contrast, Estimate, Series, estimate
from sweep.core.result import Result, Unit

UNITS: dict[Unit, str] = {"steps": "generations", "evaluations": "evaluations"}
Measure = Callable[[Result], float]


class Standing(NamedTuple):
    """A setting's place in a ranking."""

    setting: str
    fitness: Estimate
    # Its difference from the leader, or None for the leader.
    contrast: Contrast | None
    verdict: str

    @property
    def contends(self) -> bool:
        return self.verdict != "worse"


def final_fitness(result: Result) -> float:
    return result.metrics["fitness"]


def rank(data: Dataset, measure: Measure = final_fitness) -> list[Standing]:
    """The settings, leader first, on the instances that all of them ran. Empty if there are none.

    Over several instances, each replicate counts once, as its mean.
    """
    by_setting: dict[str, dict[str, Series]] = {}
    for cell in data.cells:
        if series := cell.series(measure):
            instances = by_setting.setdefault(data.setting_of(cell), {})
            instances[cell.describe(data.instance_axes)] = series
    if not by_setting:
        return []
    shared = set.intersection(*(set(instances) for instances in by_setting.values()))
    scores = {
        setting: _mean_over([instances[name] for name in shared])
        for setting, instances in by_setting.items()
    }
    return _standings(scores) if all(scores.values()) else []


def rank_each_instance(data: Dataset) -> dict[str, list[Standing]]:
    """A ranking of the settings that ran on each instance. Together, they err as seldom as one."""
    contests = {}
    for instance, cells in data.grouped(data.instance_axes).items():
        if scores := {data.setting_of(cell): cell.values() for cell in cells if cell.results}:
            contests[instance] = scores
    rankings = sum(len(scores) > 1 for scores in contests.values())
    return {instance: _standings(scores, rankings) for instance, scores in contests.items()}


def common_budget(cells: Sequence[CellResults], unit: str) -> int:
    """The most steps or evaluations that every one of the trials reached."""
    spent = [result.metrics.get(unit, 0) for cell in cells for result in cell.results.values()]
    return int(min(spent, default=0))


def _mean_over(instances: Sequence[Series]) -> Series:
    """On the replicates that every instance has: a mean without a hard one would flatter."""
    if not instances:
        return {}
    complete = set.intersection(*(set(series) for series in instances))
    return {number: fmean(series[number] for series in instances) for number in sorted(complete)}


def _standings(scores: Mapping[str, Series], rankings: int = 1) -> list[Standing]:
    leader, *others = _by_strength(scores)
    tests = contrasts_with_leader(scores[leader], [scores[name] for name in others], rankings)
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
    is_best = standings and not any(standing.contends for standing in standings)
    return [Standing(leader, leading, None, "best" if is_best else "leads"), *standings]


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
