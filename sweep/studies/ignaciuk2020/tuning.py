"""Tables 2 to 6 of Ignaciuk and Wieczorek (2020): one part of the GA at a time, and then all."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.influence import influence
from sweep.analysis.ranking import UNITS, common_budget, rank
from sweep.analysis.statistics import estimate, minus
from sweep.core.result import Result
from sweep.core.trial import show
from sweep.report.comparisons import influence_table
from sweep.report.figures import convergence_figure
from sweep.report.rankings import METHOD, contrast_columns, ranking_table
from sweep.report.table import Table
from sweep.studies.published import published_row
from sweep.studies.study import Finding, Study, judge, lead

POPULATION, SELECTION = "algorithm.population", "algorithm.selection"
CROSSOVER, POINTS = "algorithm.crossover", "algorithm.crossover_points"
RATE = "algorithm.mutation_rate"
_THEIR_SETTING: dict[str, Any] = {
    POPULATION: 10,
    SELECTION: "tournament",
    CROSSOVER: "two_point",
    RATE: 0.15,
}
# The least gain in fitness that counts as help: about half of the paper's for 15% over 10%.
_NEGLIGIBLE = 0.005
_INSTANCE = (
    "The paper does not describe this study's instance. We assume its largest size (21 nodes and "
    "6 sources), as random meshes with gamma demand over 30 periods, OUT, γ = 1, φ = 10 and "
    "one elite."
)


def _one_factor(data: Dataset, name: str, title: str, keys: Sequence[str]) -> Iterator[Finding]:
    standings = {each.setting: each for each in rank(data)}
    budgets = {unit: common_budget(data.cells, unit) for unit in UNITS}
    rows = []
    for cell in (cell for cell in data.cells if cell.results):
        row: dict[str, Any] = {key.removeprefix("algorithm."): show(cell[key]) for key in keys}
        if name != "table4":
            theirs = published_row(name, value=cell[keys[0]])
            row |= {f"published {key}": theirs[key] for key in theirs if key != "value"}
        standing = standings[cell.describe(data.setting_axes)]
        row |= {"n": len(cell.results), "fitness": cell.estimate()}
        row |= contrast_columns(standing.contrast) | {"verdict": standing.verdict}
        row |= {"fill rate": cell.estimate("fill_rate")}
        row |= {"hold-out fill rate": cell.estimate("holdout_fill_rate")}
        rows.append(row | ({"seconds": cell.estimate("seconds")} if name == "table2" else {}))
    yield Table.from_rows(name, title, rows, METHOD)

    def at_budgets(cell: CellResults) -> dict[str, Any]:
        return {
            f"at {budget:,} {UNITS[unit]}": estimate(
                cell.series(partial(Result.fitness_by, budget=budget, unit=unit)).values()
            )
            for unit, budget in budgets.items()
        }

    rows = [{"setting": cell.describe(keys)} | at_budgets(cell) for cell in data.cells]
    yield Table.from_rows(
        f"{name}_equal_budgets", "Fitness at budgets that every trial reached", rows
    )
    for figure in convergence_figure(data):
        yield replace(figure, name=f"{name}_convergence")


def _population(data: Dataset) -> Iterator[Finding]:
    yield from _one_factor(data, "table2", "Table 2: population", [POPULATION])
    ten = data.find({POPULATION: 10}).values()
    yield judge(
        "10 individuals suffice: they reach 98% of any other size's fitness (published: 98.6%)",
        {
            f"10 less 98% of {cell[POPULATION]}": minus(ten, cell.values(), 0.98)
            for cell in data.cells
            if cell[POPULATION] != 10
        },
    )


def _selection(data: Dataset) -> Iterator[Finding]:
    yield from _one_factor(data, "table3", "Table 3: selection", [SELECTION])
    tournament = data.find({SELECTION: "tournament"})
    rivals = {name: data.find({SELECTION: name}) for name in ("roulette", "sus")}
    yield judge(
        "Tournament selection wins",
        {f"lead over {name}": lead(tournament, cell) for name, cell in rivals.items()},
    )
    theirs = {
        name: published_row("table3", value=name)["fitness"] for name in ["tournament", *rivals]
    }
    halves = {name: (theirs["tournament"] - theirs[name]) / 2 for name in rivals}
    yield judge(
        "Tournament wins by at least half of the published margins (0.12 and 0.40)",
        {
            f"lead over {name} less {half:.3f}": lead(tournament, rivals[name], half)
            for name, half in halves.items()
        },
    )


def _crossover(data: Dataset) -> Iterator[Finding]:
    yield from _one_factor(data, "table4", "Table 4: crossover", [CROSSOVER, POINTS])
    two = data.find({CROSSOVER: "two_point"})
    yield judge(
        f"More than two crossover points do not help (by {_NEGLIGIBLE} or more)",
        {
            f"lead over {cell[POINTS]} points plus {_NEGLIGIBLE}": lead(two, cell, -_NEGLIGIBLE)
            for cell in data.where({CROSSOVER: "k_point"})
            if cell[POINTS] > 2
        },
    )


def _mutation(data: Dataset) -> Iterator[Finding]:
    yield from _one_factor(data, "table5", "Table 5: mutation", [RATE])
    theirs = data.find({RATE: 0.15})
    yield judge(
        "15% mutation is best",
        {
            f"lead over {cell[RATE]:.0%}": lead(theirs, cell)
            for cell in data.cells
            if cell is not theirs
        },
    )


def _best_setting(data: Dataset) -> Iterator[Finding]:
    standings = rank(data)
    cells = {cell.describe(data.setting_axes): cell for cell in data.cells}
    contenders = [cells[each.setting] for each in standings if each.contends]
    leader, theirs = contenders[0], data.find(_THEIR_SETTING)
    rows: list[list[Any]] = [
        [
            key.removeprefix("algorithm."),
            show(value),
            show(leader[key]),
            ", ".join(dict.fromkeys(show(cell[key]) for cell in contenders)),
        ]
        for key, value in _THEIR_SETTING.items()
    ]
    rows.append(["fitness, as we measure it", str(theirs.estimate()), str(leader.estimate()), None])
    yield Table(
        "table6",
        "Table 6: the recommended setting",
        ["", "published", "our leader", f"among the {len(contenders)} not separable from it"],
        rows,
    )
    yield ranking_table("table6_ranking", "Every setting, at equal evaluations", standings)
    yield replace(influence_table(influence(data)), name="table6_influence")
    yield judge(
        f"The recommended setting is within {_NEGLIGIBLE} of every other, at equal evaluations",
        {
            f"lead over {name} plus {_NEGLIGIBLE}": lead(theirs, cell, -_NEGLIGIBLE)
            for name, cell in cells.items()
            if cell is not theirs
        },
    )


STUDIES = {
    "table2": Study(
        "Table 2: population",
        f"{_INSTANCE} The published times are of the authors' program and machine.",
        (POPULATION,),
        _population,
    ),
    "table3": Study(
        "Table 3: selection",
        f"{_INSTANCE} The paper is silent on elitism, so the study also runs without.",
        (SELECTION,),
        _selection,
    ),
    "table4": Study(
        "Table 4: crossover",
        f"{_INSTANCE} Our copy of the paper lacks this table's values; the claim is from its text.",
        (CROSSOVER, POINTS),
        _crossover,
    ),
    "table5": Study("Table 5: mutation", _INSTANCE, (RATE,), _mutation),
    "table6": Study(
        "Table 6: the best setting",
        f"{_INSTANCE} Every setting gets the same number of evaluations.",
        tuple(_THEIR_SETTING),
        _best_setting,
    ),
}
