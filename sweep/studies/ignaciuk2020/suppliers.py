"""Figure 12: cost against the number of suppliers."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from sweep.analysis.dataset import CellResults, Dataset
from sweep.analysis.statistics import Series, estimate, minus, saving
from sweep.problems.inventory.fronts import FULL, cost_at, stored_front
from sweep.reports import plots
from sweep.reports.document import Block, Figure
from sweep.reports.table import Table
from sweep.studies.claim import Claim, Comparison, as_run
from sweep.studies.ignaciuk2020 import margins
from sweep.studies.ignaciuk2020.savings import POLICIES
from sweep.studies.study import Study

NODES, SUPPLIERS = "network.nodes", "network.suppliers"
_FILL_RATES = {"full service": FULL, "90%": 0.9}


class _Network(NamedTuple):
    nodes: int
    suppliers: int

    def cell(self, data: Dataset, policy: str) -> CellResults:
        return data.find({NODES: self.nodes, SUPPLIERS: self.suppliers, "policy": policy})

    def cost(self, data: Dataset, policy: str, fill_rate: float) -> Series:
        cell = self.cell(data, policy)
        return cell.series(lambda result: cost_at(stored_front(result), fill_rate))

    def saved(self, data: Dataset, fill_rate: float) -> Series:
        return saving(self.cost(data, "nout", fill_rate), self.cost(data, "out", fill_rate))


def _networks(data: Dataset) -> list[_Network]:
    """Those with a stated number of suppliers, the simplest first."""
    found = {_Network(cell[NODES], cell[SUPPLIERS]) for cell in data.cells}
    return sorted(each for each in found if all(isinstance(count, int) for count in each))


def _present(data: Dataset) -> Iterator[Block]:
    networks = _networks(data)
    if not networks:
        return
    costs, savings = {}, {}
    for (name, rate), policy in product(_FILL_RATES.items(), POLICIES):
        by_network = [each.cost(data, policy, rate) for each in networks]
        costs[f"{policy.upper()}, {name}"] = [estimate(each.values()) for each in by_network]
    for name, rate in _FILL_RATES.items():
        by_network = [each.saved(data, rate) for each in networks]
        savings[f"NOUT saves at {name}, %"] = [estimate(each.values()) for each in by_network]
    columns: dict[str, list[Any]] = {
        "nodes": [each.nodes for each in networks],
        "suppliers": [each.suppliers for each in networks],
        "n": [each.n for each in costs["OUT, 90%"]],
    }
    yield Table.from_columns("figure12_costs", "Holding cost by network", columns | costs | savings)
    bars = plots.bars([f"{each.nodes}, {each.suppliers}" for each in networks], costs)
    panel = plots.panel("nodes, and suppliers of each", "holding cost", bars)
    yield Figure("figure12", "Figure 12: cost against the network's complexity", [panel])


@as_run
def _claims(data: Dataset) -> Iterator[Claim]:
    networks = _networks(data)
    if not networks:
        return
    simple, largest = networks[0], networks[-1]
    denser = max(each for each in networks if each.nodes == simple.nodes)
    if largest != denser:
        yield from _changes(data, simple, largest, "As networks get more nodes and suppliers")
    if denser != simple:
        design = f"With more suppliers at a fixed {simple.nodes} nodes (our design)"
        yield from _changes(data, simple, denser, design)


def _changes(data: Dataset, before: _Network, after: _Network, design: str) -> Iterator[Claim]:
    cells = [each.cell(data, policy) for each in (before, after) for policy in POLICIES]
    change = f"from {before.suppliers} to {after.suppliers} suppliers"
    if before.nodes != after.nodes:
        change += f" and {before.nodes} to {after.nodes} nodes"
    falls, growth = [], []
    for name, rate in _FILL_RATES.items():
        for policy in POLICIES:
            fall = _fall(before.cost(data, policy, rate), after.cost(data, policy, rate))
            subject = f"the fall in {policy.upper()}'s cost {change}, at {name},"
            falls.append(Comparison(subject, fall, cells))
        gained = minus(after.saved(data, rate), before.saved(data, rate))
        growth.append(Comparison(f"the growth of the saving {change}, at {name},", gained, cells))
    yield Claim(
        f"{design}, the holding cost falls",
        "The overall cost falls, although the networks have more nodes (Figure 12).",
        falls,
        margins.COST,
        unit="%",
    )
    yield Claim(
        f"{design}, NOUT's saving grows",
        "NOUT's gain grows for larger and more intricate networks (Figure 12).",
        growth,
        margins.COST,
        unit=" points",
    )


def _fall(before: Series, after: Series) -> Series:
    """In percent of the mean of the two. They are of different networks, and in percent of one
    alone, pure chance would look like a rise."""
    falls = minus(before, after)
    return {
        number: 200 * fall / (before[number] + after[number])
        for number, fall in falls.items()
        if before[number] + after[number]
    }


STUDIES = {
    "figure12": Study(
        "Figure 12: suppliers",
        "The paper's three networks have 3, 4 and 5 suppliers a node, and grow, to sizes that it "
        "does not give. We assume 10, 15 and 21 nodes. Beside them, our own design keeps 10 nodes. "
        "Each cost is read off an NSGA-II front. Full service is 99.5%, which the paper would "
        "print as 100%. Its values appear only in the figure, which our copy lacks.",
        (NODES, SUPPLIERS, "policy"),
        _present,
        _claims,
    )
}
