"""A campaign's results, grouped into cells."""

import copy
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from engine.core.spelling import suggest
from sweep.analysis.axes import find_axes, varying_keys
from sweep.analysis.statistics import Estimate, estimate
from sweep.analysis.superseded import superseded_cells
from sweep.core.goal import Goal
from sweep.core.keys import METHODS
from sweep.core.manifest import Manifest
from sweep.core.result import COMMON_METRICS, Result
from sweep.core.trial import describe
from sweep.support.compatibility import with_added_keys

# Stands for a setting that does not apply to a cell. None is a value of its own.
ABSENT = "–"
_MOST_GRID_LEVELS = 6


@dataclass(eq=False)
class CellResults:
    """The trials of one cell."""

    id: str
    label: str
    settings: dict[str, Any]
    # Finished trials, by replicate, in the order of their runs.
    runs: dict[int, list[Result]] = field(default_factory=dict)
    failed: list[Result] = field(default_factory=list)
    # Whether runs are the samples, because the campaign has no second replicate to compare with.
    by_run: bool = False

    @cached_property
    def results(self) -> dict[int, Result]:
        """The first finished run of each replicate."""
        return {number: runs[0] for number, runs in self.runs.items()}

    def finished(self) -> list[Result]:
        return [result for _, runs in sorted(self.runs.items()) for result in runs]

    def replicates(self) -> set[int]:
        """Those that were run, whether or not they finished."""
        return {*self.runs, *(result.replicate for result in self.failed)}

    def sample_of(self, result: Result) -> int:
        return result.run if self.by_run else result.replicate

    def samples(self) -> dict[int, list[Result]]:
        """Finished trials, in the groups that statistics may take as independent."""
        if self.by_run:
            return {result.run: [result] for result in self.finished()}
        return dict(sorted(self.runs.items()))

    def with_trials(self, trials: Iterable[Result]) -> "CellResults":
        """The same cell, with these in place of its own."""
        cell = replace(self, runs={}, failed=[])
        for result in sorted(trials, key=lambda result: result.run):
            if result.finished:
                cell.runs.setdefault(result.replicate, []).append(result)
            else:
                cell.failed.append(result)
        return cell

    def __getitem__(self, key: str) -> Any:
        return self.settings.get(key, ABSENT)

    def values(self, metric: str = "fitness") -> dict[int, float]:
        return self.series(lambda result: result.metrics.get(metric, math.nan))

    def estimate(self, metric: str = "fitness") -> Estimate:
        return estimate(self.values(metric).values())

    def series(self, measure: Callable[[Result], float]) -> dict[int, float]:
        """Any quantity of each sample, as the mean of its runs. A run without one gives NaN."""
        return {number: _mean(values) for number, values in self.measured(measure).items()}

    def measured(self, measure: Callable[[Result], float]) -> dict[int, list[float]]:
        """By sample, the values of those of its runs that have one."""
        values = {
            number: [value for value in map(measure, runs) if not math.isnan(value)]
            for number, runs in self.samples().items()
        }
        return {number: each for number, each in values.items() if each}

    def describe(self, keys: Sequence[str]) -> str:
        return describe(self.settings, keys)

    def trials(self) -> list[Result]:
        """Both the finished and the failed."""
        return [*self.finished(), *self.failed]


