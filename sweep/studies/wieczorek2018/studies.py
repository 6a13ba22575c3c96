"""The paper's six cases: three sizes of network by two kinds of demand."""

from collections.abc import Iterator
from dataclasses import replace

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import saving, shifted
from sweep.core.trial import show
from sweep.reports.document import Block
from sweep.reports.figures import convergence_figure
from sweep.reports.naming import Names
from sweep.reports.table import Table
from sweep.studies.claim import Claim, Comparison, as_run, half_of_last_digit
from sweep.studies.published import published, published_row, scores
from sweep.studies.study import Study

NODES = "network.nodes"


def _present(data: Dataset) -> Iterator[Block]:
    rows = []
    for cell in data.cells:
        theirs = published_row("assistance2018", nodes=cell[NODES], demand=cell["demand"])
        row = {"nodes": show(cell[NODES]), "demand": cell["demand"]} | scores(cell, theirs)
        del row["published fill rate"]
        row["worst cost"] = cell.estimate("max_holding_cost")
        row["published worst cost"] = theirs["worst_cost"]
        rows.append(row)
    yield Table.from_rows("assistance2018", "Three sizes by two demands", rows)
    for figure in convergence_figure(Names(data)):
        yield replace(figure, name="assistance2018_convergence")


@as_run
def _claims(data: Dataset) -> Iterator[Claim]:
    cuts, fill_rates = [], {}
    for case in published("assistance2018"):
        cell = data.find({NODES: case["nodes"], "demand": case["demand"]})
        where = f"at {case['nodes']:g} nodes with {case['demand']} demand"
        theirs = 100 * (1 - case["cost"] / case["worst_cost"])
        cut = saving(cell.values("holding_cost"), cell.values("max_holding_cost"))
        subject = f"the cut {where}, less the published {theirs:.1f}%,"
        cuts.append(Comparison(subject, shifted(cut, -theirs), [cell]))
        percent = shifted(cell.values("fill_rate"), 0, factor=100)
        fill_rates[case["nodes"], where] = Comparison(f"the fill rate {where}", percent, [cell])
    yield Claim(
        "The GA cuts the worst-case cost by as much as published",
        "The cut is 87% to 95% in the six cases. In the last, less than 5% of the cost remains.",
        cuts,
        half_of_last_digit("5%"),
        "at least",
        unit=" points",
    )
    yield Claim(
        "On the small network, it meets the demand in full",
        "The text says so for both kinds of demand.",
        [each for (nodes, _), each in fill_rates.items() if nodes == 3],
        half_of_last_digit("100%"),
        "at least",
        threshold=100,
        unit="%",
    )
    yield Claim(
        "On the others, it keeps service near full, which we take as 99% or more",
        "The text says that customers' satisfaction stays near full. It gives no figure.",
        [each for (nodes, _), each in fill_rates.items() if nodes != 3],
        half_of_last_digit("100%"),
        "at least",
        threshold=99,
        unit="%",
    )


STUDIES = {
    "assistance2018": Study(
        "2018: NOUT with SUS",
        "Wieczorek and Ignaciuk (2018). We assume random meshes and one elite. The text gives the "
        "medium network conflicting sizes; we follow its level vectors, which have six nodes.",
        (NODES, "network.sources", "demand"),
        _present,
        _claims,
    ),
}
