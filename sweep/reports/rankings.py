"""Rankings as tables, and as a figure."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from sweep.analysis.dataset import CellResults
from sweep.analysis.ranking import UNITS, Standing, common_budget, rank, rank_each_instance
from sweep.analysis.statistics import Contrast, Estimate
from sweep.core.goal import Goal
from sweep.core.result import Result
from sweep.reports import plots
from sweep.reports.difference_map import Entry, settings_map
from sweep.reports.document import Figure
from sweep.reports.naming import Names
from sweep.reports.table import Best, Number, Table
from sweep.reports.versus import in_units, key_columns

METHOD = (
    "Δ is the paired difference from the leader, and d its effect size (Cohen's d_z). Both p "
    "and the interval of Δ allow for the leader having been picked from all settings. 'best' means "
    "ahead of every other at p < 0.05. A setting that ran other replicates than the leader is "
    "shown with the leader's mean plus Δ."
)
_ALIKE = " Instances count alike: each one's differences are scaled to those of the median one."
_MOST_INSTANCES, _MOST_SETTINGS = 4, 12
# By a cell of each instance.
Rankings = Mapping[CellResults, list[Standing]]


def rankings_by_instance(names: Names) -> Rankings:
    """In the order of the instances, and with the settings' names."""
    data = names.data
    groups = data.grouped(data.instance_axes)
    ranked = {groups[label][0]: each for label, each in rank_each_instance(data).items() if each}
    spoken = _setting_names(names)
    return {cell: _renamed(ranked[cell], spoken) for cell in names.ordered(ranked)}


def named(standings: Sequence[Standing], names: Names) -> list[Standing]:
    return _renamed(standings, _setting_names(names))


def _setting_names(names: Names) -> dict[str, str]:
    return {names.data.setting_of(cell): names.setting(cell) for cell in names.data.cells}


def _renamed(standings: Sequence[Standing], spoken: Mapping[str, str]) -> list[Standing]:
    return [each._replace(setting=spoken[each.setting]) for each in standings]


def contrast_columns(test: Contrast | None, goal: Goal = Goal()) -> dict[str, Any]:  # noqa: B008
    if test is None:
        return dict.fromkeys(["Δ", "d", "p"])
    effect = Number(goal.sign * test.effect, ".2f")
    return {"Δ": in_units(test.difference, goal), "d": effect, "p": Number(test.p, ".2g")}


def _ranking_table(name: str, title: str, standings: Sequence[Standing], names: Names) -> Table:
    """People see the settings' names, and the CSV also has their keys and values."""
    goal, spoken = names.data.goal, _setting_names(names)
    has_failures, rows = any(each.failed for each in standings), []
    for each in standings:
        mean = in_units(each.fitness, goal)
        row: dict[str, Any] = {"setting": each.setting, "name": spoken[each.setting]}
        row |= {"n": each.fitness.n} | ({"failed": each.failed} if has_failures else {})
        row[_column(goal)] = Best(mean) if each is standings[0] else mean
        rows.append(row | contrast_columns(each.contrast, goal) | {"verdict": each.verdict})
    note = METHOD + _ALIKE * bool(names.data.instance_axes)
    looks = {"headings": {"name": "setting"}, "file_only": ["setting"]}
    return Table.from_rows(name, title, rows, note, **looks)


def _column(goal: Goal) -> str:
    """A user's metric may have the name of another column."""
    taken = ("setting", "name", "n", "failed", "d", "p", "verdict", "instance", "leader")
    return f"mean {goal.metric}" if goal.metric in taken else goal.metric


def overall_ranking(names: Names) -> Iterator[Table]:
    data = names.data
    if data.setting_axes and (overall := rank(data)):
        where = ", on the instances that all of them ran" if data.instance_axes else ""
        yield _ranking_table("ranking", f"Ranking of the settings{where}", overall, names)


def equal_budget_rankings(names: Names) -> Iterator[Table]:
    """At the budgets that all settings reached: larger populations get more a step."""
    for unit, name in UNITS.items():
        budget = common_budget(names.data.cells, unit)
        standings = rank(names.data, partial(Result.fitness_by, budget=budget, unit=unit))
        if len(standings) > 1:
            title = f"Ranking at equal {name} ({budget:,})"
            yield _ranking_table(f"ranking_equal_{name}", title, standings, names)


def leaders_table(by_instance: Rankings, names: Names) -> Table:
    data, rows = names.data, []
    for cell, (leader, *others) in by_instance.items():
        rows.append(
            {"instance": cell.describe(data.instance_axes)}
            | key_columns({key: cell[key] for key in data.instance_axes})
            | {"leader": leader.setting, _column(data.goal): in_units(leader.fitness, data.goal)}
            | {"verdict": leader.verdict if others else "ran alone"}
            | {"not separable from it": sum(standing.contends for standing in others)}
        )
    title, headings = "The leader on each instance", names.headings(data.instance_axes)
    return Table.from_rows("leaders", title, rows, headings=headings, file_only=["instance"])


def differences_figure(by_instance: Rankings, names: Names) -> Iterator[Figure]:
    """Each setting against the leader: intervals for a few instances, and a map for more."""
    contests = {cell: standings for cell, standings in by_instance.items() if len(standings) > 1}
    if len(contests) > _MOST_INSTANCES:
        entries = list(_entries(contests, names))
        yield settings_map("differences", entries, names, names.metric, "the leader")
    elif contests:
        yield _intervals_figure(contests, names)


def _difference(standing: Standing) -> Estimate:
    return standing.contrast.difference if standing.contrast else Estimate(0, 0, 1)


def _entries(contests: Rankings, names: Names) -> Iterator[Entry]:
    axes = names.data.instance_axes
    groups = names.data.grouped(axes)
    for instance, standings in contests.items():
        cells = {names.setting(cell): cell for cell in groups[instance.describe(axes)]}
        for each in standings:
            yield Entry(cells[each.setting], _difference(each).mean, each.verdict)


def _intervals_figure(contests: Rankings, names: Names) -> Figure:
    panels, most = [], max(map(len, contests.values()))
    for cell, standings in contests.items():
        shown = standings[:_MOST_SETTINGS]
        layer = plots.intervals(
            [each.setting for each in shown],
            [in_units(_difference(each), names.data.goal) for each in shown],
            [each.contends for each in shown],
        )
        label = f"{names.metric} less the leader's"
        panels.append(plots.panel(label, "", layer, title=names.instance(cell)))
    note = (
        "Paired 95% intervals, for all settings at once. Grey settings are worse than the leader."
    )
    if most > _MOST_SETTINGS:
        note += f" These are the first {_MOST_SETTINGS} settings."
    size = (5.4, 1.0 + 0.34 * min(most, _MOST_SETTINGS))
    return Figure("differences", "Each setting against the leader", panels, note, size, columns=2)
