"""Which setting is best, on paired replicates."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import (
    Contrast,
    Estimate,
    Series,
    averaged,
    contrasts,
    estimate,
    minus,
)
from sweep.core.result import Result, Unit

UNITS: dict[Unit, str] = {"steps": "generations", "evaluations": "evaluations"}


class Standing(NamedTuple):
    setting: str
    fitness: Estimate
    # None for the leader.
    contrast: Contrast | None
    verdict: str

    @property
    def contends(self) -> bool:
        return self.verdict != "worse"


def final_fitness(result: Result) -> float:
    return result.metrics["fitness"]


def rank(data: Dataset, measure: Callable[[Result], float] = final_fitness) -> list[Standing]:
    """The settings, leader first. Over several instances, each replicate counts once, as a mean."""
    by_setting = {
        setting: {cell.describe(data.instance_axes): cell.series(measure) for cell in cells}
        for setting, cells in data.grouped(data.setting_axes).items()
    }
    scores = {name: each for name, each in by_setting.items() if any(each.values())}
    if not scores:
        return []
    leader, *others = _by_strength(scores)
    tests = contrasts([_lead(scores[name], scores[leader]) for name in others])
    verdicts = ["worse" if test.sign < 0 else "not separable" for test in tests]
    verdicts.insert(0, "best" if set(verdicts) == {"worse"} else "leads")
    return [
        Standing(name, estimate(averaged(scores[name].values()).values()), test, verdict)
        for name, test, verdict in zip([leader, *others], [None, *tests], verdicts, strict=True)
    ]


def _by_strength(scores: Mapping[str, Mapping[str, Series]]) -> list[str]:
    """By an additive fit of settings and blocks.

    Plain means would mislead where settings ran on different replicates, as they do after a race.
    """
    blocks: dict[tuple[str, int], int] = {}
    entries = [
        (place, blocks.setdefault((instance, replicate), len(blocks)), value)
        for place, by_instance in enumerate(scores.values())
        for instance, series in by_instance.items()
        for replicate, value in series.items()
    ]
    setting, block, values = (np.array(column) for column in zip(*entries, strict=True))
    strength = np.zeros(len(scores))
    for _ in range(100):
        ease = np.bincount(block, values - strength[setting]) / np.bincount(block)
        strength = np.bincount(setting, values - ease[block]) / np.bincount(setting)
    return [list(scores)[place] for place in np.argsort(-strength, kind="stable")]


def _lead(one: Mapping[str, Series], other: Mapping[str, Series]) -> Series:
    return averaged(minus(one[instance], other[instance]) for instance in one if instance in other)


def common_budget(cells: Sequence[CellResults], unit: str) -> int:
    """The most steps or evaluations that every one of the trials reached."""
    return int(min((v for cell in cells for v in cell.values(unit).values()), default=0))
