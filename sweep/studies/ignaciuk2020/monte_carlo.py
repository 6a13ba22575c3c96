"""Table 7 and Figure 5 of Ignaciuk and Wieczorek (2020): Monte Carlo against the GA."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import Series, averaged, estimate, minus
from sweep.core.trial import show
from sweep.report import plots
from sweep.report.document import Figure
from sweep.report.table import Number, Table
from sweep.studies.inventory_columns import scores
from sweep.studies.published import published_row
from sweep.studies.study import Finding, Study, judge, lead

NODES, GAMMA, PHI = "network.nodes", "objective.gamma", "objective.phi"
_NAMES = {"monte_carlo": "Monte Carlo", "cga": "CGA"}


def _present(data: Dataset) -> Iterator[Finding]:
    rows = []
    leads: dict[int, list[Series]] = {}
    for cell in data.cells:
        nodes, gamma, phi, algorithm = (cell[key] for key in (NODES, GAMMA, PHI, "algorithm"))
        theirs = published_row("table7", nodes=nodes, algorithm=algorithm, gamma=gamma, phi=phi)
        row = {"controlled nodes": show(nodes), "γ": show(gamma), "φ": show(phi)}
        row |= {"method": _NAMES.get(algorithm, algorithm)}
        fitness: dict[str, Any] = {"fitness": cell.estimate(), "CGA's lead": None}
        fitness["published fitness"] = theirs["fitness"] and Number(theirs["fitness"], ".4f")
        if algorithm == "cga":
            rival = data.find({NODES: nodes, GAMMA: gamma, PHI: phi, "algorithm": "monte_carlo"})
            leads.setdefault(nodes, []).append(lead(cell, rival))
            fitness["CGA's lead"] = estimate(leads[nodes][-1].values())
        rows.append(row | scores(cell, theirs) | fitness)
    yield Table.from_rows("table7", "Table 7: Monte Carlo against the CGA", rows)
    yield _figure(data)

    by_size = {nodes: averaged(leads[nodes]) for nodes in sorted(leads)}
    yield judge(
        "The CGA beats Monte Carlo at every size",
        {f"lead at {nodes} nodes": series for nodes, series in by_size.items()},
    )
    yield judge(
        "The CGA's lead over Monte Carlo grows with size",
        {
            f"growth from {small} to {large} nodes": minus(by_size[large], by_size[small])
            for small, large in pairwise(by_size)
        },
    )


def _figure(data: Dataset) -> Figure:
    largest = data.subset(data.where({NODES: max(data.levels(NODES))}))
    panels = []
    for cells in largest.grouped([GAMMA, PHI]).values():
        lines = (
            plots.convergence([*cell.results.values()], _NAMES.get(cell["algorithm"], ""), "steps")
            for cell in cells
        )
        title = f"γ = {show(cells[0][GAMMA])}, φ = {show(cells[0][PHI])}"
        panels.append(plots.panel("generation", "best fitness", *lines, title=title, log_x=True))
    title = f"Figure 5: convergence at {largest.levels(NODES)[0]} controlled nodes"
    return Figure("figure5", title, panels, "Mean and 95% interval.", (4.6, 2.9))


STUDIES = {
    "table7": Study(
        "Table 7: Monte Carlo",
        "The paper's 5, 14 and 27 nodes are 3, 10 and 21 controlled nodes and their sources. We "
        "assume random meshes, gamma demand and OUT. The published fitness follows from fill rates "
        "rounded to whole percent; ours is exact. The claims use the mean lead over all weights.",
        (NODES, GAMMA, PHI, "algorithm"),
        _present,
        aliases=("figure5",),
    )
}
