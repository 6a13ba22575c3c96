"""Tables 2 and 3 of the paper on three-level distribution, and its convergence plots."""

import math
from collections.abc import Iterator
from statistics import stdev

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import minus
from sweep.report import plots
from sweep.report.document import Figure
from sweep.report.table import Table
from sweep.studies.published import published_row
from sweep.studies.study import Finding, Study, judge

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
            {"consumers": cell[CONSUMERS], "GA": _name(cell), "n": len(costs)}
            | {"optimum": cell.estimate("bound").mean, "best": min(costs, default=math.nan)}
            | {"mean": cell.estimate("cost"), "std": stdev(costs) if costs[1:] else None}
            | {"gap": cell.estimate("gap")}
            | {f"published {key}": theirs[key] for key in ("best", "mean", "std")}
        )
    number, title = _TITLES[algorithm]
    note = "The published costs are of other instances, whose optimum the paper does not give."
    return Table.from_rows(f"distribution_table{number}", f"Table {number}: {title}", rows, note)


def _present(data: Dataset) -> Iterator[Finding]:
    yield from (_table(data, name) for name in _TITLES if data.where({"algorithm": name}))
    panels = []
    for title, cells in data.grouped([CONSUMERS]).items():
        lines = [plots.convergence([*c.results.values()], _name(c), "steps") for c in cells]
        last = max((steps for cell in cells for steps in cell.values("steps").values()), default=1)
        level = [-cells[0].estimate("bound").mean] * 2
        lines.append(
            plots.points([1, last], level, "optimum", marker="", linestyle="--", color="black")
        )
        panels.append(plots.panel("generation", "minus the cost", *lines, title=title, log_x=True))
    yield Figure("distribution_convergence", "Convergence", panels, "Mean and 95% interval.")

    for crossover in data.levels(CROSSOVER):
        margins = {}
        for size in data.levels(CONSUMERS):
            basic = data.find({CONSUMERS: size, CROSSOVER: crossover}).values("cost")
            grouped = data.find({CONSUMERS: size, "algorithm": "grouped_ga"}).values("cost")
            margins[f"saving at {size} consumers"] = minus(basic, grouped)
        yield judge(
            f"Grouped crossover is cheaper than a basic GA with {crossover} crossover", margins
        )


STUDIES = {
    "distribution": Study(
        "Three-level distribution",
        "Our copy of this paper has no title or authors. It reports a mean cost 1.2–2.5% below the "
        "basic GA's, but gives neither data nor GA settings. We generate instances, and assume 50 "
        "individuals, 1,000 generations, 2% uniform mutation and a blend that reaches 0.5 beyond.",
        (CONSUMERS, "algorithm", CROSSOVER),
        _present,
    )
}
