"""What NOUT saves at equal fill rate, and what the paper claims of that."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, saving
from sweep.problems.inventory.fronts import FULL, cost_at
from sweep.reports.table import Number, Table
from sweep.studies.claim import Claim, Comparison, Relation, as_run
from sweep.studies.ignaciuk2020 import margins
from sweep.studies.published import published
from sweep.studies.verdict import intervals

POLICIES = ("out", "nout")
_FILL_RATES = (0.7, 0.8, 0.9, 0.95, 0.98, FULL)


def searches(data: Dataset, policy: str) -> list[CellResults]:
    """The policy's cells, one for each pair of weights."""
    return [cell for cell in data.where({"policy": policy}) if cell["algorithm"] != "full_search"]


def savings_table(data: Dataset, name: str) -> Table:
    rows = []
    (claim,) = claims_on_n1(data)
    for fill_rate, saved in zip(_FILL_RATES, intervals(claim), strict=True):
        out, nout = _costs(data, "out", fill_rate), _costs(data, "nout", fill_rate)
        both = out.keys() & nout.keys()
        rows.append(
            {
                "fill rate": Number(fill_rate, ".1%"),
                "n": saved.n,
                "OUT cost": estimate(out[number] for number in both),
                "NOUT cost": estimate(nout[number] for number in both),
                "NOUT saves, %": saved,
            }
        )
    note = "Interpolated, for each replicate, along the front of its solutions for all weights."
    return Table.from_rows(f"{name}_savings", "Cost at equal fill rate", rows, note)


def savings_by_weights_table(data: Dataset) -> Table:
    columns: dict[str, list[Any]] = {
        "γ": [f"{gamma:g}" for gamma, _ in _weights()],
        "φ": [f"{phi:g}" for _, phi in _weights()],
        "NOUT saves, %": intervals(next(claims_on_n2(data))),
    }
    note = "The paper's range of 5% to 43% is of these pairs, whose fill rates may differ."
    return Table.from_columns("table9_by_weights", "Saving at equal weights", columns, note)


@as_run
def claims_on_n1(data: Dataset) -> Iterator[Claim]:
    cells = searches(data, "out") + searches(data, "nout")
    comparisons = []
    for fill_rate in _FILL_RATES:
        saved = saving(_costs(data, "nout", fill_rate), _costs(data, "out", fill_rate))
        subject = f"NOUT's saving at a fill rate of {100 * fill_rate:g}%"
        comparisons.append(Comparison(subject, saved, cells))
    yield Claim(
        "On N1, NOUT costs less than OUT at equal fill rate",
        "NOUT lowers the cost for a given fill rate (Table 8 and Figure 7).",
        comparisons,
        margins.COST,
        unit="%",
    )


@as_run
def claims_on_n2(data: Dataset) -> Iterator[Claim]:
    """The text says "for a given fill rate", but its range is that of Table 9's rows."""
    savings = []
    for gamma, phi in _weights():
        weights = {"objective.gamma": gamma, "objective.phi": phi}
        out, nout = (data.find(weights | {"policy": policy}) for policy in POLICIES)
        saved = saving(nout.values("holding_cost"), out.values("holding_cost"))
        subject = f"NOUT's saving at γ = {gamma:g} and φ = {phi:g}"
        savings.append(Comparison(subject, saved, [out, nout]))
    reported = "NOUT saves 5% to 43%, over the 25 pairs of weights of Table 9."
    bounds: dict[Relation, float] = {"at least": 5, "at most": 43}
    for relation, threshold in bounds.items():
        statement = f"On N2, NOUT saves {relation} {threshold}% under each pair of weights"
        yield Claim(statement, reported, savings, margins.COST, relation, threshold, "%")


def _weights() -> list[tuple[float, float]]:
    return list(dict.fromkeys((row["gamma"], row["phi"]) for row in published("table9")))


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
