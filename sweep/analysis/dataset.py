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
from sweep.core.manifest import Manifest
from sweep.core.result import Result
from sweep.core.trial import describe
from sweep.support.compatibility import with_added_keys

# Stands for a setting that does not apply to a cell. None is a value of its own.
ABSENT = "–"
_MOST_GRID_LEVELS = 6
_BOOKKEEPING = ("fitness", "evaluations", "steps", "seconds")


@dataclass(eq=False)
class CellResults:
    """The trials of one cell."""

    id: str
    label: str
    settings: dict[str, Any]
    # Finished trials, by replicate.
    results: dict[int, Result] = field(default_factory=dict)
    failed: list[Result] = field(default_factory=list)

    def __getitem__(self, key: str) -> Any:
        return self.settings.get(key, ABSENT)

    def values(self, metric: str = "fitness") -> dict[int, float]:
        return self.series(lambda result: result.metrics.get(metric, math.nan))

    def estimate(self, metric: str = "fitness") -> Estimate:
        return estimate(self.values(metric).values())

    def series(self, measure: Callable[[Result], float]) -> dict[int, float]:
        """Any quantity of each replicate. NaN means that the replicate has none."""
        measured = {number: measure(result) for number, result in sorted(self.results.items())}
        return {number: value for number, value in measured.items() if not math.isnan(value)}

    def describe(self, keys: Sequence[str]) -> str:
        return describe(self.settings, keys)

    def trials(self) -> list[Result]:
        """Both the finished and the failed."""
        return [*self.results.values(), *self.failed]


class Dataset:
    """The cells of a campaign, without those whose code or input file has since changed."""

    def __init__(self, name: str, manifest: Manifest, results: Iterable[Result]) -> None:
        self.name, self.manifest = name, manifest
        cells: dict[str, CellResults] = {}
        scheduled = manifest.trials()
        for result in results:
            scheduled.pop(result.trial, None)
            if result.cell not in cells:
                settings = with_added_keys(result.settings)
                cells[result.cell] = CellResults(result.cell, result.label, settings)
            if result.finished:
                cells[result.cell].results[result.replicate] = result
            else:
                cells[result.cell].failed.append(result)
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
        self.goal = manifest.goal.settle(each for cell in latest for each in cell.results.values())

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
        wanted = self.manifest.headline or [name for name in present if name not in _BOOKKEEPING]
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
        return cell.describe(self.setting_axes) or cell.describe(["algorithm", "function"])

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
        cells = []
        for cell in self.cells:
            judged = replace(cell, results={}, failed=list(cell.failed))
            for number, result in cell.results.items():
                if not math.isfinite(score := goal.score(result)):
                    error = f"It gave no finite {goal.metric}."
                    judged.failed.append(replace(result, status="failed", error=error))
                elif goal == Goal():
                    judged.results[number] = result
                else:
                    # The curve is that of the true fitness.
                    metrics = result.metrics | {"fitness": score}
                    judged.results[number] = replace(result, metrics=metrics, curve=[])
            cells.append(judged)
        return self.subset(cells)

    def at_evaluations(self, budget: int) -> "Dataset":
        """With the fitness that each trial had reached by then. One that had none is left out.

        A search that stopped sooner keeps its last value. Other metrics are those of its end.
        """
        cells = []
        for cell in self.cells:
            cut = {number: _cut_at(result, budget) for number, result in cell.results.items()}
            cells.append(replace(cell, results={n: each for n, each in cut.items() if each}))
        return self.subset(cells)

    def is_sampled(self, key: str) -> bool:
        """Whether it is a number that was drawn from an interval."""
        levels = self.levels(key)
        is_number = all(type(level) in (int, float) for level in levels)
        return is_number and self.manifest.is_sample and len(levels) > _MOST_GRID_LEVELS

    def finished(self) -> list[Result]:
        return [result for cell in self.cells for _, result in sorted(cell.results.items())]

    def failures(self) -> list[Result]:
        failed = []
        for cell in self.cells:
            failed += sorted(cell.failed, key=lambda result: result.replicate)
        return failed


def _cut_at(result: Result, budget: int) -> Result | None:
    if result.metrics.get("evaluations", 0) <= budget:
        return result
    curve = [point for point in result.curve if point[1] <= budget]
    if not curve:
        return None
    metrics = result.metrics | {"fitness": curve[-1][2], "evaluations": budget}
    return replace(result, metrics=metrics, curve=curve)
