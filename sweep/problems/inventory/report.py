"""How a report shows an inventory solution."""

from collections.abc import Sequence

from engine.core.problem import Columns
from sweep.analysis.statistics import estimate
from sweep.problems.inventory.network_plot import network_panel
from sweep.reports import plots
from sweep.reports.views import Effects, ProblemView, TableView

_MOST_BARS = 40


def _network(table: Columns) -> Sequence[plots.Panel]:
    links = []
    for supplier, buyer, fraction, lead_time in zip(*table.values(), strict=True):
        links.append((supplier, buyer, f"{fraction:.3g}, {lead_time:.3g}"))
    return [network_panel(links)]


def _nodes(table: Columns) -> Sequence[plots.Panel]:
    dearest_first = sorted(range(len(table["node"])), key=lambda row: -table["holding_cost"][row])
    rows = dearest_first[:_MOST_BARS]
    names = [table["node"][row] for row in rows]
    costs, rates = {}, []
    for label, prefix in ("searched on", ""), ("hold-out", "holdout_"):
        if f"{prefix}fill_rate" in table:
            costs[label] = [estimate([table[f"{prefix}holding_cost"][row]]) for row in rows]
            fill_rates = [table[f"{prefix}fill_rate"][row] for row in rows]
            rates.append(plots.points(range(len(names)), fill_rates, label))
    return [
        plots.panel("", "holding cost", plots.bars(names, costs)),
        plots.panel("", "fill rate", *rates, plots.categories(names)),
    ]


def _stock(table: Columns) -> Sequence[plots.Panel]:
    style = {"marker": "", "linestyle": "-", "linewidth": 0.9}
    names = [name for name in table if name != "period"]
    total, *nodes = (plots.points(table["period"], table[name], name, **style) for name in names)
    return [plots.panel("period", "stock in all", total), plots.panel("period", "stock", *nodes)]


def _service(table: Columns) -> Sequence[plots.Panel]:
    curve = plots.points(table["fill_rate"], table["holding_cost"], linestyle="-")
    return [plots.panel("fill rate", "holding cost", curve)]


# Levels are rounded up, so that they still give the service that was found.
_TABLES = {
    # The table of nodes has the levels too.
    "levels": TableView("Levels", printed=False, rounded_up=["level"]),
    "front": TableView("Front", rounded_up=["solution"]),
    # A node's fractions must still add up to 1.
    "network": TableView("The network", _network, printed=False, exact=["fraction"]),
    "nodes": TableView(
        "Cost and fill rate by node",
        _nodes,
        f"The figure shows up to {_MOST_BARS} nodes, dearest first.",
        rounded_up=["level", "ceiling"],
    ),
    "stock": TableView("Stock over time, in the first scenario", _stock, printed=False),
    "service": TableView(
        "The cost of each further point of service",
        _service,
        "From scaling all levels alike. Far from the solution, optimising anew costs less.",
    ),
}
_EFFECTS = Effects(
    ("policy", "objective"),
    "What the policy and the objective change",
    "Each pair has the same network and demand. Fitness is left out, because its scale changes "
    "with the policy and the objective.",
)
VIEW = ProblemView(_TABLES, _EFFECTS)
