"""Table II of the paper: the front of cost against unmet demand."""

from collections.abc import Iterator

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, minus
from sweep.problems.inventory.fronts import FULL, cost_at, stored_front
from sweep.report import plots
from sweep.report.document import Figure
from sweep.report.table import Table
from sweep.studies.published import published
from sweep.studies.study import Finding, Study, judge

MUTATION = "algorithm.mutation"


def _costs(cell: CellResults, unmet_percent: float) -> Series:
    fill_rate = min(1 - unmet_percent / 100, FULL)
    return cell.series(lambda result: cost_at(stored_front(result), fill_rate))


def _fronts(data: Dataset) -> Iterator[Finding]:
    cells = {
        "the paper's operators"
        if cell[MUTATION] == "uniform"
        else f"{cell[MUTATION]} mutation": cell
        for cell in data.cells
        if cell.results
    }
    unmet, cost = ([row[key] for row in published("nsga2019")] for key in ("unmet_percent", "cost"))
    ours = {
        f"cost, {name}": [estimate(_costs(cell, percent).values()) for percent in unmet]
        for name, cell in cells.items()
    }
    columns = {"unmet demand, %": unmet, "published cost": cost, **ours}
    yield Table.from_columns("nsga2019", "Table II: the front", columns, "0% is read at 0.5%.")
    yield Table(
        "nsga2019_hypervolume",
        "Hypervolume",
        ["operators", "n", "hypervolume", "seconds"],
        [
            [n, len(c.results), c.estimate("hypervolume"), c.estimate("seconds")]
            for n, c in cells.items()
        ],
        "As a share of the box up to the worst-case cost and 100% unmet demand.",
    )
    layers = []
    for name, cell in cells.items():
        front = stored_front(cell.results[min(cell.results)])
        layers.append(plots.points(100 * front[:, 1], front[:, 0], name))
    layers.append(plots.points(unmet, cost, "published", marker="x", color="black"))
    panel = plots.panel("unmet demand, %", "holding cost", *layers)
    yield Figure("nsga2019_front", "The front", [panel], "Ours are of the first replicate.")

    theirs = data.find({MUTATION: "uniform"})
    yield judge(
        "Giving up 10% of demand cuts the cost about fourfold: 3.5 times or more",
        {
            "full-service cost less 3.5 times that at 90%": minus(
                _costs(theirs, 0), _costs(theirs, 10), 3.5
            )
        },
    )


STUDIES = {
    "nsga2019": Study(
        "2019: NSGA-II",
        "Ignaciuk and Wieczorek (2019). We assume random meshes, no preparation time, two-point "
        "crossover, binary tournaments, and the uniform mutation of the authors' other papers. Our "
        "own default operators run beside them.",
        (MUTATION, "algorithm.crossover", "algorithm.mutation_rate"),
        _fronts,
    ),
}
