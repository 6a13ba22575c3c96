"""The solutions of a small campaign, in full. Tables with a known name also get a figure."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sweep.report import plots
from sweep.report.dataset import Dataset
from sweep.report.document import Block, Figure, Section
from sweep.report.network_plot import network_panel
from sweep.report.statistics import estimate
from sweep.report.table import Table
from sweep.result import Result

Columns = dict[str, list[Any]]
_MOST_CELLS, _MOST_BARS = 4, 40
# Shown in other ways: levels among the nodes, fronts as one figure.
_OMITTED = ("levels", "front")
_ONLY_DRAWN = ("network", "stock")
_TITLES = {
    "network": "The network",
    "nodes": "Cost and fill rate by node",
    "stock": "Stock over time, in the first scenario",
    "service": "The cost of each further point of service",
}
_NOTES = {
    "service": "From scaling all levels alike. Far from the solution, optimising anew costs less.",
    "nodes": f"The figure shows up to {_MOST_BARS} nodes, dearest first.",
}


def _network(table: Columns) -> Sequence[plots.Panel]:
    suppliers, buyers, *others = table.values()
    labels = [", ".join(f"{column[row]:.3g}" for column in others) for row in range(len(buyers))]
    return [network_panel(list(zip(suppliers, buyers, labels, strict=True)))]


def _nodes(table: Columns) -> Sequence[plots.Panel]:
    rows = sorted(range(len(table["node"])), key=lambda row: -table["holding_cost"][row])[
        :_MOST_BARS
    ]
    names = [table["node"][row] for row in rows]

    def series(metric: str) -> dict[str, list[float]]:
        keys = {"searched on": metric, "hold-out": f"holdout_{metric}"}
        return {
            name: [table[key][row] for row in rows] for name, key in keys.items() if key in table
        }

    costs = {
        name: [estimate([cost]) for cost in each] for name, each in series("holding_cost").items()
    }
    rates = [
        plots.points(range(len(names)), values, name)
        for name, values in series("fill_rate").items()
    ]
    return [
        plots.panel("", "holding cost", plots.bars(names, costs)),
        plots.panel("", "fill rate", *rates, plots.categories(names)),
    ]


def _stock(table: Columns) -> Sequence[plots.Panel]:
    periods, *_ = table.values()
    line = {"marker": "", "linestyle": "-", "linewidth": 0.9}
    total, *nodes = (plots.points(periods, table[name], name, **line) for name in list(table)[1:])
    return [plots.panel("period", "stock in all", total), plots.panel("period", "stock", *nodes)]


def _service(table: Columns) -> Sequence[plots.Panel]:
    curve = plots.points(table["fill_rate"], table["holding_cost"], linestyle="-")
    return [plots.panel("fill rate", "holding cost", curve)]


# With the columns that each needs, since a user's problem may have a table of the same name.
_DRAWINGS: dict[str, tuple[Callable[[Columns], Sequence[plots.Panel]], set[str]]] = {
    "network": (_network, {"supplier"}),
    "nodes": (_nodes, {"node", "holding_cost", "fill_rate"}),
    "stock": (_stock, {"period", "in all"}),
    "service": (_service, {"fill_rate", "holding_cost"}),
}


def solution_sections(data: Dataset) -> Iterator[Section]:
    cells = [cell for cell in data.cells if cell.results]
    for number, cell in enumerate(cells if len(cells) <= _MOST_CELLS else (), 1):
        result = cell.results[min(cell.results)]
        suffix, title = (f"_{number}", f": {cell.describe(data.axes)}") if cells[1:] else ("", "")
        blocks = list(_blocks(result, suffix))
        if blocks and len(cell.results) > 1:
            blocks.insert(0, f"This is replicate {result.replicate}.")
        yield Section(f"Solution{title}", blocks)


def _blocks(result: Result, suffix: str) -> Iterator[Block]:
    for name, columns in result.tables.items():
        if name in _OMITTED or not any(columns.values()):
            continue
        stem, title = f"solution_{name}{suffix}", _TITLES.get(name, name.capitalize())
        draw, needed = _DRAWINGS.get(name, (None, set()))
        drawn = draw is not None and needed <= columns.keys()
        if draw and drawn:
            yield Figure(stem, title, draw(columns), _NOTES.get(name, ""))
        if not (drawn and name in _ONLY_DRAWN):
            yield Table.from_columns(stem, title, columns)
