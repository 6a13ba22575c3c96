"""Figure 8 of Ignaciuk and Wieczorek (2020): the GA against the full search's optimum."""

import math
from collections.abc import Iterator, Sequence

from engine.problems.inventory.objective import weighted_fitness
from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, minus
from sweep.core.result import Result
from sweep.problems.inventory.fronts import stored_front
from sweep.report import plots
from sweep.report.document import Figure
from sweep.studies.study import Finding, judge

_GENERATIONS, _SHARE = 36, 0.98


def optimum(data: Dataset, cell: CellResults) -> Series:
    """The best fitness on the full search's grid, under the cell's own weights."""
    weights = cell["objective.gamma"], cell["objective.phi"]

    def on_front(result: Result) -> float:
        cost, unmet = stored_front(result).T
        if not len(cost) or not result.metrics["max_holding_cost"]:
            return math.nan
        share = cost / result.metrics["max_holding_cost"]
        return float(weighted_fitness(share, 1 - unmet, *weights).max())

    return data.find({"algorithm": "full_search", "policy": cell["policy"]}).series(on_front)


def convergence_to_optimum(data: Dataset, cells: Sequence[CellResults]) -> Iterator[Finding]:
    panels, margins = [], {}
    for cell in (cell for cell in cells if cell.results):
        best, policy = optimum(data, cell), cell["policy"].upper()
        level = [estimate(best.values()).mean] * 2
        span = [1, max(cell.values("steps").values())]
        layers = (
            plots.convergence([*cell.results.values()], "CGA", "steps"),
            plots.points(span, level, "full search", marker="", linestyle="--", color="black"),
        )
        panels.append(plots.panel("generation", "best fitness", *layers, title=policy, log_x=True))
        early = cell.series(lambda result: result.fitness_by(_GENERATIONS, "steps"))
        margins[f"{policy}'s fitness less 98% of the optimum"] = minus(early, best, _SHARE)
    if panels:
        yield Figure("figure8", "Figure 8: towards the optimum", panels, "γ = 1, φ = 20.")
    yield judge(f"On N1 the CGA reaches 98% of the optimum in {_GENERATIONS} generations", margins)
