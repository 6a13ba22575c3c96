"""Table 7 and Figure 5: Monte Carlo against the GA."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import Any

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import averaged, estimate, minus
from sweep.core.trial import show
from sweep.reports import curves, plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Number, Table
from sweep.studies import margins
from sweep.studies.claim import Claim, Comparison, lead
from sweep.studies.inventory_columns import scores
from sweep.studies.published import published, published_row
from sweep.studies.study import Study

NODES, GAMMA, PHI = "network.nodes", "objective.gamma", "objective.phi"
_NAMES = {"monte_carlo": "Monte Carlo", "cga": "CGA"}


def _lead_of_ga(data: Dataset, cell: CellResults) -> Comparison:
    """On the instances of this cell."""
    instance = {key: cell[key] for key in (NODES, GAMMA, PHI)}
    ga = data.find(instance | {"algorithm": "cga"})
    return lead("", ga, data.find(instance | {"algorithm": "monte_carlo"}))


def _mean_lead(data: Dataset, nodes: int) -> Comparison:
    """Over all weights, on the replicates that have every one of them."""
    weights = data.subset(data.where({NODES: nodes})).grouped([GAMMA, PHI]).values()
    leads = [_lead_of_ga(data, cells[0]) for cells in weights]
    means = averaged(each.values for each in leads)
    complete = {
        number: mean
        for number, mean in means.items()
        if all(number in each.values for each in leads)
    }
    return Comparison(f"the GA's lead at {nodes} nodes", complete, data.where({NODES: nodes}))


def _published_lead(nodes: int) -> float | None:
    rows = [row for row in published("table7") if row["nodes"] == nodes]
    if not rows:
        return None
    ga = fmean(row["fitness"] for row in rows if row["algorithm"] == "cga")
    return ga - fmean(row["fitness"] for row in rows if row["algorithm"] == "monte_carlo")


def _claims(data: Dataset) -> Iterator[Claim]:
    leads = {nodes: _mean_lead(data, nodes) for nodes in sorted(data.levels(NODES))}
    for nodes, comparison in leads.items():
        theirs = _published_lead(nodes)
        reported = "The paper does not have this size."
        if theirs is not None:
            reported = f"The GA leads by {theirs:.3f} in fitness, as a mean over the weights."
        statement = f"The GA beats Monte Carlo at {nodes} nodes"
        yield Claim(statement, reported, [comparison], margins.FITNESS)

    growth = []
    for small, large in pairwise(leads):
        subject = f"the growth of the lead from {small} to {large} nodes"
        cells = data.where({NODES: small}) + data.where({NODES: large})
        growth.append(Comparison(subject, minus(leads[large].values, leads[small].values), cells))
    yield Claim(
        "The GA's lead over Monte Carlo grows with the network",
        "The larger the network, the greater the gain over Monte Carlo.",
        growth,
        margins.FITNESS,
    )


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
        "rounded to whole percent; ours is exact. The claims use the mean lead over all weights.",
        (NODES, GAMMA, PHI, "algorithm"),
        _present,
        _claims,
        aliases=("figure5",),
    )
}
