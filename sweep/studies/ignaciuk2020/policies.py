"""Tables 8 and 9 of Ignaciuk and Wieczorek (2020), and their figures: OUT against NOUT."""

from collections.abc import Iterator

from sweep.analysis.dataset import Dataset
from sweep.analysis.statistics import estimate
from sweep.core.trial import show
from sweep.problems.inventory.network_plot import network_panel
from sweep.problems.inventory.networks import N1, N2
from sweep.reports import curves, plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Table
from sweep.studies.claim import Claim, as_run
from sweep.studies.ignaciuk2020.optimum import optimum, optimum_claim, optimum_figure
from sweep.studies.ignaciuk2020.savings import (
    POLICIES,
    claims_on_n1,
    claims_on_n2,
    savings_by_weights_table,
    savings_table,
    searches,
)
from sweep.studies.published import published, published_row, scores
from sweep.studies.study import Study

GAMMA, PHI = "objective.gamma", "objective.phi"
# The weights of Figures 8 and 13.
_SHOWN = {"algorithm": "cga", GAMMA: 1, PHI: 20}
_REBUILT = (
    "{0} is rebuilt from what the paper's text says of it, and not fitted to any result; the "
    "original appears only in a figure. Each replicate draws new gamma demand for 50 periods."
)


def _weights_table(data: Dataset, name: str, title: str) -> Table:
    rows = []
    cells = searches(data, "out") + searches(data, "nout")
    for cell in sorted(cells, key=lambda cell: (cell[GAMMA], cell[PHI])):
        gamma, phi, policy = cell[GAMMA], cell[PHI], cell["policy"]
        row = {"γ": show(gamma), "φ": show(phi), "policy": policy.upper()}
        row |= scores(cell, published_row(name, gamma=gamma, phi=phi, policy=policy))
        row |= {"fitness": cell.estimate()}
        if best := optimum(data, cell):
            row |= {"full search": estimate(best.values())}
        rows.append(row)
    return Table.from_rows(name, title, rows)


def _drawing(data: Dataset, number: int) -> Iterator[Figure]:
    for name, kind in ("n1", N1), ("n2", N2):
        if data.levels("network") == [name]:
            links = kind().topology.network.links()
            labelled = [(*link[:2], f"{link.fraction:.2g}, {link.lead_time}") for link in links]
            yield Figure(
                f"figure{number}",
                f"Figure {number}: {name.upper()}, rebuilt",
                [network_panel(labelled)],
                "Sources are grey. Each link shows its fraction and lead time.",
                (6.0, 2.6) if name == "n1" else (9.0, 4.6),
            )


def _trade_off(data: Dataset, name: str, number: int) -> Figure:
    layers = []
    for policy, colour in zip(POLICIES, plots.COLOURS, strict=False):
        cells, label = searches(data, policy), policy.upper()
        fill_rates = [cell.estimate("fill_rate") for cell in cells]
        costs = [cell.estimate("holding_cost") for cell in cells]
        layers.append(plots.means(fill_rates, costs, label, color=colour))
        rows = [row for row in published(name) if row["policy"] == policy]
        their_rates, their_costs = [row["fill_rate"] for row in rows], [row["cost"] for row in rows]
        style = {"color": colour, "marker": "x"}
        layers.append(plots.points(their_rates, their_costs, f"{label}, published", **style))
    return Figure(
        f"figure{number}",
        f"Figure {number}: cost against fill rate",
        [plots.panel("fill rate", "holding cost", *layers)],
        "A point for each pair of weights. The published ones are for the authors' network.",
    )


def _levels_figure(data: Dataset) -> Iterator[Figure]:
    panels = []
    for policy in POLICIES:
        results = data.find(_SHOWN | {"policy": policy}).results.values()
        tables = [result.tables["nodes"] for result in results if "nodes" in result.tables]
        if not tables:
            continue
        series = {}
        for column, label in ("ceiling", "ceiling"), ("level", "optimised"):
            by_node = zip(*(table[column] for table in tables), strict=True)
            series[label] = [estimate(values) for values in by_node]
        bars = plots.bars(tables[0]["node"], series)
        panels.append(plots.panel("node", "level", bars, title=policy.upper()))
    if panels:
        title = "Figure 10: ceilings and optimised levels"
        yield Figure("figure10", title, panels, "γ = 1, φ = 20.")


def _convergence_figure(data: Dataset) -> Figure:
    lines = []
    for policy in POLICIES:
        results = list(data.find(_SHOWN | {"policy": policy}).results.values())
        lines.append(curves.convergence(results, policy.upper(), "steps"))
    return Figure(
        "figure13",
        "Figure 13: convergence",
        [plots.panel("generation", "best fitness", *lines, log_x=True)],
        "γ = 1, φ = 20. Each policy's fitness is relative to its own worst cost.",
    )


def _present_n1(data: Dataset) -> Iterator[Block]:
    yield from _drawing(data, 6)
    yield _weights_table(data, "table8", "Table 8: 25 pairs of weights on N1")
    yield savings_table(data, "table8")
    yield _trade_off(data, "table8", 7)
    yield from optimum_figure(data, [data.find(_SHOWN | {"policy": name}) for name in POLICIES])


@as_run
def _claims_n1(data: Dataset) -> Iterator[Claim]:
    yield from claims_on_n1(data)
    for policy in POLICIES:
        yield optimum_claim(data, data.find(_SHOWN | {"policy": policy}))


def _present_n2(data: Dataset) -> Iterator[Block]:
    yield from _drawing(data, 9)
    yield _weights_table(data, "table9", "Table 9: 25 pairs of weights on N2")
    yield savings_by_weights_table(data)
    yield savings_table(data, "table9")
    yield from _levels_figure(data)
    yield _trade_off(data, "table9", 11)
    yield _convergence_figure(data)


_KEYS = ("policy", GAMMA, PHI, "algorithm")
STUDIES = {
    "table8": Study(
        "Table 8: policies on N1",
        _REBUILT.format("N1")
        + " One full search for each policy serves all weights. It is exact on "
        "its grid only, so the GA can pass it; algorithm.delta=1 gives the paper's granularity.",
        _KEYS,
        _present_n1,
        _claims_n1,
        most_replicates=320,
        aliases=("figure6", "figure7", "figure8"),
    ),
    "table9": Study(
        "Table 9: policies on N2",
        _REBUILT.format("N2"),
        _KEYS,
        _present_n2,
        claims_on_n2,
        most_replicates=320,
        aliases=("figure9", "figure10", "figure11", "figure13"),
    ),
}
