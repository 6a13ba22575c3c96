"""Figure 12: cost against the number of suppliers."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import Series, estimate, minus
from sweep.problems.inventory.fronts import FULL, cost_at, stored_front
from sweep.reports import plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Table
from sweep.studies import margins
from sweep.studies.claim import Claim, Comparison
from sweep.studies.ignaciuk2020.savings import POLICIES
from sweep.studies.ratios import saving
from sweep.studies.study import Study

SUPPLIERS = "network.suppliers"
_FILL_RATES = {"full service": FULL, "90%": 0.9}


def _cost(data: Dataset, suppliers: int, policy: str, fill_rate: float) -> Series:
    cell = data.find({SUPPLIERS: suppliers, "policy": policy})
    return cell.series(lambda result: cost_at(stored_front(result), fill_rate))


def _saved(data: Dataset, suppliers: int, fill_rate: float) -> Series:
    out = _cost(data, suppliers, "out", fill_rate)
    return saving(_cost(data, suppliers, "nout", fill_rate), out)


def _counts(data: Dataset) -> list[int]:
    return sorted(data.levels(SUPPLIERS), key=lambda count: count or 0)


def _present(data: Dataset) -> Iterator[Block]:
    counts = _counts(data)
    costs, savings = {}, {}
    for (name, rate), policy in product(_FILL_RATES.items(), POLICIES):
        by_count = [_cost(data, count, policy, rate) for count in counts]
        costs[f"{policy.upper()}, {name}"] = [estimate(each.values()) for each in by_count]
    for name, rate in _FILL_RATES.items():
        by_count = [_saved(data, count, rate) for count in counts]
        savings[f"NOUT saves at {name}, %"] = [estimate(each.values()) for each in by_count]
    replicates = [each.n for each in costs["OUT, 90%"]]
    columns: dict[str, list[Any]] = {"suppliers": counts, "n": replicates, **costs, **savings}
    yield Table.from_columns("figure12_costs", "Holding cost by suppliers a node", columns)
    bars = plots.bars(list(map(str, counts)), costs)
    title = "Figure 12: cost against the number of suppliers"
    yield Figure("figure12", title, [plots.panel("suppliers a node", "holding cost", bars)])


def _claims(data: Dataset) -> Iterator[Claim]:
    counts = _counts(data)
    if len(counts) < 2:
        return
    few, many = counts[0], counts[-1]
    change = f"from {few} to {many} suppliers"
    for policy in POLICIES:
        cells = [data.find({SUPPLIERS: count, "policy": policy}) for count in (few, many)]
        falls = []
        for name, rate in _FILL_RATES.items():
            fall = _fall(_cost(data, few, policy, rate), _cost(data, many, policy, rate))
            falls.append(Comparison(f"the fall in cost {change}, at {name},", fall, cells))
        yield Claim(
            f"Under {policy.upper()}, the holding cost falls as nodes get more suppliers",
            "The costs decrease with more connections (Figure 12).",
            falls,
            margins.COST,
            unit="%",
        )
    cells = data.where({SUPPLIERS: few}) + data.where({SUPPLIERS: many})
    growth = []
    for name, rate in _FILL_RATES.items():
        gained = minus(_saved(data, many, rate), _saved(data, few, rate))
        growth.append(Comparison(f"the growth of the saving {change}, at {name},", gained, cells))
    yield Claim(
        "NOUT's saving grows as nodes get more suppliers",
        "NOUT's advantage is larger in better connected networks (Figure 12).",
        growth,
        margins.COST,
        unit=" points",
    )


def _fall(before: Series, after: Series) -> Series:
    """In percent of the mean of the two. They are of different networks, and in percent of one
    alone, pure chance would look like a rise."""
    falls = minus(before, after)
    return {
        number: 200 * fall / (before[number] + after[number])
        for number, fall in falls.items()
        if before[number] + after[number]
    }


STUDIES = {
    "figure12": Study(
        "Figure 12: suppliers",
        "We assume random meshes of 10 nodes and 5 sources, and read each cost off an NSGA-II "
        "front. Full service is 99.5%, which the paper would print as 100%. Its values appear only "
        "in the figure, which our copy lacks.",
        (SUPPLIERS, "policy"),
        _present,
        _claims,
    )
}
