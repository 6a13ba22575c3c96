"""Tables 2 to 6: one part of the GA at a time, and then all of them together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.influence import influence
from sweep.analysis.ranking import UNITS, common_budget, rank
from sweep.analysis.statistics import estimate
from sweep.core.result import Result
from sweep.core.trial import show
from sweep.reports.comparisons import influence_table
from sweep.reports.document import Block
from sweep.reports.figures import convergence_figure
from sweep.reports.rankings import METHOD, contrast_columns, ranking_table
from sweep.reports.table import Table
from sweep.studies.ignaciuk2020 import tuning_claims as claims
from sweep.studies.ignaciuk2020.tuning_claims import (
    CROSSOVER,
    POINTS,
    POPULATION,
    RATE,
    RECOMMENDED,
    SELECTION,
)
from sweep.studies.published import published_row
from sweep.studies.study import Study

_INSTANCE = (
    "The paper does not describe this study's instance. We assume its largest size (21 nodes and "
    "6 sources), as random meshes with gamma demand over 30 periods, OUT, γ = 1, φ = 10 and "
    "one elite."
)


def _one_factor(name: str, title: str, keys: Sequence[str], data: Dataset) -> Iterator[Block]:
    yield Table.from_rows(name, title, _rows(name, keys, data), METHOD)
    yield _at_equal_budgets(name, keys, data)
    for figure in convergence_figure(data):
        yield replace(figure, name=f"{name}_convergence")


def _rows(name: str, keys: Sequence[str], data: Dataset) -> list[dict[str, Any]]:
    standings = {standing.setting: standing for standing in rank(data)}
    rows = []
    for cell in data.cells:
        if not cell.results:
            continue
        row: dict[str, Any] = {key.removeprefix("algorithm."): show(cell[key]) for key in keys}
        # Our copy of the paper lacks the values of Table 4.
        if name != "table4":
            theirs = published_row(name, value=cell[keys[0]])
            row |= {f"published {key}": theirs[key] for key in theirs if key != "value"}
        row |= {"n": len(cell.results), "fitness": cell.estimate()}
        if standing := standings.get(data.setting_of(cell)):
            row |= contrast_columns(standing.contrast) | {"verdict": standing.verdict}
        row["fill rate"] = cell.estimate("fill_rate")
        row["hold-out fill rate"] = cell.estimate("holdout_fill_rate")
        if name == "table2":
            row["seconds"] = cell.estimate("seconds")
        rows.append(row)
    return rows


def _at_equal_budgets(name: str, keys: Sequence[str], data: Dataset) -> Table:
    columns: dict[str, list[Any]] = {"setting": [cell.describe(keys) for cell in data.cells]}
    for unit, unit_name in UNITS.items():
        budget = common_budget(data.cells, unit)
        reached = partial(Result.fitness_by, budget=budget, unit=unit)
        means = [estimate(cell.series(reached).values()) for cell in data.cells]
        columns[f"at {budget:,} {unit_name}"] = means
    title = "Fitness at budgets that every trial reached"
    return Table.from_columns(f"{name}_equal_budgets", title, columns)


def _best_setting(data: Dataset) -> Iterator[Block]:
    standings = rank(data)
    cells = {data.setting_of(cell): cell for cell in data.cells}
    contenders = [
        cells[each.setting] for each in standings if each.contends and each.setting in cells
    ]
    contenders = contenders or data.cells
    leader, theirs = contenders[0], data.find(RECOMMENDED)
    rows: list[list[Any]] = []
    for key, recommended in RECOMMENDED.items():
        among_contenders = ", ".join(dict.fromkeys(show(cell[key]) for cell in contenders))
        name = key.removeprefix("algorithm.")
        rows.append([name, show(recommended), show(leader[key]), among_contenders])
    rows.append(["fitness, as we measure it", str(theirs.estimate()), str(leader.estimate()), None])
    header = ["", "published", "our leader", f"among the {len(contenders)} not separable from it"]
    yield Table("table6", "Table 6: the recommended setting", header, rows)
    yield ranking_table("table6_ranking", "Every setting, at equal evaluations", standings)
    yield replace(influence_table(influence(data)), name="table6_influence")


def _study(name: str, title: str, remark: str, keys: tuple[str, ...], **rest: Any) -> Study:
    present = partial(_one_factor, name, title, keys)
    return Study(title, f"{_INSTANCE} {remark}".strip(), keys, present, **rest)


STUDIES = {
    "table2": _study(
        "table2",
        "Table 2: population",
        "The published times are of the authors' program and machine.",
        (POPULATION,),
        claims=claims.population_claims,
    ),
    "table3": _study(
        "table3",
        "Table 3: selection",
        "The paper is silent on elitism, so the study also runs without.",
        (SELECTION,),
        claims=claims.selection_claims,
    ),
    "table4": _study(
        "table4",
        "Table 4: crossover",
        "Our copy of the paper lacks this table's values; the claim is from its text.",
        (CROSSOVER, POINTS),
        claims=claims.crossover_claims,
    ),
    "table5": _study("table5", "Table 5: mutation", "", (RATE,), claims=claims.mutation_claims),
    "table6": Study(
        "Table 6: the best setting",
        f"{_INSTANCE} Every setting gets the same number of evaluations.",
        tuple(RECOMMENDED),
        _best_setting,
        claims.recommendation_claims,
        most_replicates=320,
    ),
}
