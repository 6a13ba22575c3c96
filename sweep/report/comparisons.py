"""Tables that compare a campaign's cells."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.ranking import UNITS, common_budget, rank
from sweep.analysis.statistics import Series, averaged, contrasts, minus
from sweep.core.result import Result
from sweep.core.trial import show
from sweep.report.rankings import contrast_columns, ranking_table
from sweep.report.table import Number, Table


def ranking_tables(data: Dataset) -> Iterator[Table]:
    """As run, and at the budgets that all trials reached: larger populations get more a step."""
    if not data.setting_axes or not (final := rank(data)):
        return
    yield ranking_table("ranking", "Settings, as run", final)
    for unit, name in UNITS.items():
        budget = common_budget(data.cells, unit)
        standings = rank(data, partial(Result.fitness_by, budget=budget, unit=unit))
        if len(standings) > 1:
            title = f"Settings at equal {name} ({budget:,})"
            yield ranking_table(f"ranking_equal_{name}", title, standings)
    if data.instance_axes:
        yield Table.from_rows("leaders", "The leader on each instance, as run", _leaders(data))


def _leaders(data: Dataset) -> list[dict[str, Any]]:
    rows = []
    for instance, cells in data.grouped(data.instance_axes).items():
        if standings := rank(data.subset(cells)):
            leader, rivals = standings[0], sum(each.contends for each in standings[1:])
            row = {"instance": instance, "leader": leader.setting, "fitness": leader.fitness}
            rows.append(row | {"verdict": leader.verdict, "not separable from it": rivals})
    return rows


def instance_effects(data: Dataset) -> Iterator[Table]:
    """Each value of a problem axis against its first, with all other settings equal."""
    rows, family = [], []
    for key in data.instance_axes:
        first, *others = data.levels(key)
        peers = data.grouped([axis for axis in data.axes if axis != key]).values()
        by_level = [{cell[key]: cell for cell in cells} for cells in peers]
        for level, metric in ((level, metric) for level in others for metric in data.metrics[1:]):
            differences: Series = averaged(
                minus(cells[level].values(metric), cells[first].values(metric))
                for cells in by_level
                if level in cells and first in cells
            )
            if differences:
                family.append(differences)
                change = f"{key}: {show(first)} → {show(level)}"
                rows.append({"change": change, "metric": metric, "n": len(differences)})
    if rows:
        yield Table.from_rows(
            "effects",
            "What each problem setting changes",
            [
                row | contrast_columns(test)
                for row, test in zip(rows, contrasts(family), strict=True)
            ],
            "Paired t-tests with Holm's correction; d is Cohen's d_z. Fitness is left out, because "
            "its scale differs from problem to problem.",
        )


def influence_table(shares: dict[str, tuple[float, float]]) -> Table:
    return Table(
        "influence",
        "Which axes matter most",
        ["axis", "share of all variance", "share within an instance"],
        [[key, *(Number(share, ".1%") for share in pair)] for key, pair in shares.items()],
        "The variance in fitness that each axis explains alone (η²). The last column first removes "
        "what is due to the instance and the replicate. Paired axes share their credit.",
    )
