"""Table 7 and Figure 5: Monte Carlo against the GA, and the test of our networks."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.core.trial import show
from sweep.reports import curves, plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Best, Number, Table
from sweep.studies.ignaciuk2020.monte_carlo_claims import GAMMA, NODES, PHI, monte_carlo_claims
from sweep.studies.published import published_row, scores
from sweep.studies.study import Study

_NAMES = {"monte_carlo": "Monte Carlo", "cga": "CGA"}
_NETWORKS = (
    "The search space is the product of the nodes' ceilings. Neither it nor the worst-case cost "
    "is an outcome of a search, so they test the generator. Ours are medians over the replicates' "
    "networks, with the range. The published costs are those that Table 7 implies."
)


def _present(data: Dataset) -> Iterator[Block]:
    cells = [cell for cell in data.cells if cell.results]
    rows = [_row(data, cell) for cell in cells]
    note = "The fitter method is bold. The paper does not say which policy its figures are for."
    yield Table.from_rows("table7", "Monte Carlo against the CGA, as in Table 7", rows, note)
    sizes = data.subset(cells).grouped([NODES]).values()
    title = "Our networks beside the paper's"
    yield Table.from_rows("table7_networks", title, list(map(_network_row, sizes)), _NETWORKS)
    yield _figure(data)


def _published(cell: CellResults) -> dict[str, Any]:
    weights = {"gamma": cell[GAMMA], "phi": cell[PHI]}
    return published_row("table7", nodes=cell[NODES], algorithm=cell["algorithm"], **weights)


def _row(data: Dataset, cell: CellResults) -> dict[str, Any]:
    theirs, fitness = _published(cell), cell.estimate()
    rivals = data.where({key: cell[key] for key in (NODES, GAMMA, PHI)})
    is_best = not any(rival.estimate().mean > fitness.mean for rival in rivals)
    return {
        "controlled nodes": show(cell[NODES]),
        "γ": show(cell[GAMMA]),
        "φ": show(cell[PHI]),
        "method": _NAMES.get(cell["algorithm"], cell["algorithm"]),
        "fitness": Best(fitness) if is_best else fitness,
        "published fitness": theirs["fitness"] and Number(theirs["fitness"], ".4f"),
        **scores(cell, theirs),
    }


def _network_row(cells: Sequence[CellResults]) -> dict[str, Any]:
    """The cells of one size share their networks."""
    first, theirs = cells[0], published_row("table7_networks", nodes=cells[0][NODES])
    spaces = first.series(lambda result: float(np.log10(result.tables["nodes"]["ceiling"]).sum()))
    space, cost = list(spaces.values()), list(first.values("max_holding_cost").values())
    pairs = [(cell.estimate().mean, _published(cell)["fitness"]) for cell in cells]
    distances = [abs(ours - printed) for ours, printed in pairs if printed]
    return {
        "controlled nodes": show(first[NODES]),
        "log10 of the space": Number(float(np.median(space)), ".1f"),
        "range of the space": f"{min(space):.1f}–{max(space):.1f}",
        "published log10 of the space": theirs["space"]
        and Number(float(np.log10(theirs["space"])), ".1f"),
        "worst-case cost": Number(float(np.median(cost)), ",.0f"),
        "range of the cost": f"{min(cost):,.0f}–{max(cost):,.0f}",
        "published worst-case cost": theirs["worst_cost"],
        "published fitness: our mean distance": Number(fmean(distances), ".3f")
        if distances
        else None,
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
        "assume unrestricted random networks and gamma demand. The table names no policy, so both "
        "run: OUT is the paper's first, but its Section 4.3 takes the ceiling of the search from "
        "NOUT's equation. The published fitness follows from fill rates rounded to whole percent; "
        "ours is exact. The claims use the mean lead over the three published pairs of weights.",
        (NODES, GAMMA, PHI, "algorithm"),
        _present,
        monte_carlo_claims,
        aliases=("figure5",),
        baseline={"algorithm": "cga"},
    )
}