class Dataset:
    """The cells of a campaign, without those whose code or input file has since changed."""

    def __init__(self, name: str, manifest: Manifest, results: Iterable[Result]) -> None:
        self.name, self.manifest = name, manifest
        by_cell: dict[str, list[Result]] = {}
        scheduled = manifest.trials()
        for result in results:
            scheduled.pop(result.trial, None)
            by_cell.setdefault(result.cell, []).append(result)
        cells = {
            cell: CellResults(cell, own[0].label, with_added_keys(own[0].settings)).with_trials(own)
            for cell, own in by_cell.items()
        }
        # Planned trials without a row, counted by cell.
        self.missing = Counter(cell.id for cell in scheduled.values())

        versions = {
            cell.id: (cell.settings, max(result.started for result in cell.trials()))
            for cell in cells.values()
        }
        outdated = [cells.pop(cell) for cell in superseded_cells(versions, manifest)]
        self.superseded = sum(len(cell.trials()) for cell in outdated)
        # Planned cells in their order, and then those of earlier commands.
        place = {cell.id: index for index, cell in enumerate(manifest.cells)}
        self.cells = sorted(
            cells.values(), key=lambda cell: (place.get(cell.id, len(place)), cell.label, cell.id)
        )
        latest = [cell for cell in self.cells if cell.id in place] or self.cells
        self.goal = manifest.goal.settle(each for cell in latest for each in cell.finished())
        places = {(each.replicate, each.run) for cell in self.cells for each in cell.trials()}
        if len(places) > 1 and len({replicate for replicate, _ in places}) == 1:
            for cell in self.cells:
                cell.by_run = True

    @property
    def by_run(self) -> bool:
        """Whether it has one replicate and several runs. Verdicts then hold for it alone."""
        return any(cell.by_run for cell in self.cells)

    @property
    def sample(self) -> str:
        """The word for what its statistics count."""
        return "run" if self.by_run else "replicate"

    @cached_property
    def axes(self) -> list[str]:
        """The keys that tell the cells apart."""
        settings = [cell.settings for cell in self.cells]
        return find_axes(settings, self.manifest.axes, self.manifest.roles)

    @cached_property
    def varying(self) -> list[str]:
        """The axes, and then the keys that only differ from one algorithm to another."""
        others = varying_keys([cell.settings for cell in self.cells])
        return list(dict.fromkeys([*self.axes, *others]))

    @cached_property
    def metrics(self) -> list[str]:
        """The fitness, the problem's headline metrics, and the goal's."""
        present = dict.fromkeys(name for result in self.finished() for name in result.metrics)
        wanted = self.manifest.headline or [name for name in present if name not in COMMON_METRICS]
        if self.goal.metric not in (*wanted, "fitness", "seconds"):
            wanted = [*wanted, self.goal.metric]
        return ["fitness", *(name for name in wanted if name in present)]

    def goal_in_words(self) -> str:
        finished = self.finished()
        known = dict.fromkeys(name for result in finished for name in result.metrics)
        if known and self.goal.metric not in known:
            advice = suggest(self.goal.metric, known)
            return f"No trial has a {self.goal.metric}, so no setting can be judged. {advice}"
        return self.manifest.goal.explain(self.goal, finished)

    @cached_property
    def setting_axes(self) -> list[str]:
        """The axes of the search, along which cells compete on the same instances."""
        return [key for key in self.axes if self.manifest.roles.competes(key)]

    @cached_property
    def instance_axes(self) -> list[str]:
        return [key for key in self.axes if not self.manifest.roles.competes(key)]

    def setting_of(self, cell: CellResults) -> str:
        """The name under which a cell competes."""
        return cell.describe(self.setting_axes) or cell.describe(METHODS)

    def levels(self, key: str) -> list[Any]:
        """The values that a key takes, where it applies."""
        return list(dict.fromkeys(cell[key] for cell in self.cells if key in cell.settings))

    def where(self, wanted: Mapping[str, Any]) -> list[CellResults]:
        return [cell for cell in self.cells if all(cell[k] == v for k, v in wanted.items())]

    def find(self, wanted: Mapping[str, Any]) -> CellResults:
        """The first cell with these settings, or else an empty one."""
        return next(iter(self.where(wanted)), CellResults("", "", dict(wanted)))

    def grouped(self, keys: Sequence[str]) -> dict[str, list[CellResults]]:
        groups: dict[str, list[CellResults]] = {}
        for cell in self.cells:
            groups.setdefault(cell.describe(keys), []).append(cell)
        return groups

    def subset(self, cells: Iterable[CellResults]) -> "Dataset":
        """These cells as a dataset, with axes of their own."""
        part = copy.copy(self)
        part.cells = list(cells)
        for name in ("axes", "varying", "metrics", "setting_axes", "instance_axes"):
            vars(part).pop(name, None)
        return part

    def judged_by(self, goal: Goal) -> "Dataset":
        """With that goal's score as the fitness. A trial that has no score counts as failed."""
        return self.subset(
            cell.with_trials([*cell.failed, *(_judged(each, goal) for each in cell.finished())])
            for cell in self.cells
        )

    def at_evaluations(self, budget: int) -> "Dataset":
        """With the fitness that each trial had reached by then. One that had none is left out.

        A search that stopped sooner keeps its last value. Other metrics are those of its end.
        """
        cells = []
        for cell in self.cells:
            cut = (_cut_at(result, budget) for result in cell.finished())
            cells.append(cell.with_trials([*cell.failed, *filter(None, cut)]))
        return self.subset(cells)

    def is_sampled(self, key: str) -> bool:
        """Whether it is a number that was drawn from an interval."""
        levels = self.levels(key)
        is_number = all(type(level) in (int, float) for level in levels)
        return is_number and self.manifest.is_sample and len(levels) > _MOST_GRID_LEVELS

    def finished(self) -> list[Result]:
        return [result for cell in self.cells for result in cell.finished()]

    def failures(self) -> list[Result]:
        failed = []
        for cell in self.cells:
            failed += sorted(cell.failed, key=lambda result: (result.replicate, result.run))
        return failed


def _mean(values: Sequence[float]) -> float:
    return values[0] if len(values) == 1 else sum(values) / len(values)


def _judged(result: Result, goal: Goal) -> Result:
    if not math.isfinite(score := goal.score(result)):
        return replace(result, status="failed", error=f"It gave no finite {goal.metric}.")
    if goal == Goal():
        return result
    # The curve is that of the true fitness.
    return replace(result, metrics=result.metrics | {"fitness": score}, curve=[])


def _cut_at(result: Result, budget: int) -> Result | None:
    if result.metrics.get("evaluations", 0) <= budget:
        return result
    curve = [point for point in result.curve if point[1] <= budget]
    if not curve:
        return None
    metrics = result.metrics | {"fitness": curve[-1][2], "evaluations": budget}
    return replace(result, metrics=metrics, curve=curve)
