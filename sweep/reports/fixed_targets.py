"""The ECDF of targets reached, its area, and expected running times."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from sweep.analysis.anytime import ExpectedTimes, area, ecdf, expected_times
from sweep.analysis.dataset import CellResults
from sweep.analysis.statistics import Estimate
from sweep.analysis.targets import GAPS, Run, Scale, scales_of, timed_runs
from sweep.reports import plots
from sweep.reports.document import Attachment, Block, Figure
from sweep.reports.naming import Names
from sweep.reports.table import Best, Marked, Number, Table
from sweep.reports.versus import key_columns

_SHOWN_GAPS, _POINTS, _MOST_LINES, _MOST_BANDS = (0.1, 0.01), 150, len(plots.COLOURS), 5
# With more, every target of every cell would fill over fifty pages.
_MOST_CELLS = 200
_TIMES = (
    "The expected running time (ERT) is the evaluations that all runs spent before a target, "
    "divided by the runs that reached it. A failed run reaches none. The 95% bootstrap intervals "
)


class _Count(Number):
    """Of evaluations."""

    def __new__(cls, value: float) -> Self:
        return super().__new__(cls, value, ",.0f")

    def __format__(self, style: str) -> str:
        return super().__format__(style).replace("inf", "∞")


def target_blocks(grid: Sequence[Sequence[CellResults]], names: Names) -> Iterator[Block]:
    """`grid` has each instance's cells, in the order of the settings."""
    scales = [scales_of(cells) for cells in grid]
    if not any(scales):
        return
    by_cell: dict[CellResults, list[Run]] = {}
    for number, cells in enumerate(grid):
        by_cell |= zip(cells, timed_runs(cells, scales[number], number), strict=True)
    runs = {
        cells[0]: [run for cell in cells for run in by_cell[cell]]
        for cells in zip(*grid, strict=True)
    }
    budget = max(run.spent for each in runs.values() for run in each)
    areas = {cell: area(each, budget) for cell, each in runs.items()}
    times = {
        cell: expected_times(runs[cell]) for cell in sorted(runs, key=lambda c: -areas[c].mean)
    }
    note = _TIMES + (
        "resample the runs of the only replicate, and say nothing of other replicates."
        if grid[0][0].by_run
        else "resample whole replicates, with their runs."
    )
    yield _targets_in_words([scale for each in scales for scale in each.values()], names)
    yield _figure(runs, times, budget, names)
    yield _scores_table(areas, times, budget, note, names)
    yield Attachment(_times_table("ert", "over all instances", times, (), note, names))
    if keys := names.data.instance_axes:
        each = {cell: expected_times(own) for cell, own in by_cell.items()}
        yield Attachment(_times_table("ert_by_instance", "by instance", each, keys, note, names))
    yield Attachment(_scales_table(grid, scales, names))


def _percent(gap: float) -> str:
    return f"{100 * gap:.3g}%"


def _targets_in_words(scales: Sequence[Scale], names: Names) -> str:
    best = "the best that any run in this report found"
    if bounds := sum(scale.is_bound for scale in scales):
        rest = f" in {bounds:,} of {len(scales):,} cases, and else {best}"
        best = "a proven bound" + rest * (bounds < len(scales))
    return (
        f"Each replicate of each instance has {len(GAPS)} targets. They leave "
        f"{', '.join(map(_percent, GAPS[:4]))} and so on down to {_percent(GAPS[-1])} of the gap "
        f"between the median {names.metric} of the runs' first steps and the best value known, "
        f"which is {best}."
    )


def _figure(
    runs: Mapping[CellResults, Sequence[Run]],
    times: Mapping[CellResults, ExpectedTimes],
    budget: float,
    names: Names,
) -> Figure:
    first = min(budget / 2, *(run.hits[0] for each in runs.values() for run in each))
    budgets = np.geomspace(max(first, 1), max(budget, 1), _POINTS)
    shown = {c: times[c] for c in sorted(list(times)[:_MOST_LINES], key=names.setting_order)}
    style = {"marker": "", "linestyle": "-", "drawstyle": "steps-post"}
    lines = [
        plots.points(
            budgets, ecdf(runs[c], budgets), names.setting(c), color=names.colour(c), **style
        )
        for c in shown
    ]
    panels = [
        plots.panel("evaluations", "share of targets reached", *lines, _shares, log_x=True),
        plots.panel("target: gap that is left", "expected evaluations", _times_layer(shown, names)),
    ]
    note = (
        "Over all instances. A line of expected times ends at the last target that a run reached."
    )
    if len(shown) <= _MOST_BANDS:
        note += " Bands are 95% bootstrap intervals, where those are finite."
    if len(times) > _MOST_LINES:
        note += f" Only the {_MOST_LINES} settings with the largest areas are drawn."
    title = "Targets reached (ECDF), and expected running time"
    return Figure("ecdf", title, panels, note + names.base_in_words())


