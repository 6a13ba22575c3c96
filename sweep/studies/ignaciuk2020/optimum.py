"""Figure 8: the GA against the full search's optimum."""

import math
from collections.abc import Iterator, Sequence

from engine.problems.inventory.objective import weighted_fitness
from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, percent_of
from sweep.core.result import Result
from sweep.problems.inventory.fronts import stored_front
from sweep.reports import curves, plots
from sweep.reports.document import Figure
from sweep.studies.claim import Claim, Comparison
from sweep.studies.ignaciuk2020 import margins

_GENERATIONS = 36


def optimum(data: Dataset, cell: CellResults) -> Series:
    """The best fitness on the full search's grid, under the cell's own weights."""
    weights = cell["objective.gamma"], cell["objective.phi"]

    def best_on_front(result: Result) -> float:
        cost, unmet = stored_front(result).T
        if not len(cost) or not result.metrics["max_holding_cost"]:
            return math.nan
        share = cost / result.metrics["max_holding_cost"]
        return float(weighted_fitness(share, 1 - unmet, *weights).max())

    return _full_search(data, cell).series(best_on_front)


def optimum_figure(data: Dataset, cells: Sequence[CellResults]) -> Iterator[Figure]:
    panels = []
    for cell in cells:
        if not cell.results:
            continue
        best = estimate(optimum(data, cell).values()).mean
        span = [1, max(cell.values("steps").values())]
        layers = (
            curves.convergence(list(cell.results.values()), "CGA", "steps"),
            plots.points(
                span, [best, best], "full search", marker="", linestyle="--", color="black"
            ),
        )
        title = cell["policy"].upper()
        panels.append(plots.panel("generation", "best fitness", *layers, title=title, log_x=True))
    if panels:
        yield Figure("figure8", "Figure 8: towards the optimum", panels, "γ = 1, φ = 20.")


def optimum_claim(data: Dataset, cell: CellResults) -> Claim:
    early = cell.series(lambda result: result.fitness_by(_GENERATIONS, "steps"))
    comparison = Comparison(
        f"its share of the optimum after {_GENERATIONS} generations",
        percent_of(early, optimum(data, cell)),
        [cell, _full_search(data, cell)],
    )
    return Claim(
        f"On N1 under {cell['policy'].upper()}, the GA is near the optimum within "
        f"{_GENERATIONS} generations",
        f"It reaches 98% of the optimal fitness in {_GENERATIONS} generations (Figure 8).",
        [comparison],
        margins.SHARE_OF_FITNESS,
        "at least",
        threshold=98,
        unit="%",
    )


def _full_search(data: Dataset, cell: CellResults) -> CellResults:
    return data.find({"algorithm": "full_search", "policy": cell["policy"]})
