"""Tables 1 to 4 of the paper: the GA's gaps on generated chains, and on real ones."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, minus
from sweep.reports.document import Block
from sweep.reports.table import Number, Table
from sweep.studies.claim import Claim, Comparison, as_run, half_of_smallest
from sweep.studies.published import published_row
from sweep.studies.study import Study

STAGES, ARCS = "problem.stages", "problem.arcs"
INSTANCE, CHAIN = "problem.instance", "problem.chain"
_BUDGET = ("algorithm.population", "algorithm.generations", "algorithm.restart_every")
# The paper's mean gaps of the best of five runs, in percent.
_THEIR_GAPS = {20: 0.48, 40: 0.56, 80: 2.03}
# Those of the earlier CP-GA, which is the closest rival that the paper says it improves on.
_RIVAL_GAPS = {20: 0.64, 40: 0.85, 80: 4.05}
_GAP_MARGIN = half_of_smallest(
    (_RIVAL_GAPS[stages] - gap for stages, gap in _THEIR_GAPS.items()),
    " points",
    "improvement in the mean gap in Tables 1 to 3",
)


class _Methods(NamedTuple):
    """The three methods' results on one chain."""

    ga: CellResults
    lp: CellResults
    exact: CellResults


def _methods(data: Dataset, chain: dict[str, Any]) -> _Methods:
    return _Methods(
        ga=data.find(chain | {"algorithm": "placement_ga"}),
        lp=data.find(chain | {"algorithm": "iterative_lp"}),
        exact=data.find(chain | {"algorithm": "exact"}),
    )


def _gap(cell: CellResults, pick: Callable[..., float] = min) -> Number:
    """In percent, of the first five runs, however many there are."""
    gaps = list(cell.values("gap").values())[:5]
    return Number(100 * pick(gaps, default=math.nan), ".2f")


def _rows(data: Dataset, stages: int) -> list[dict[str, Any]]:
    """A row for each generated chain of this size."""
    rows = []
    for cells in data.subset(data.where({STAGES: stages})).grouped([INSTANCE, ARCS]).values():
        instance, arcs = cells[0][INSTANCE], cells[0][ARCS]
        ga, lp, exact = _methods(data, {STAGES: stages, INSTANCE: instance, ARCS: arcs})
        theirs = published_row("placement", stages=stages, instance=instance, arcs=arcs)
        rows.append(
            {
                "instance": instance,
                "arcs": arcs,
                "runs": len(ga.results),
                "exact, seconds": exact.estimate("seconds").mean,
                "exact, gap": _gap(exact),
                "LP": _gap(lp),
                "published LP": theirs["lp_gap"],
                "GA best": _gap(ga),
                "published GA best": theirs["best_gap"],
                "GA worst": _gap(ga, max),
                "published GA worst": theirs["worst_gap"],
                "GA, seconds": ga.estimate("seconds").mean,
            }
        )
    return rows


def _column(rows: list[dict[str, Any]], key: str) -> Series:
    """The known values, by row. The claims count instances, and not runs."""
    values = {index: row[key] for index, row in enumerate(rows) if row[key] is not None}
    return {index: value for index, value in values.items() if not math.isnan(value)}


def _generated(data: Dataset) -> Iterator[Block]:
    note = "Gaps to the proven bound, in percent. The published ones are of other instances."
    for number, stages in enumerate(data.levels(STAGES), 1):
        rows = _rows(data, stages)
        means: dict[str, Any] = {"instance": "mean"}
        for key in rows[0].keys() - {"instance", "arcs", "runs"}:
            means[key] = Number(estimate(_column(rows, key).values()).mean, ".2f")
        title = f"Table {number}: {stages} stages"
        yield Table.from_rows(f"placement_table{number}", title, [*rows, means], note)


@as_run
def _claims(data: Dataset) -> Iterator[Claim]:
    leads = []
    for stages, their_gap in _THEIR_GAPS.items():
        rows = _rows(data, stages)
        gaps = _column(rows, "GA best")
        # A chain that lacks a result could be the hard one.
        if len(gaps) < len(rows):
            gaps = {}
        # The published mean is of a sample too, so each chain meets the row with its arcs.
        theirs = dict.fromkeys(gaps, their_gap) | dict(_column(rows, "published GA best"))
        subject = f"its mean gap at {stages} stages, less the published one,"
        yield Claim(
            f"At {stages} stages, the GA's best of five runs is as near the optimum as published",
            f"Its mean gap is {their_gap}%.",
            [Comparison(subject, minus(gaps, theirs), None)],
            _GAP_MARGIN,
            "at most",
            unit=" points",
        )
        lead = minus(_column(rows, "LP"), gaps)
        leads.append(Comparison(f"the GA's lead at {stages} stages", lead, None))
    yield Claim(
        "The GA beats the iterative LP at every size",
        "The GA's mean gap is the smaller one at 20, 40 and 80 stages.",
        leads,
        _GAP_MARGIN,
        unit=" points",
    )


def _chains(data: Dataset) -> Iterator[Block]:
    rows = []
    for chain in data.levels(CHAIN):
        ga, lp, exact = _methods(data, {CHAIN: chain})
        theirs = published_row("placement_chains", chain=chain)
        optimum = exact.estimate("cost").mean
        comparable, difference = theirs["comparable"], None
        if comparable != "yes" and exact["problem.random_times"] is True:
            comparable = "roughly"
        if comparable in ("yes", "roughly"):
            difference = Number(optimum / theirs["gna_cost"] - 1, "+z.1%")
        rows.append(
            {
                "chain": chain,
                "exact cost": optimum,
                "its gap": _gap(exact),
                "seconds": exact.estimate("seconds").mean,
                "LP gap": _gap(lp),
                "GA gap": _gap(ga),
                "published GNA cost": theirs["gna_cost"],
                "comparable": comparable,
                "ours against it": difference,
                "published GNA seconds": theirs["gna_seconds"],
                "published GA cost (not comparable)": theirs["ga_cost"],
            }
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
        _claims,
    ),
    "placement_chains": Study(
        "Placement on real chains",
        "The chains are those of Willems (2008), without capacities. The published GNA cost is "
        "comparable only where no stage time is random, since ours models the mean. With "
        "problem.random_times=true, our model is near theirs and not the same. The paper's GA "
        "used capacities and a cost that it does not give. Ours has the budget for 20 stages.",
        (CHAIN, "algorithm"),
        _chains,
        default=False,
    ),
}
