"""Tables 1 to 4 of Jiang, Li, Yang and Li (2016): safety-stock placement."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, minus, shifted
from sweep.report.table import Number, Table
from sweep.studies.published import published_row
from sweep.studies.study import Finding, Study, judge

STAGES, ARCS, INSTANCE, CHAIN = (
    f"problem.{key}" for key in ("stages", "arcs", "instance", "chain")
)
_BUDGET = tuple(f"algorithm.{key}" for key in ("population", "generations", "restart_every"))
# The paper's mean gaps of the best of five runs, in percent.
_THEIR_GAPS = {20: 0.48, 40: 0.56, 80: 2.03}


def _gap(cell: CellResults, pick: Callable[..., float] = min) -> Number:
    """Of the first five runs, however many there are."""
    gaps = list(cell.values("gap").values())[:5]
    return Number(100 * pick(gaps, default=math.nan), ".2f")


def _generated(data: Dataset) -> Iterator[Finding]:
    best: dict[int, Series] = {}
    baseline: dict[int, Series] = {}
    for number, stages in enumerate(data.levels(STAGES), 1):
        rows = []
        for cells in data.subset(data.where({STAGES: stages})).grouped([INSTANCE, ARCS]).values():
            own = {key: cells[0][key] for key in (STAGES, INSTANCE, ARCS)}
            ga, lp, exact = (
                data.find(own | {"algorithm": a}) for a in ("placement_ga", "iterative_lp", "exact")
            )
            theirs = published_row(
                "placement", stages=stages, instance=own[INSTANCE], arcs=own[ARCS]
            )
            rows.append(
                {"instance": own[INSTANCE], "arcs": own[ARCS], "runs": len(ga.results)}
                | {"exact, seconds": exact.estimate("seconds").mean, "exact, gap": _gap(exact)}
                | {"LP": _gap(lp), "published LP": theirs["lp_gap"]}
                | {"GA best": _gap(ga), "published GA best": theirs["best_gap"]}
                | {"GA worst": _gap(ga, max), "published GA worst": theirs["worst_gap"]}
                | {"GA, seconds": ga.estimate("seconds").mean}
            )
        best[stages], baseline[stages] = _column(rows, "GA best"), _column(rows, "LP")
        means = {key: estimate(_column(rows, key).values()).mean for key in list(rows[0])[3:]}
        average = {"instance": "mean"} | {key: Number(mean, ".2f") for key, mean in means.items()}
        note = "Gaps to the proven bound, in percent. The published ones are of other instances."
        title = f"Table {number}: {stages} stages"
        yield Table.from_rows(f"placement_table{number}", title, [*rows, average], note)

    yield judge(
        "The GA's best of five is on average within 0.48%, 0.56% and 2.03% at 20, 40 and 80 stages",
        {
            f"{gap} less the gap at {n}": shifted(best.get(n, {}), gap, -1)
            for n, gap in _THEIR_GAPS.items()
        },
    )
    yield judge(
        "The GA beats the iterative LP at every size",
        {f"lead at {n} stages, points": minus(baseline[n], best[n]) for n in best},
    )


def _column(rows: list[dict[str, Any]], key: str) -> Series:
    """The tests count instances, and not runs."""
    values = enumerate(row[key] for row in rows)
    return {index: value for index, value in values if value is not None and not math.isnan(value)}


def _chains(data: Dataset) -> Iterator[Finding]:
    rows = []
    for chain in data.levels(CHAIN):
        exact, lp, ga = (
            data.find({CHAIN: chain, "algorithm": a})
            for a in ("exact", "iterative_lp", "placement_ga")
        )
        theirs, optimum = (
            published_row("placement_chains", chain=chain),
            exact.estimate("cost").mean,
        )
        comparable = theirs["comparable"] == "yes"
        rows.append(
            {"chain": chain, "exact cost": optimum, "its gap": _gap(exact)}
            | {"seconds": exact.estimate("seconds").mean, "LP gap": _gap(lp), "GA gap": _gap(ga)}
            | {"published GNA cost": theirs["gna_cost"], "comparable": theirs["comparable"]}
            | {
                "ours against it": Number(optimum / theirs["gna_cost"] - 1, "+.1%")
                if comparable
                else None
            }
            | {"published GNA seconds": theirs["gna_seconds"]}
            | {"published GA cost (not comparable)": theirs["ga_cost"]}
        )
    note = "Gaps to the proven bound, in percent. Published costs have three digits."
    yield Table.from_rows("placement_table4", "Table 4: real chains", rows, note)


STUDIES = {
    "placement": Study(
        "Safety-stock placement",
        "Jiang, Li, Yang and Li (2016). Their 45 instances are not public: ours are generated, "
        "with capacities and their counts of stages and arcs. No evolution stops early.",
        (STAGES, ARCS, INSTANCE, "algorithm", *_BUDGET),
        _generated,
    ),
    "placement_chains": Study(
        "Placement on real chains",
        "The chains are those of Willems (2008), without capacities. The published GNA cost is "
        "comparable only where no stage time is random, since ours models the mean. The paper's GA "
        "used capacities and a cost that it does not give. Ours has the budget for 20 stages.",
        (CHAIN, "algorithm"),
        _chains,
        default=False,
    ),
}