def _shares(axes: Any) -> None:
    axes.set_ylim(-0.02, 1.02)


def _times_layer(times: Mapping[CellResults, ExpectedTimes], names: Names) -> plots.Panel:
    def draw(axes: Any) -> None:
        for cell, each in times.items():
            colour = names.colour(cell)
            axes.plot(GAPS, each.time, marker=".", color=colour, label=names.setting(cell))
            if len(times) <= _MOST_BANDS:
                axes.fill_between(GAPS, each.low, each.high, color=colour, alpha=0.15, lw=0)
        axes.set(xscale="log", xlim=(1.3 * GAPS[0], GAPS[-1] / 1.3))
        if any(each.success.any() for each in times.values()):
            axes.set_yscale("log")
        axes.minorticks_off()
        axes.xaxis.set_major_formatter(lambda gap, _: _percent(gap))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")

    return draw


def _scores_table(
    areas: Mapping[CellResults, Estimate],
    times: Mapping[CellResults, ExpectedTimes],
    budget: float,
    note: str,
    names: Names,
) -> Table:
    rows, most = [], max(each.mean for each in areas.values())
    for cell, each in times.items():
        score = areas[cell]
        row: dict[str, Any] = {"setting": names.setting(cell)}
        row["area"] = Best(score) if score.mean == most else score
        for gap in _SHOWN_GAPS:
            success, time, low, high = (values[gap == GAPS][0] for values in each)
            interval = f"({_Count(low):,.0f}–{_Count(high):,.0f})" if np.isfinite(low) else ""
            row[f"success at {_percent(gap)}"] = Number(success, ".0%")
            row[f"ERT to {_percent(gap)}"] = Marked(_Count(time), interval)
        rows.append(row)
    note = (
        f"The area is the ECDF's mean height from 1 to {budget:,.0f} evaluations on a logarithmic "
        f"axis, with its 95% Student interval. Higher is better. {note}"
    )
    return Table.from_rows("anytime", "Anytime scores", rows, note)


def _times_table(
    name: str,
    where: str,
    times: Mapping[CellResults, ExpectedTimes],
    keys: Sequence[str],
    note: str,
    names: Names,
) -> Table:
    rows, gaps = [], GAPS.tolist()
    if keys and len(times) > _MOST_CELLS:
        gaps = list(_SHOWN_GAPS)
        note += " For the other targets, report on fewer instances."
    for cell, each in times.items():
        known = [*key_columns({key: cell[key] for key in keys}).values(), names.setting(cell)]
        for gap, success, *counts in zip(GAPS, *each, strict=True):
            if gap in gaps:
                shares = Number(gap, ".2%"), Number(success, ".0%")
                rows.append([*known, *shares, *map(_Count, counts)])
    header = [*keys, "setting", "target", "success", "ert", "low", "high"]
    headings = names.headings(keys) | {"ert": "ERT"}
    title = f"Expected running time to each target, {where}"
    return Table(name, title, header, rows, note, headings=headings)


def _scales_table(
    grid: Sequence[Sequence[CellResults]], scales: Sequence[Mapping[int, Scale]], names: Names
) -> Table:
    keys, sign = names.data.instance_axes, names.data.goal.sign
    rows = [
        key_columns({key: cells[0][key] for key in keys})
        | {"replicate": number, "start": sign * scale.start, "best": sign * scale.best}
        | {"source": "proven bound" if scale.is_bound else "best run"}
        for cells, each in zip(grid, scales, strict=True)
        for number, scale in each.items()
    ]
    note = f"In {names.metric}. The target that leaves a gap g is best + g × (start − best)."
    title = "The values that set the targets"
    return Table.from_rows("targets", title, rows, note, headings=names.headings(keys))
