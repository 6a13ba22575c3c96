"""Tables 2 and 3 of the paper on three-level distribution, and its convergence plots."""

import math
from collections.abc import Iterator
from statistics import stdev

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import saving
from sweep.reports import curves, plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Table
from sweep.studies.claim import Claim, Comparison, as_run, half_of_smallest
from sweep.studies.published import published, published_row
from sweep.studies.study import Study

CONSUMERS, CROSSOVER = "problem.consumers", "algorithm.crossover"
_TITLES = {"basic_ga": (2, "the basic GA"), "grouped_ga": (3, "the grouped crossover")}


def _name(cell: CellResults) -> str:
    return f"basic, {cell[CROSSOVER]}" if cell["algorithm"] == "basic_ga" else cell["algorithm"]


def _table(data: Dataset, algorithm: str) -> Table:
    rows = []
    for cell in data.where({"algorithm": algorithm}):
        costs = list(cell.values("cost").values())
        theirs = published_row("distribution", consumers=cell[CONSUMERS], algorithm=algorithm)
        rows.append(
            {
                "consumers": cell[CONSUMERS],
                "GA": _name(cell),
                "n": len(costs),
                "optimum": cell.estimate("bound").mean,
                "best": min(costs, default=math.nan),
                "mean": cell.estimate("cost"),
                "std": stdev(costs) if len(costs) > 1 else None,
                "gap": cell.estimate("gap"),
                **{f"published {key}": theirs[key] for key in ("best", "mean", "std")},
            }
        )
    number, title = _TITLES[algorithm]
    note = "The published costs are of other instances, whose optimum the paper does not give."
    return Table.from_rows(f"distribution_table{number}", f"Table {number}: {title}", rows, note)


def _convergence_panel(title: str, cells: list[CellResults]) -> plots.Panel:
    lines = curves.paired_convergence({_name(cell): cell.results for cell in cells}, "steps")
    last = max((steps for cell in cells for steps in cell.values("steps").values()), default=1)
    best = -cells[0].estimate("bound").mean
    optimum = plots.points([1, last], [best, best], "optimum", marker="", linestyle="--", color="k")
    return plots.panel("generation", "minus the cost", *lines, optimum, title=title, log_x=True)


def _present(data: Dataset) -> Iterator[Block]:
    for algorithm in _TITLES:
        if data.where({"algorithm": algorithm}):
            yield _table(data, algorithm)
    sizes = data.grouped([CONSUMERS])
    panels = [_convergence_panel(title, cells) for title, cells in sizes.items()]
    yield Figure("distribution_convergence", "Convergence", panels, curves.PAIRED)


def _published_saving(size: int) -> float:
    basic, grouped = (
        published_row("distribution", consumers=size, algorithm=name)["mean"] for name in _TITLES
    )
    return float(100 * (1 - grouped / basic))


@as_run
def _claims(data: Dataset) -> Iterator[Claim]:
    sizes = {int(row["consumers"]) for row in published("distribution")}
    margin = half_of_smallest(map(_published_saving, sizes), "%", "saving in Tables 2 and 3")
    for crossover in data.levels(CROSSOVER):
        comparisons = []
        for size in sorted(sizes.union(data.levels(CONSUMERS))):
            basic = data.find({CONSUMERS: size, CROSSOVER: crossover})
            grouped = data.find({CONSUMERS: size, "algorithm": "grouped_ga"})
            saved = saving(grouped.values("cost"), basic.values("cost"))
            comparisons.append(
                Comparison(f"its saving at {size} consumers", saved, [basic, grouped])
            )
        yield Claim(
            f"Grouped crossover is cheaper than a basic GA with {crossover} crossover",
            "It is 1.2% to 2.5% cheaper than a basic GA, whose crossover the paper does not name.",
            comparisons,
            margin,
            unit="%",
        )


STUDIES = {
    "distribution": Study(
        "Three-level distribution",
        "Our copy of this paper has no title or authors. It reports a mean cost 1.2–2.5% below the "
        "basic GA's, but gives neither data nor GA settings. We generate instances, and assume 50 "
        "individuals, 1,000 generations, 2% uniform mutation and a blend that reaches 0.5 beyond.",
        (CONSUMERS, "algorithm", CROSSOVER),
        _present,
        _claims,
    )
}
