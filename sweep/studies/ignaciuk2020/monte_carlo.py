"""Table 7 and Figure 5: Monte Carlo against the GA."""

from collections.abc import Iterator
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import estimate
from sweep.core.trial import show
from sweep.reports import curves, plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Number, Table
from sweep.studies.claim import Comparison, lead
from sweep.studies.ignaciuk2020.monte_carlo_claims import GAMMA, NODES, PHI, monte_carlo_claims
from sweep.studies.inventory_columns import scores
from sweep.studies.published import published_row
from sweep.studies.study import Study

_NAMES = {"monte_carlo": "Monte Carlo", "cga": "CGA"}


def _lead_of_ga(data: Dataset, cell: CellResults) -> Comparison:
    """On the instances of this cell."""
    instance = {key: cell[key] for key in (NODES, GAMMA, PHI)}
    ga = data.find(instance | {"algorithm": "cga"})
    return lead("", ga, data.find(instance | {"algorithm": "monte_carlo"}))


def _present(data: Dataset) -> Iterator[Block]:
    rows = [_row(data, cell) for cell in data.cells]
    yield Table.from_rows("table7", "Table 7: Monte Carlo against the CGA", rows)
    yield _figure(data)


def _row(data: Dataset, cell: CellResults) -> dict[str, Any]:
    nodes, gamma, phi, algorithm = cell[NODES], cell[GAMMA], cell[PHI], cell["algorithm"]
    theirs = published_row("table7", nodes=nodes, algorithm=algorithm, gamma=gamma, phi=phi)
    ga_lead = estimate(_lead_of_ga(data, cell).values.values()) if algorithm == "cga" else None
    return {
        "controlled nodes": show(nodes),
        "γ": show(gamma),
        "φ": show(phi),
        "method": _NAMES.get(algorithm, algorithm),
        **scores(cell, theirs),
        "fitness": cell.estimate(),
        "CGA's lead": ga_lead,
        "published fitness": theirs["fitness"] and Number(theirs["fitness"], ".4f"),
    }


def _figure(data: Dataset) -> Figure:
    nodes = max(data.levels(NODES))
    panels = []
    for cells in data.subset(data.where({NODES: nodes})).grouped([GAMMA, PHI]).values():
        named = {_NAMES.get(cell["algorithm"], cell["algorithm"]): cell.results for cell in cells}
        lines = curves.paired_convergence(named, "steps")
        title = f"γ = {show(cells[0][GAMMA])}, φ = {show(cells[0][PHI])}"
        panels.append(plots.panel("generation", "best fitness", *lines, title=title, log_x=True))
    title = f"Figure 5: convergence at {nodes} controlled nodes"
    return Figure("figure5", title, panels, curves.PAIRED, (4.6, 2.9))


STUDIES = {
    "table7": Study(
        "Table 7: Monte Carlo",
        "The paper's 5, 14 and 27 nodes are 3, 10 and 21 controlled nodes and their sources. We "
        "assume random meshes, gamma demand and OUT. The published fitness follows from fill rates "
        "rounded to whole percent; ours is exact. The claims use the three published weights.",
        (NODES, GAMMA, PHI, "algorithm"),
        _present,
        monte_carlo_claims,
        aliases=("figure5",),
    )
}
