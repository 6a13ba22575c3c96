"""The keys of `sweep plan`, from which each product's task is read."""

from collections.abc import Collection
from dataclasses import replace
from typing import ClassVar

import numpy as np

from engine.core.arrays import Floats
from engine.core.settings import Settings
from engine.core.streams import Streams
from engine.problems.inventory.network import Network
from engine.problems.inventory.objective import Service
from engine.problems.inventory.planning.replay import Product
from engine.problems.inventory.problem import Policy
from sweep.planning.networks import ProductNetworks
from sweep.planning.stock import StockFile, read_stock
from sweep.planning.task import PlanTask, ProductCase
from sweep.planning.today import dates_of, lead_times_of, read_costs, unit_costs
from sweep.problems.inventory.by_product import ProductTable
from sweep.problems.inventory.history import History
from sweep.problems.inventory.levels_table import levels_of, levels_table
from sweep.problems.inventory.networks import NetworkTables
from sweep.problems.inventory.sales.catalogue import read_catalogue
from sweep.problems.inventory.sales.demand import Sales
from sweep.problems.inventory.sales.options import NodeNames
from sweep.problems.inventory.unmet import UnmetDemand
from sweep.problems.keyed_table import Chosen, KeyedFile
from sweep.support.errors import InputError
from sweep.support.log import WARNING
from sweep.support.wording import listing
from sweep.tables.durations import PeriodLength
from sweep.tables.numbers import Mark

_SEASONS = {
    PeriodLength(1, unit): n
    for unit, n in [("day", 7), ("week", 52), ("month", 12), ("quarter", 4)]
}


class OwnLevels(Settings):
    """The planner's present levels, which the backtest replays too."""

    path: str | None = None
    encoding: str | None = None
    decimal: Mark | None = None
    sheet: str | None = None
    product_column: str | None = None
    ignore_columns: str | None = None


class PlanSettings(UnmetDemand):
    """Levels for every product of a sales file."""

    prefix: ClassVar[str] = ""
    sections = ("network", "demand", "objective", "levels")

    network: NetworkTables
    demand: History
    objective: Service
    levels: OwnLevels
    policy: Policy = "out"

    def read(
        self, wanted: Collection[str], seed: int, stock: StockFile | None
    ) -> tuple[dict[str, PlanTask], list[str]]:
        """Each product, and the notes on the files. With `wanted`, only those products."""
        chosen: Chosen = {"product": self.demand.product_column, "node": self.demand.node_column}
        networks = ProductNetworks(self.network, chosen)
        own = None
        if self.levels.path:
            file = KeyedFile.model_validate(dict(self.levels))
            own = ProductTable(levels_table(file, chosen, networks.names.all))
        catalogue = read_catalogue(self.demand, networks.names, wanted)
        networks.find_products(catalogue.sold or catalogue.products)
        if own:
            own.find_products(catalogue.sold or catalogue.products)
            own.check_nodes(networks.names.all)
        products, errors = {}, []
        for name in list(catalogue.products):
            sales = catalogue.products.pop(name)
            try:
                if isinstance(sales, InputError):
                    raise sales
                products[name] = PlanTask(self._product(name, sales, networks, own, seed))
                length = sales.period_length
            except InputError as error:
                products[name] = PlanTask(fault=str(error))
                errors.append(error.with_traceback(None))
        if not any(product.case for product in products.values()):
            raise errors[0]
        notes = [*networks.notes, *catalogue.notes]
        named = networks.products().union(own.products if own else ())
        if not wanted and (unsold := sorted(named - products.keys())):
            notes.append(
                f"{WARNING}these products have no sales, and get no plan: {listing(unsold)}."
            )
        cases = {name: task.case for name, task in products.items() if task.case}
        dates = dates_of(catalogue.notes, length, is_regrouped=bool(self.demand.period))
        dates = f"{dates} {lead_times_of(cases.values())}".strip()
        notes += self._add_stock_and_costs(cases, stock, networks, chosen)
        return products | {
            name: PlanTask(replace(cases[name], dates=dates)) for name in cases
        }, notes

    def _add_stock_and_costs(
        self,
        cases: dict[str, ProductCase],
        file: StockFile | None,
        networks: ProductNetworks,
        chosen: Chosen,
    ) -> list[str]:
        """Gives the notes on them."""
        costs, stock, notes = {}, {}, []
        if file:
            products = {name: case.product for name, case in cases.items()}
            stock = read_stock(file, chosen, products, is_summed=bool(self.demand.products))
            notes += next(iter(stock.values())).notes
        try:
            costs = read_costs(networks.nodes.table) if networks.nodes else {}
        except InputError as error:
            notes.append(f"{WARNING}these unit costs give no values. {error}")
        for name, case in cases.items():
            stocked = replace(case, stock=stock.get(name))
            cases[name] = replace(stocked, unit_cost=unit_costs(name, stocked, costs))
        return notes

    def _product(
        self,
        name: str,
        sales: Sales,
        networks: ProductNetworks,
        own: ProductTable | None,
        seed: int,
    ) -> ProductCase:
        network = networks.of(name, sales.period_length)
        if len(sales.demand) < 2:
            raise InputError("one period of demand cannot be split for a backtest. Add more.")
        demand = _at_its_nodes(sales.demand, networks.names, network)
        conditions = self.conditions(Streams(seed, 0), network)
        product = Product(
            network, demand, self.policy, conditions, _SEASONS.get(sales.period_length, 1)
        )
        levels, remarks = None, list(sales.notes)
        if own and (table := own.replacing(name)):
            try:
                levels = levels_of(table, network.nodes)
            except InputError as error:
                remarks.append(f"Your own levels are not replayed: {error}")
        earlier, _ = self.demand.split(demand)
        return ProductCase(product, self.objective, len(earlier), levels, remarks)


def _at_its_nodes(demand: Floats, names: NodeNames, network: Network) -> Floats:
    if names.all == network.nodes:
        return demand
    selling = [names.all[node] for node in np.flatnonzero(demand.any(axis=0))]
    if outside := [name for name in selling if name not in network.nodes]:
        raise InputError(f"it sells at {listing(outside)}, which none of its links reach. Add one.")
    return np.ascontiguousarray(demand[:, [names.all.index(name) for name in network.nodes]])
