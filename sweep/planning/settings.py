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
from sweep.planning.stock import Stock, StockFile, read_stock
from sweep.planning.task import PlanTask, ProductCase
from sweep.planning.today import dates_of, read_costs, unit_costs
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
from sweep.tables.numbers import Mark

# The periods in a season, by the days in a period. A quarter may be given as three months.
_SEASONS = {1: 7, 7: 52, 30: 12, 91: 4}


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
        products, errors, longest = {}, [], None
        for name in list(catalogue.products):
            sales = catalogue.products.pop(name)
            try:
                if isinstance(sales, InputError):
                    raise sales
                products[name] = PlanTask(self._product(name, sales, networks, own, seed))
                if not longest or len(sales.demand) > len(longest.demand):
                    longest = sales
            except InputError as error:
                products[name] = PlanTask(fault=str(error))
                errors.append(error.with_traceback(None))
        if not longest:
            raise errors[0]
        notes = [*networks.notes, *catalogue.notes]
        named = networks.products().union(own.products if own else ())
        if not wanted and (unsold := sorted(named - products.keys())):
            notes.append(
                f"{WARNING}these products have no sales, and get no plan: {listing(unsold)}."
            )
        cases = {name: task.case for name, task in products.items() if task.case}
        stocks: dict[str, Stock] = {}
        costs = {}
        if stock:
            planned = {name: case.product for name, case in cases.items()}
            stocks, on_stock = read_stock(stock, chosen, planned, bool(self.demand.products))
            notes += on_stock
        try:
            costs = read_costs(networks.nodes.table) if networks.nodes else {}
        except InputError as error:
            notes.append(f"{WARNING}these unit costs give no values. {error}")
        dates = dates_of(longest, cases.values(), is_regrouped=bool(self.demand.period))
        for name, case in cases.items():
            today = replace(case, dates=dates, stock=stocks.get(name))
            products[name] = PlanTask(replace(today, unit_cost=unit_costs(name, today, costs)))
        return products, notes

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
        season = _SEASONS.get(round(sales.period_length.days or 0), 1)
        product = Product(network, demand, self.policy, conditions, season)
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
