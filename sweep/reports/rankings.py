"""Rankings as tables, and as a figure."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.ranking import UNITS, Standing, common_budget, rank
from sweep.analysis.statistics import Contrast, Estimate
from sweep.core.result import Result
from sweep.reports import plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Number, Table

METHOD = (
    "Δ is the paired difference from the leader, and d its effect size (Cohen's d_z). Both p "
    "and the interval of Δ allow for the leader having been picked from all settings. 'best' means "
    "ahead of every other at p < 0.05. A setting that ran other replicates than the leader is "
    "shown with the leader's fitness plus Δ."
)
_MOST_INSTANCES, _MOST_SETTINGS = 4, 12


def contrast_columns(test: Contrast | None) -> dict[str, Any]:
    if test is None:
        return dict.fromkeys(["Δ", "d", "p"])
    return {"Δ": test.difference, "d": Number(test.effect, ".2f"), "p": Number(test.p, ".2g")}


def ranking_table(name: str, title: str, standings: Sequence[Standing]) -> Table:
    rows = []
    for standing in standings:
        row = {"setting": standing.setting, "n": standing.fitness.n, "fitness": standing.fitness}
        rows.append(row | contrast_columns(standing.contrast) | {"verdict": standing.verdict})
    return Table.from_rows(name, title, rows, METHOD)


def ranking_tables(data: Dataset, by_instance: Mapping[str, list[Standing]]) -> Iterator[Block]:
    """As run, and at the budgets that all trials reached: larger populations get more a step."""
    if not data.setting_axes:
        return
    if data.instance_axes:
        yield _leaders_table(by_instance)
    overall = rank(data)
    if not overall:
        yield "No instance has results for every setting, so there is no overall ranking."
        return
    title = "Settings, on the instances that all of them ran" if data.instance_axes else "Settings"
    yield ranking_table("ranking", f"{title}, as run", overall)
    for unit, name in UNITS.items():
        budget = common_budget(data.cells, unit)
        standings = rank(data, partial(Result.fitness_by, budget=budget, unit=unit))
        if len(standings) > 1:
            title = f"Settings at equal {name} ({budget:,})"
            yield ranking_table(f"ranking_equal_{name}", title, standings)


def _leaders_table(by_instance: Mapping[str, list[Standing]]) -> Table:
    rows = []
    for instance, (leader, *others) in by_instance.items():
        rivals = sum(standing.contends for standing in others)
        verdict = leader.verdict if others else "ran alone"
        rows.append([instance, leader.setting, leader.fitness, verdict, rivals])
    header = ["instance", "leader", "fitness", "verdict", "not separable from it"]
    return Table("leaders", "The leader on each instance, as run", header, rows)


def differences_figure(by_instance: Mapping[str, list[Standing]]) -> Iterator[Figure]:
    """Each setting's paired difference from the leader, in a panel for each instance."""
    contests = {name: standings for name, standings in by_instance.items() if len(standings) > 1}
    if not contests:
        return
    panels, most_rows = [], 0
    for instance in plots.spread(list(contests), _MOST_INSTANCES):
        standings = contests[instance][:_MOST_SETTINGS]
        differences = [
            standing.contrast.difference if standing.contrast else Estimate(0, 0, 1)
            for standing in standings
        ]
        names = [standing.setting for standing in standings]
        layer = plots.intervals(names, differences, [standing.contends for standing in standings])
        panels.append(plots.panel("fitness less the leader's", "", layer, title=instance))
        most_rows = max(most_rows, len(standings))
    note = (
        "Paired 95% intervals, for all settings at once. Grey settings are worse than the leader."
    )
    if len(contests) > _MOST_INSTANCES or max(map(len, contests.values())) > _MOST_SETTINGS:
        note += f" At most {_MOST_INSTANCES} instances are shown, and {_MOST_SETTINGS} settings."
    size = (5.4, 1.0 + 0.34 * most_rows)
    yield Figure("differences", "Each setting against the leader", panels, note, size, columns=2)
