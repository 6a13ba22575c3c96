"""The paper's six cases: three sizes of network by two kinds of demand."""

from collections.abc import Iterator
from dataclasses import replace

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import shifted
from sweep.core.trial import show
from sweep.problems.inventory.fronts import saving
from sweep.report.figures import convergence_figure
from sweep.report.table import Table
from sweep.studies.inventory_columns import scores
from sweep.studies.published import published_row
from sweep.studies.study import Finding, Study, judge

NODES = "network.nodes"


def _assistance(data: Dataset) -> Iterator[Finding]:
    rows, cuts, service = [], {}, {}
    for cell in data.cells:
        theirs = published_row("assistance2018", nodes=cell[NODES], demand=cell["demand"])
        row = {"nodes": show(cell[NODES]), "demand": cell["demand"]} | scores(cell, theirs)
        del row["published fill rate"]
        row |= {"worst cost": cell.estimate("max_holding_cost")}
        rows.append(row | {"published worst cost": theirs["worst_cost"]})
        name = f"{cell[NODES]} nodes, {cell['demand']}"
        cut = saving(cell.values("holding_cost"), cell.values("max_holding_cost"))
        cuts[f"cut less 87 at {name}"] = shifted(cut, -87)
        service[f"fill rate less 0.99 at {name}"] = shifted(cell.values("fill_rate"), -0.99)
    yield Table.from_rows("assistance2018", "Three sizes by two demands", rows)
    yield from (replace(f, name="assistance2018_convergence") for f in convergence_figure(data))
    yield judge(
        "The GA cuts the worst-case cost by 87% or more, as in all six published cases", cuts
    )
    yield judge("It keeps service near full: at 99% or more", service)


STUDIES = {
    "assistance2018": Study(
        "2018: NOUT with SUS",
        "Wieczorek and Ignaciuk (2018). We assume random meshes and one elite. The text gives the "
        "medium network conflicting sizes; we follow its level vectors, which have six nodes.",
        (NODES, "network.sources", "demand"),
        _assistance,
    ),
}
