"""Table II of the paper: the front of cost against unmet demand."""

import math
from collections.abc import Iterator
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, percent_of, shifted
from sweep.core.result import Result
from sweep.problems.inventory.fronts import stored_front
from sweep.reports import plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Table
from sweep.studies.claim import Claim, Comparison, as_run, half_of_last_digit
from sweep.studies.published import published
from sweep.studies.study import Study

MUTATION = "algorithm.mutation"


def _costs(cell: CellResults, unmet_percent: float) -> Series:
    """Of the cheapest solution that Table II, in whole percent, would list at that or less."""

    def cheapest(result: Result) -> float:
        cost, unmet = stored_front(result).T
        return float(min(cost[100 * unmet < unmet_percent + 0.5], default=math.nan))

    return cell.series(cheapest)


def _name(cell: CellResults) -> str:
    return "the paper's operators" if cell[MUTATION] == "uniform" else f"{cell[MUTATION]} mutation"


def _present(data: Dataset) -> Iterator[Block]:
    cells = {_name(cell): cell for cell in data.cells if cell.results}
    unmet = [row["unmet_percent"] for row in published("nsga2019")]
    their_costs = [row["cost"] for row in published("nsga2019")]
    columns: dict[str, list[Any]] = {"unmet demand, %": unmet, "published cost": their_costs}
    for name, cell in cells.items():
        columns[f"cost, {name}"] = [estimate(_costs(cell, percent).values()) for percent in unmet]
    note = "Ours is the cheapest solution whose unmet demand rounds to that percentage or less."
    yield Table.from_columns("nsga2019", "Table II: the front", columns, note)

    rows = [
        [name, len(cell.results), cell.estimate("hypervolume"), cell.estimate("seconds")]
        for name, cell in cells.items()
    ]
    header = ["operators", "n", "hypervolume", "seconds"]
    note = "As a share of the box up to the worst-case cost and 100% unmet demand."
    yield Table("nsga2019_hypervolume", "Hypervolume", header, rows, note)

    layers = []
    for name, cell in cells.items():
        cost, unmet_share = stored_front(cell.results[min(cell.results)]).T
        layers.append(plots.points(100 * unmet_share, cost, name))
    layers.append(plots.points(unmet, their_costs, "published", marker="x", color="black"))
    panel = plots.panel("unmet demand, %", "holding cost", *layers)
    yield Figure("nsga2019_front", "The front", [panel], "Ours are of the first replicate.")


@as_run
def _claims(data: Dataset) -> Iterator[Claim]:
    theirs = data.find({MUTATION: "uniform"})
    ratios = shifted(percent_of(_costs(theirs, 0), _costs(theirs, 10)), 0, factor=0.01)
    yield Claim(
        "Giving up 10% of demand cuts the cost about fourfold",
        "The cost falls from 44,551 at full service to 11,080 at 90%.",
        [Comparison("the ratio of the cost at full service to that at 90%", ratios, [theirs])],
        half_of_last_digit("4"),
        "at least",
        threshold=4,
    )


STUDIES = {
    "nsga2019": Study(
        "2019: NSGA-II",
        "Ignaciuk and Wieczorek (2019). We assume random meshes, no preparation time, two-point "
        "crossover, binary tournaments, and the uniform mutation of the authors' other papers. Our "
        "own default operators run beside them.",
        (MUTATION, "algorithm.crossover", "algorithm.mutation_rate"),
        _present,
        _claims,
        most_replicates=320,
    ),
}
