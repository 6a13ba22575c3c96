"""Tables 8 and 9 of Ignaciuk and Wieczorek (2020), and their figures: OUT against NOUT."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, shifted
from sweep.core.trial import show
from sweep.problems.inventory.fronts import FULL, cost_at, saving
from sweep.problems.inventory.networks import N1, N2
from sweep.report import plots
from sweep.report.document import Figure
from sweep.report.network_plot import network_panel
from sweep.report.table import Number, Table
from sweep.studies.ignaciuk2020.optimum import convergence_to_optimum, optimum
from sweep.studies.inventory_columns import scores
from sweep.studies.published import published, published_row
from sweep.studies.study import Finding, Study, judge

GAMMA, PHI = "objective.gamma", "objective.phi"
POLICIES = ("out", "nout")
_FILL_RATES = (0.7, 0.8, 0.9, 0.95, 0.98, FULL)
# The weights of Figures 8 and 13.
_SHOWN = {"algorithm": "cga", GAMMA: 1, PHI: 20}
_REBUILT = (
    "{0} is rebuilt from what the paper's text says of it, and not fitted to any result; the "
    "original appears only in a figure. Each replicate draws new gamma demand for 50 periods."
)


def _searches(data: Dataset, policy: str) -> list[CellResults]:
    return [cell for cell in data.where({"policy": policy}) if cell["algorithm"] != "full_search"]


def _weights_table(data: Dataset, name: str, title: str) -> Table:
    rows = []
    for cell in sorted(
        (cell for policy in POLICIES for cell in _searches(data, policy)),
        key=lambda cell: (cell[GAMMA], cell[PHI]),
    ):
        gamma, phi, policy = cell[GAMMA], cell[PHI], cell["policy"]
        row = {"γ": show(gamma), "φ": show(phi), "policy": policy.upper()}
        row |= scores(cell, published_row(name, gamma=gamma, phi=phi, policy=policy))
        row |= {"fitness": cell.estimate()}
        if best := optimum(data, cell):
            row |= {"full search": estimate(best.values())}
        rows.append(row)
    return Table.from_rows(name, title, rows)


def _costs(data: Dataset, policy: str, fill_rate: float) -> Series:
    """For each replicate, along the front of its solutions for all weights."""
    points: dict[int, list[list[float]]] = {}
    for cell in _searches(data, policy):
        for number, result in cell.results.items():
            metrics = result.metrics
            points.setdefault(number, []).append(
                [metrics["holding_cost"], 1 - metrics["fill_rate"]]
            )
    costs = {number: cost_at(np.array(rows), fill_rate) for number, rows in points.items()}
    return {number: cost for number, cost in costs.items() if not math.isnan(cost)}


def _savings(data: Dataset, name: str) -> tuple[Table, dict[str, Series]]:
    rows, savings = [], {}
    for fill_rate in _FILL_RATES:
        out, nout = (_costs(data, policy, fill_rate) for policy in POLICIES)
        if saved := saving(nout, out):
            savings[f"{fill_rate:.1%}"] = saved
        costs = {"OUT cost": estimate(out.values()), "NOUT cost": estimate(nout.values())}
        row = {"fill rate": Number(fill_rate, ".1%"), "n": len(saved), **costs}
        rows.append(row | {"NOUT saves, %": estimate(saved.values())})
    note = "Interpolated, for each replicate, along the front of its solutions for all weights."
    return Table.from_rows(f"{name}_savings", "Cost at equal fill rate", rows, note), savings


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
        cells, label = _searches(data, policy), policy.upper()
        x, y = (
            [cell.estimate(metric) for cell in cells] for metric in ("fill_rate", "holding_cost")
        )
        layers.append(plots.crosses(x, y, label, color=colour))
        rows = [row for row in published(name) if row["policy"] == policy]
        x, y = ([row[key] for row in rows] for key in ("fill_rate", "cost"))
        layers.append(plots.points(x, y, f"{label}, published", color=colour, marker="x"))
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
        if tables := [result.tables["nodes"] for result in results if "nodes" in result.tables]:
            series = {
                label: [estimate(values) for values in zip(*(t[key] for t in tables), strict=True)]
                for key, label in (("ceiling", "ceiling"), ("level", "optimised"))
            }
            bars = plots.bars(tables[0]["node"], series)
            panels.append(plots.panel("node", "level", bars, title=policy.upper()))
    if panels:
        yield Figure(
            "figure10", "Figure 10: ceilings and optimised levels", panels, "γ = 1, φ = 20."
        )


def _small(data: Dataset) -> Iterator[Finding]:
    yield from _drawing(data, 6)
    yield _weights_table(data, "table8", "Table 8: 25 pairs of weights on N1")
    table, savings = _savings(data, "table8")
    yield from (table, _trade_off(data, "table8", 7))
    margins = {f"saving at {rate}": series for rate, series in savings.items()}
    yield judge("NOUT costs less at every fill rate on N1", margins)
    yield from convergence_to_optimum(data, [data.find(_SHOWN | {"policy": p}) for p in POLICIES])


def _large(data: Dataset) -> Iterator[Finding]:
    yield from _drawing(data, 9)
    yield _weights_table(data, "table9", "Table 9: 25 pairs of weights on N2")
    table, savings = _savings(data, "table9")
    yield table
    yield from _levels_figure(data)
    yield _trade_off(data, "table9", 11)
    curve = partial(plots.convergence, unit="steps")
    lines = (
        curve([*data.find(_SHOWN | {"policy": p}).results.values()], p.upper()) for p in POLICIES
    )
    yield Figure(
        "figure13",
        "Figure 13: convergence",
        [plots.panel("generation", "best fitness", *lines, log_x=True)],
        "γ = 1, φ = 20. Each policy's fitness is relative to its own worst cost.",
    )
    margins = {f"saving at {rate} less 5": shifted(each, -5) for rate, each in savings.items()}
    margins |= {
        f"43 less saving at {rate}": shifted(each, 43, -1) for rate, each in savings.items()
    }
    yield judge("NOUT saves 5–43% at equal fill rate on N2", margins)


_KEYS = ("policy", GAMMA, PHI, "algorithm")
STUDIES = {
    "table8": Study(
        "Table 8: policies on N1",
        _REBUILT.format("N1")
        + " One full search for each policy serves all weights. It is exact on "
        "its grid only, so the GA can pass it; algorithm.delta=1 gives the paper's granularity.",
        _KEYS,
        _small,
        aliases=("figure6", "figure7", "figure8"),
    ),
    "table9": Study(
        "Table 9: policies on N2",
        _REBUILT.format("N2"),
        _KEYS,
        _large,
        aliases=("figure9", "figure10", "figure11", "figure13"),
    ),
}
