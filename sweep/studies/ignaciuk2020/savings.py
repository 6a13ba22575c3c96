"""What NOUT saves at equal fill rate, and what the paper claims of that."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate
from sweep.problems.inventory.fronts import FULL, cost_at
from sweep.reports.table import Number, Table
from sweep.studies import margins
from sweep.studies.claim import Claim, Comparison, Relation
from sweep.studies.ratios import saving

POLICIES = ("out", "nout")
_MODERATE_RATES, _HIGH_RATES = (0.7, 0.8, 0.9), (0.95, 0.98, FULL)
_ALL_RATES = _MODERATE_RATES + _HIGH_RATES


def searches(data: Dataset, policy: str) -> list[CellResults]:
    """The policy's cells, one for each pair of weights."""
    return [cell for cell in data.where({"policy": policy}) if cell["algorithm"] != "full_search"]


def savings_table(data: Dataset, name: str) -> Table:
    rows = []
    for fill_rate in _ALL_RATES:
        out, nout = _costs(data, "out", fill_rate), _costs(data, "nout", fill_rate)
        saved = saving(nout, out)
        rows.append(
            {
                "fill rate": Number(fill_rate, ".1%"),
                "n": len(saved),
                "OUT cost": estimate(out[number] for number in saved),
                "NOUT cost": estimate(nout[number] for number in saved),
                "NOUT saves, %": estimate(saved.values()),
            }
        )
    note = "Interpolated, for each replicate, along the front of its solutions for all weights."
    return Table.from_rows(f"{name}_savings", "Cost at equal fill rate", rows, note)


def claims_on_n1(data: Dataset) -> Iterator[Claim]:
    for rates, span in (_MODERATE_RATES, "70% to 90%"), (_HIGH_RATES, "95% and above"):
        yield Claim(
            f"On N1, NOUT costs less than OUT at fill rates of {span}",
            "NOUT lowers the cost for a given fill rate (Table 8 and Figure 7).",
            _savings(data, rates),
            margins.COST,
            unit="%",
        )


def claims_on_n2(data: Dataset) -> Iterator[Claim]:
    reported = "NOUT saves 5% to 43%, depending on the fill rate."
    savings = _savings(data, _ALL_RATES)
    bounds: dict[Relation, float] = {"at least": 5, "at most": 43}
    for relation, threshold in bounds.items():
        statement = f"On N2, NOUT saves {relation} {threshold}% at equal fill rate"
        yield Claim(statement, reported, savings, margins.COST, relation, threshold, "%")


def _savings(data: Dataset, fill_rates: Sequence[float]) -> list[Comparison]:
    cells = searches(data, "out") + searches(data, "nout")
    comparisons = []
    for fill_rate in fill_rates:
        saved = saving(_costs(data, "nout", fill_rate), _costs(data, "out", fill_rate))
        subject = f"NOUT's saving at a fill rate of {100 * fill_rate:g}%"
        comparisons.append(Comparison(subject, saved, cells))
    return comparisons


def _costs(data: Dataset, policy: str, fill_rate: float) -> Series:
    """For each replicate that has solutions for all weights, along the front of those."""
    cells = searches(data, policy)
    points = defaultdict(list)
    for cell in cells:
        for number, result in cell.results.items():
            points[number].append([result.metrics["holding_cost"], 1 - result.metrics["fill_rate"]])
    costs = {}
    for number, solutions in points.items():
        cost = cost_at(np.array(solutions), fill_rate)
        if len(solutions) == len(cells) and not math.isnan(cost):
            costs[number] = cost
    return costs
