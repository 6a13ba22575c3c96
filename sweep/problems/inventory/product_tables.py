"""A network's tables, which may have a column of products, and each product's part of them."""

from collections.abc import Collection

from pydantic import Field

from sweep.problems.inventory.by_product import ProductTable
from sweep.problems.inventory.links_table import LinksFile, links_table, network_of, note_sources
from sweep.problems.inventory.nodes_table import nodes_table, with_nodes
from sweep.problems.inventory.sales.options import NodeNames
from sweep.problems.inventory.times import Topology
from sweep.problems.keyed_table import Chosen, KeyedFile, KeyedTable, check_named
from sweep.support.errors import InputError
from sweep.support.wording import listing
from sweep.tables.file import SheetlessFile


class _NodesFile(KeyedFile, SheetlessFile):
    """It shares some options with the table of links, but not the sheet."""


class NetworkTables(LinksFile):
    """The tables of a network, not yet read."""

    nodes_path: str | None = None
    holding_rate: float | None = Field(None, gt=0, le=100)

    def nodes_file(self) -> KeyedFile | None:
        if self.holding_rate and not self.nodes_path:
            raise InputError("network.holding_rate applies to unit costs. Add network.nodes_path.")
        if not self.nodes_path:
            return None
        shared = {"encoding", "decimal", "product_column", "ignore_columns"}
        return _NodesFile(path=self.nodes_path, **self.model_dump(include=shared))


class ProductTables:
    def __init__(self, files: NetworkTables, chosen: Chosen) -> None:
        self._holding_rate = files.holding_rate
        self._links = ProductTable(links := links_table(files, chosen))
        suppliers, nodes = (
            dict.fromkeys(links.cells(column)) for column in links.required("supplier", "node")
        )
        # Of all products' networks.
        self.names = NodeNames(tuple(nodes), tuple(name for name in nodes if name not in suppliers))
        self._sources = [name for name in suppliers if name not in nodes]
        self._everywhere = nodes | suppliers
        file = files.nodes_file()
        self.nodes = ProductTable(nodes_table(file, chosen, self.names.all)) if file else None
        self._tables = [self._links, *filter(None, [self.nodes])]
        check_named(files, [each.table for each in self._tables])

    def find_products(self, products: Collection[str]) -> None:
        """Once the products that have sales are known."""
        for table in self._tables:
            table.find_products(products)
        if self._links.products:
            note_sources(self._links.table, self.names.all, self._sources)
        else:
            # A fault in the general rows is everyone's.
            network_of(self._links.replacing("") or self._links.table)
        if self.nodes:
            self.nodes.check_nodes(list(self._everywhere))

    def products(self) -> set[str]:
        return {product for table in self._tables for product in table.products}

    def has_own(self, product: str) -> bool:
        return any(table.has_own(product) for table in self._tables)

    def topology(self, product: str) -> Topology:
        if not (links := self._links.replacing(product)):
            raise InputError(f"{self._links.table.file.path} has no links for {product}. Add some.")
        return self._with_nodes(network_of(links), product)

    def _with_nodes(self, topology: Topology, product: str) -> Topology:
        # A general row may be for a node or a source that only other products have.
        elsewhere = self._everywhere.keys() - {*topology.network.nodes, *topology.network.sources}
        nodes = self.nodes and self.nodes.overlaying(product, lambda name: name not in elsewhere)
        if self.nodes and not nodes:
            topology.notes.append(
                f"{self.nodes.table.reading.place}: no row, so the defaults hold."
            )
        return with_nodes(nodes, topology, self._holding_rate) if nodes else topology

    def for_one_search(self, product: str | None, has_sales: bool) -> Topology:
        """Links that make one network are read whole, whatever each is said to carry."""
        for table in self._tables if product else ():
            table.find_products([str(product)])
        if not product or not self.products():
            return self._whole(has_sales)
        if self.nodes:
            self.nodes.check_nodes(list(self._everywhere))
        if self._links.mixes_products() and self._links.replacing(product):
            return self.topology(product)
        return self._with_nodes(network_of(self._all_rows(self._links, False)), product)

    def _whole(self, has_sales: bool) -> Topology:
        topology = network_of(self._all_rows(self._links, has_sales))
        if not self.nodes:
            return topology
        return with_nodes(self._all_rows(self.nodes, has_sales), topology, self._holding_rate)

    def _all_rows(self, table: ProductTable, can_pick: bool) -> KeyedTable:
        table.table.can_pick = can_pick
        if table.products:
            names = listing(table.products, 3)
            table.table.warn(f"all rows are used, though some are for a product alone: {names}.")
        return table.table
