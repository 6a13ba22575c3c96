"""Figure 12 of Ignaciuk and Wieczorek (2020): cost against the number of suppliers."""

from collections.abc import Iterator

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import Series, estimate, minus
from sweep.problems.inventory.fronts import FULL, cost_at, saving, stored_front
from sweep.report import plots
from sweep.report.document import Figure
from sweep.report.table import Table
from sweep.studies.study import Finding, Study, judge

SUPPLIERS = "network.suppliers"
_FILL_RATES = {"full service": FULL, "90%": 0.9}


def _present(data: Dataset) -> Iterator[Finding]:
    def cost(suppliers: int, policy: str, fill_rate: float) -> Series:
        cell = data.find({SUPPLIERS: suppliers, "policy": policy})
        return cell.series(lambda result: cost_at(stored_front(result), fill_rate))

    def saved(suppliers: int, fill_rate: float) -> Series:
        return saving(cost(suppliers, "nout", fill_rate), cost(suppliers, "out", fill_rate))

    counts = sorted(data.levels(SUPPLIERS), key=lambda count: count or 0)
    costs = {
        f"{policy.upper()}, {name}": [estimate(cost(n, policy, rate).values()) for n in counts]
        for name, rate in _FILL_RATES.items()
        for policy in ("out", "nout")
    }
    savings = {
        f"NOUT saves at {name}, %": [estimate(saved(count, rate).values()) for count in counts]
        for name, rate in _FILL_RATES.items()
    }
    columns = {"suppliers": counts, "n": [each.n for each in costs["OUT, 90%"]], **costs, **savings}
    yield Table.from_columns("figure12_costs", "Holding cost by suppliers a node", columns)
    bars = plots.bars(list(map(str, counts)), costs)
    title = "Figure 12: cost against the number of suppliers"
    yield Figure("figure12", title, [plots.panel("suppliers a node", "holding cost", bars)])

    few, many = counts[0], counts[-1]
    yield judge(
        "Holding cost falls as nodes get more suppliers",
        {
            f"fall for {policy.upper()} at {name}": minus(
                cost(few, policy, rate), cost(many, policy, rate)
            )
            for name, rate in _FILL_RATES.items()
            for policy in ("out", "nout")
        },
    )
    yield judge(
        "NOUT's saving grows as nodes get more suppliers",
        {
            f"growth at {name}, points": minus(saved(many, rate), saved(few, rate))
            for name, rate in _FILL_RATES.items()
        },
    )


STUDIES = {
    "figure12": Study(
        "Figure 12: suppliers",
        "We assume random meshes of 10 nodes and 5 sources, and read each cost off an NSGA-II "
        "front. Full service is 99.5%, which the paper would print as 100%. Its values appear only "
        "in the figure, which our copy lacks.",
        (SUPPLIERS, "policy"),
        _present,
    )
}
