"""How the scores of stored solutions change from their nominal conditions to others."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series
from sweep.core.result import Result
from sweep.problems.inventory.scoring import conditions_of, source_settings


def cost(result: Result) -> float:
    """Only a model with other costs than that of holding has a total."""
    return result.metrics.get("total_cost", result.metrics["holding_cost"])


def fill_rate(result: Result) -> float:
    return result.metrics["fill_rate"]


@dataclass(frozen=True, eq=False)
class Degradation:
    """The solutions of one original cell, under one condition and under the nominal ones."""

    # With the settings of the search.
    original: CellResults
    condition: dict[str, Any]
    nominal: CellResults
    stressed: CellResults

    def paired(self, measure: Callable[[Result, Result], float]) -> Series:
        """By sample, a quantity of each solution's nominal row and its stressed one."""
        before = {(row.replicate, row.run): row for row in self.nominal.finished()}

        def of(row: Result) -> float:
            place = row.replicate, row.run
            return measure(before[place], row) if place in before else math.nan

        return self.stressed.series(of)

    def fill_rate_points(self) -> Series:
        return self.paired(lambda before, after: 100 * (fill_rate(after) - fill_rate(before)))

    def cost_percent(self) -> Series:
        return self.paired(
            lambda before, after: (
                100 * (cost(after) / cost(before) - 1) if cost(before) else math.nan
            )
        )


def degradations(data: Dataset, chosen: Dataset) -> tuple[Dataset, list[Degradation]]:
    """The original cells, and a comparison for each chosen cell that has a nominal one."""
    nominal = {_pairing(c): c for c in data.cells if c.runs and not conditions_of(c.settings)}
    cells = [cell for cell in chosen.cells if cell.runs]
    has_counts = len({cell["scenarios"] for cell in cells}) > 1
    originals: dict[str, CellResults] = {}
    found = []
    for cell in cells:
        if base := nominal.get(_pairing(cell)):
            own = replace(base, settings=source_settings(base.settings))
            original = originals.setdefault(_pairing(cell)[0], own)
            if condition := conditions_of(cell.settings):
                condition |= {"scenarios": cell["scenarios"]} if has_counts else {}
                found.append(Degradation(original, condition, base, cell))
    return data.subset(originals.values()), found


def _pairing(cell: CellResults) -> tuple[str, int]:
    return cell.finished()[0].texts["source_cell"], cell["scenarios"]
