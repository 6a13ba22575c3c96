"""The studies of Wieczorek and Ignaciuk (2018) and of Ignaciuk and Wieczorek (2019)."""

from collections.abc import Iterator
from dataclasses import replace

from sweep.paper.frontiers import FULL, cost_at, saving, stored_front
from sweep.paper.study import Finding, Study, judge, published, published_row, scores
from sweep.report import plots
from sweep.report.dataset import CellResults, Dataset
from sweep.report.document import Figure
from sweep.report.figures import convergence_figure
from sweep.report.statistics import Series, estimate, minus, shifted
from sweep.report.table import Table
from sweep.trial import show

NODES, MUTATION = "network.nodes", "algorithm.mutation"


def _assistance(data: Dataset) -> Iterator[Finding]:
    rows, cuts, service = [], {}, {}
    for cell in data.cells:
        theirs = published_row("assistance2018", nodes=cell[NODES], demand=cell["demand"])
        row = {"nodes": show(cell[NODES]), "demand": cell["demand"]} | scores(cell, theirs)
        del row["published fill rate"]
        row |= {"worst cost": cell.estimate("max_holding_cost")}
        rows.append(row | {"published worst cost": theirs["worst_cost"]})
        name = f"{cell[NODES]} nodes, {cell['demand']}"
        cut = saving(cell.values("holding_cost"), cell.values("max_holding_cost"))
        cuts[f"cut less 87 at {name}"] = shifted(cut, -87)
        service[f"fill rate less 0.99 at {name}"] = shifted(cell.values("fill_rate"), -0.99)
    yield Table.from_rows("assistance2018", "Three sizes by two demands", rows)
    yield from (replace(f, name="assistance2018_convergence") for f in convergence_figure(data))
    yield judge(
        "The GA cuts the worst-case cost by 87% or more, as in all six published cases", cuts
    )
    yield judge("It keeps service near full: at 99% or more", service)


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
    "assistance2018": Study(
        "2018: NOUT with SUS",
        "Wieczorek and Ignaciuk (2018). We assume random meshes and one elite. The text gives the "
        "medium network conflicting sizes; we follow its level vectors, which have six nodes.",
        (NODES, "network.sources", "demand"),
        _assistance,
    ),
    "nsga2019": Study(
        "2019: NSGA-II",
        "Ignaciuk and Wieczorek (2019). We assume random meshes, no preparation time, two-point "
        "crossover, binary tournaments, and the uniform mutation of the authors' other papers. Our "
        "own default operators run beside them.",
        (MUTATION, "algorithm.crossover", "algorithm.mutation_rate"),
        _fronts,
    ),
}
